"""A plan's cost, split by kind and spread over the years of the fleet's life. The pieces add up to its figures."""

import numpy as np
import polars as pl

from sparefront.model.figures import COSTS
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, Ints, Reals


def owns_anything(study: Study) -> bool:
    """Whether a plan's purchase can be less than its investment."""
    return bool(study.owned.any() or study.installed.any())


def unused_figures(study: Study) -> set[str]:
    """The money figures that say nothing in this study: they are 0, empty or the investment under every plan."""
    is_used = {
        "ordering": study.order_cost.any(),
        "upkeep": study.yearly_cost.any(),
        "purchase": owns_anything(study),
        "drawdown": study.owned.any(),
        "life_cycle_cost": study.settings.life_years,
    }
    return {figure for figure, used in is_used.items() if not used}


def running_kinds(study: Study) -> list[str]:
    """The costs that recur in every horizon, of those that this study has."""
    unused = unused_figures(study)
    return [kind for kind in (*COSTS, "upkeep") if kind not in unused]


def costs_by_kind(study: Study, figures: pl.DataFrame) -> pl.DataFrame:
    """A row for each row of `figures`, whose columns add up to its cost over the horizon.

    cost = the running kinds + capital_charge x purchase - capital_charge x drawdown

    The last two are `capital_charge` and, where stock is owned, `drawdown_credit`, which is 0 or less.
    """
    capital = {"capital_charge": study.capital_charge * pl.col("purchase")}
    if study.owned.any():
        capital["drawdown_credit"] = 0 - study.capital_charge * pl.col("drawdown")
    return figures.select(*running_kinds(study), **capital)


def drawdown_by_year(study: Study, total_target: Ints, replacement: Reals) -> Reals:
    """[plan, year] the purchases that owned units beyond the targets save in years 1 ... life_years, undiscounted.

    With V = unit_price x max(0, owned - T) and R a year's replacement cost, a part saves min(V, y R) - min(V, (y-1) R)
    in year y. T and the replacement cost over the horizon are [plan, part].
    """
    owned = np.flatnonzero(study.owned)
    spare = np.maximum(study.owned[owned] - total_target[:, owned], 0) * study.unit_price[owned]
    yearly = replacement[:, owned] * HOURS_A_YEAR / study.horizon_hours
    years = range(len(study.discount_factors))
    return np.column_stack([np.clip(spare - before * yearly, 0, yearly).sum(axis=1) for before in years])


def costs_by_year(study: Study, figures: pl.DataFrame, drawdown: Reals) -> pl.DataFrame:
    """plan, year, the money spent by kind, its total, discount_factor and present_value, for a study with a life.

    Year 0 holds the purchase. Each of the years y = 1 ... life_years holds one year's running costs, less that year's
    `drawdown` [plan, year], and counts (1 + r)^-y. So a plan's present values add up to its life_cycle_cost.
    """
    discount = np.append(1.0, study.discount_factors)
    plan, year = np.indices((len(figures), len(discount))).reshape(2, -1)
    a_year = HOURS_A_YEAR / study.horizon_hours * (year > 0)
    kinds = {"purchase": figures["purchase"].to_numpy()[plan] * (year == 0)}
    kinds |= {kind: figures[kind].to_numpy()[plan] * a_year for kind in running_kinds(study)}
    if study.owned.any():
        kinds["drawdown"] = 0 - np.pad(drawdown, ((0, 0), (1, 0))).ravel()
    total = sum(kinds.values())
    totals = {"total": total, "discount_factor": discount[year], "present_value": total * discount[year]}
    return pl.DataFrame({"plan": figures["plan"].gather(plan), "year": year} | kinds | totals)
