"""Fronts of plans that come from several runs or methods."""

import numpy as np
import polars as pl

from sparefront.search.dominance import front_of

__all__ = ["front_of", "front_rows"]


def front_rows(points: pl.DataFrame) -> pl.DataFrame:
    """The rows whose cost and downtime no other row beats, cheapest first; of equals, the first."""
    return points[front_of(points["cost"].to_numpy(), points["downtime"].to_numpy(), np.zeros(len(points), int))]
