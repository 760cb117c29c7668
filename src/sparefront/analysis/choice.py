"""Choosing one plan from a front. The page's script applies the same rules."""

from typing import Any, Literal

import polars as pl

Limit = Literal["cost", "investment", "downtime", "availability"]
Row = dict[str, Any]  # a plan's name and figures


def best_within(front: pl.DataFrame, figure: Limit, limit: float) -> Row | None:
    """The least downtime for a limit on money, or the least cost for a limit on downtime or availability."""
    meets = pl.col(figure) >= limit if figure == "availability" else pl.col(figure) <= limit
    order = ["downtime", "cost"] if figure in ("cost", "investment") else ["cost", "downtime"]
    allowed = front.filter(meets).sort(order, maintain_order=True)
    return allowed.row(0, named=True) if len(allowed) else None


def nearest(front: pl.DataFrame, figure: Limit) -> Row:
    """The plan that comes closest to a limit that none meets."""
    return front.sort(figure, descending=figure == "availability", maintain_order=True).row(0, named=True)
