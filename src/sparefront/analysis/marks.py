"""The few plans that a report dwells on, and where today's plan lies against the front."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
import polars as pl

from sparefront.analysis.choice import best_within
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.tables.plans import read_plans

CURRENT = "current"
BALANCED = "balanced"
SAME_COST = "same cost"
SAME_DOWNTIME = "same downtime"
USABLE_AVAILABILITY = 0.9


def mark_plans(front: pl.DataFrame, current: pl.DataFrame) -> pl.DataFrame:
    """mark, plan. `current` has the figures of today's plan, or no row. A plan may carry several marks."""
    marks = {BALANCED: _balanced(front), "cheapest": front["plan"][0], "least downtime": front["plan"][-1]}
    for today in current.iter_rows(named=True):
        marks[CURRENT] = today["plan"]
        if plan := best_within(front, "cost", today["cost"]):
            marks[SAME_COST] = plan["plan"]
        if plan := best_within(front, "downtime", today["downtime"]):
            marks[SAME_DOWNTIME] = plan["plan"]
    return pl.DataFrame({"mark": list(marks), "plan": list(marks.values())})


def usable_plans(front: pl.DataFrame) -> pl.DataFrame:
    """The front without the plans that ground much of the fleet, unless that leaves no curve."""
    usable = front.filter(pl.col("availability") >= USABLE_AVAILABILITY)
    return usable if len(usable) >= 3 else front


def _balanced(front: pl.DataFrame) -> str:
    """The knee: the plan furthest below the straight line between the ends."""
    usable = usable_plans(front)
    cost, downtime = usable["cost"].to_numpy(), usable["downtime"].to_numpy()
    if len(usable) < 3:
        return usable["plan"][-1]
    return usable["plan"][int(np.argmin(cost * np.ptp(downtime) + downtime * np.ptp(cost)))]


def against_current(front: pl.DataFrame, current: pl.DataFrame, marks: pl.DataFrame) -> pl.DataFrame:
    """Today's figures, then those of the plans that match its cost and its downtime, with their changes from it."""
    compared = ["cost", "investment", "downtime", "availability"]
    figures = pl.concat([current.select("plan", *compared), front.select("plan", *compared)])
    rows = marks.filter(pl.col("mark").is_in([CURRENT, SAME_COST, SAME_DOWNTIME]))
    rows = rows.join(figures, on="plan", maintain_order="left")
    return rows.with_columns((pl.col(name) - pl.col(name).first()).alias(f"{name}_change") for name in compared)


def compared_pairs(front: pl.DataFrame, marks: pl.DataFrame) -> list[tuple[str, str]]:
    """From today's plan to each marked one, and from each marked plan of the front to the next."""
    marked = front.filter(pl.col("plan").is_in(marks["plan"].to_list()))["plan"].to_list()
    return [(CURRENT, name) for name in marked if CURRENT in marks["plan"]] + list(pairwise(marked))


@lru_cache(maxsize=1)
def current_plan(study: Study) -> Plans | None:
    if study.tables["current"].is_empty():
        return None
    return read_plans(study, study.tables["current"])[1].without_closed_stock(study)
