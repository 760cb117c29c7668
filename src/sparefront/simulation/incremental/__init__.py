"""The incremental simulator: plan after plan, it simulates only the parts that a plan changes.

`evaluator` is the way in, `schedule` works out what each plan changes, and `kernel` is the loop over the scenarios.
docs/evaluator.md compares it with the batched simulator.
"""
