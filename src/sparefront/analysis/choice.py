"""Choosing one plan within a limit. The page's script (assets/main.js) applies the same rules."""

from typing import Any, Literal

import polars as pl

Limit = Literal["cost", "investment", "purchase", "downtime", "availability", "worst_base_availability", "fill_rate"]
Row = dict[str, Any]  # a plan's name and figures

MONEY_LIMITS = ("cost", "investment", "purchase")
SHARES = ("availability", "worst_base_availability", "fill_rate")  # from 0 to 1, and a limit is the least allowed


def best_within(plans: pl.DataFrame, figure: Limit, limit: float) -> Row | None:
    """The plan of least downtime within a limit on money, or of least cost within any other. None if none is within."""
    meets = pl.col(figure) >= limit if figure in SHARES else pl.col(figure) <= limit
    order = ["downtime", "cost"] if figure in MONEY_LIMITS else ["cost", "downtime"]
    allowed = plans.filter(meets).sort(order, maintain_order=True)
    return allowed.row(0, named=True) if len(allowed) else None


def nearest(plans: pl.DataFrame, figure: Limit) -> Row:
    """The plan that comes closest to a limit that none meets."""
    return plans.sort(figure, descending=figure in SHARES, nulls_last=True, maintain_order=True).row(0, named=True)
