"""Searches for studies with operations, in which families meet in machines and shops and no longer add up.

`steering` improves the front that the families method finds without the operations. docs/operations.md describes
it. The paper's method and the exhaustive search need nothing from here: they use the simulator of events directly.
"""
