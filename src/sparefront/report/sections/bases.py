"""Each base's availability, under every plan."""

from typing import Any

import numpy as np
import polars as pl

from sparefront.analysis.base_availability import base_availability, machines_by_base
from sparefront.analysis.contents import labels
from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.model.units import Ints, Reals
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import main_figures


def _availabilities(found: Findings) -> tuple[list[str], Ints, Reals]:
    """Of the bases that have machines: their ids, their places among all bases, and [plan, base] their availability."""
    study, down_days = found.study, found.analysis("drivers_by_base", column="down_days").to_numpy()
    bases = np.flatnonzero(machines_by_base(study))
    available = base_availability(study, down_days.reshape(len(found.figures), -1))
    return labels(study.sites, study.network.bases[bases]).to_list(), bases, available[:, bases]


def _data(found: Findings, _: Plans) -> dict[str, Any]:
    ids, bases, available = _availabilities(found)
    return {"bases": ids, "machines": machines_by_base(found.study)[bases].tolist(), "by_plan": available.tolist()}


def _sheets(found: Findings, _: Plans) -> list[Sheet]:
    ids, _bases, available = _availabilities(found)
    plans = found.figures.select("plan", "cost", "availability", "worst_base_availability")
    sheet = sheet_of(found.study, "Availability by base", plans)
    # After `sheet_of`, which would reword the ids.
    by_base = pl.DataFrame(available, schema=[f"Availability at {base}" for base in ids], orient="row")
    return [Sheet(sheet.name, sheet.table.hstack(by_base))]


SECTION = Section(
    heading="Each base's availability",
    link="Bases",
    place=22,
    applies=lambda found: "worst_base_availability" in main_figures(found.study),
    data=_data,
    sheets=_sheets,
)
