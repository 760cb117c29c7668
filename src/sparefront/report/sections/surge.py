"""Availability while the tempo changes."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from sparefront.analysis.findings import FOLDER, Findings
from sparefront.analysis.marks import BALANCED
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import amount, percent

_NOTE = "Each figure is a mean over its period. The tempo is the whole fleet's rate of failures over its usual one."


def surge_sheets(study: Study, tables: Mapping[str, pl.DataFrame]) -> list[Sheet]:
    return [sheet_of(study, "Through the surge", tables["surge"], [_NOTE])] if "surge" in tables else []


def _worst(periods: pl.DataFrame, subject: str) -> str:
    """A sentence on the worst of one plan's periods."""
    worst = periods.sort("machines_down", descending=True, maintain_order=True).row(0, named=True)
    if not worst["machines_down"]:
        return ""
    low = f"{amount(worst['machines_down'])} machines are down"
    if worst["availability"] is not None:
        low = f"its availability is {percent(worst['availability'])}"
    return (
        f"As the tempo changes, {subject} does worst from day {worst['from_day']:g} to {worst['to_day']:g}, when {low}."
    )


def _data(found: Findings, _: Plans) -> dict[str, Any]:
    by_plan = found.analysis("surge").partition_by("plan", as_dict=True, include_key=False)
    return {
        "note": _NOTE,
        "periods": {name: own.to_dicts() for (name,), own in by_plan.items()},
        "worst": {name: _worst(own, str(name)) for (name,), own in by_plan.items()},
    }


SECTION = Section(
    heading="Through the surge",
    link="Surge",
    place=24,
    applies=lambda found: found.has(f"{FOLDER}/surge"),
    data=_data,
    sheets=lambda found, _: surge_sheets(found.study, {"surge": found.analysis("surge", list(found.marks))}),
    answer=lambda found: [_worst(found.analysis("surge", [found.marked[BALANCED]["plan"]]), "the balanced plan")],
)
