"""A plan's cost by kind and by year, over the fleet's life."""

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from sparefront.analysis.costs import costs_by_year, drawdown_by_year
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import BALANCED
from sparefront.model.investment import total_targets
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import KIND_COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def years_of(study: Study, figures: pl.DataFrame, plans: Plans, by_part: pl.DataFrame) -> pl.DataFrame:
    """`costs_by_year` of plans with these figures and these rows of `drivers_by_part`."""
    replacement = by_part["replacement"].to_numpy().reshape(len(plans), -1)
    return costs_by_year(study, figures, drawdown_by_year(study, total_targets(study, plans), replacement))


def life_sheet(study: Study, years: pl.DataFrame) -> Sheet:
    return sheet_of(study, "Cost by year", years, ["A plan's present values add up to its life-cycle cost."])


def _years(found: Findings, names: list[str], plans: Plans) -> pl.DataFrame:
    """The names are in the order of `found.figures`."""
    figures = found.figures.filter(pl.col("plan").is_in(names))
    return years_of(found.study, figures, plans, found.analysis("drivers_by_part", names, "replacement"))


def _data(found: Findings, plans: Plans) -> dict[str, Any]:
    """Each kind's money as [plan, year]. It repeats from year to year, so it packs small."""
    years = _years(found, found.figures["plan"].to_list(), plans)
    kinds = [kind for kind in years if kind.name in KIND_COLOURS and kind.to_numpy().any()]
    return {
        "kinds": {kind.name: kind.to_numpy().reshape(len(plans), -1).tolist() for kind in kinds},
        "colours": KIND_COLOURS,
        "discount": np.append(1.0, found.study.discount_factors).tolist(),
    }


def _figures(found: Findings) -> dict[str, "Figure"]:
    from sparefront.report.figures.money import cost_by_year

    names = [found.marked[BALANCED]["plan"]]
    return {"cost_by_year": cost_by_year(_years(found, names, found.plans(names)))}


SECTION = Section(
    heading="Cost over the fleet's life",
    link="Life",
    place=25,
    applies=lambda found: found.study.settings.life_years is not None,
    data=_data,
    sheets=lambda found, plans: [life_sheet(found.study, _years(found, list(found.marks), plans))],
    figures=_figures,
)
