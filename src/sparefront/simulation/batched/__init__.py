"""The JAX kernel, which simulates a row of plans at once."""
