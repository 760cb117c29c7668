"""The evaluator. Only this package imports JAX."""
