"""The simulator of events: one plan and one scenario at a time, with every policy.

`evaluator` is the way in, and `kernel` the loop over the events. docs/operations.md gives the rules and their ties.
"""
