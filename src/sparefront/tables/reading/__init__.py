"""From cells to columns."""
