"""Searches for studies with operations, in which families meet in machines and shops and no longer add up.

`steering` improves the front that the families method finds without the operations. `whole_plans` gives the paper's
method and the exhaustive search their objectives. docs/operations.md describes both.
"""
