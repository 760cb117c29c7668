"""What validation leaves for the analyses, as array columns beside each plan's figures. It spares them a simulation."""

import polars as pl

from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.study import Study
from sparefront.simulation.breakdowns import Axis, axis_lengths

BREAKDOWNS: dict[str, tuple[Axis, ...]] = {
    "by_part": ("part",),
    "by_place": ("base", "equipment"),
    "by_period": ("period",),
}
BAD_YEAR_FIGURES = ("cost", "downtime", "down_days")
DETAILS = (*BREAKDOWNS, "bad_year")


def tallies_of(study: Study, validated: pl.DataFrame, breakdown: str) -> Tallies:
    shape = axis_lengths(study, study.settings.validation_scenarios, BREAKDOWNS[breakdown])
    return Tallies(validated[breakdown].to_numpy().reshape(len(validated), len(TALLIES), *shape).swapaxes(0, 1))
