"""A part's repair levels under operations, which the formulas of `level_choice` leave out: each is simulated."""

import numpy as np
import polars as pl

from sparefront.analysis.contents import level_names
from sparefront.analysis.validation import figures_frame
from sparefront.model.plans import Plans
from sparefront.model.shop_work import cannot_keep_up
from sparefront.model.study import Study
from sparefront.search.level_order import LEVELS, LevelOrder
from sparefront.search.operations.formulas import stocked
from sparefront.search.operations.shelves import transplanted


def level_trials(study: Study, plan: Plans, price: float, part: int) -> pl.DataFrame:
    """The whole fleet's figures with the part at each level that a search may give it, on the validation scenarios.

    Each other level has the plan's stock, changed by as much as VARI-METRIC would change it at this price of downtime.
    """
    order, level, supplier, prices = LevelOrder(study), plan.level[0], plan.supplier[0], np.array([price])
    before, tried = stocked(study, level, supplier, prices), [plan]
    for other in LEVELS[order.below_parents(level)[part] & (level[part] != LEVELS)]:
        levels = order.restored(np.where(np.arange(len(level)) == part, other, level)[None])[0]
        tried.append(transplanted(study, plan, before, stocked(study, levels, supplier, prices)))
    plans = Plans.concatenate(tried)
    figures = figures_frame(study, [""] * len(plans), plans, "validation")
    total = pl.col("cost") + price * pl.col("downtime")
    return figures.select(
        pl.Series("level", level_names(plans.level[:, part])),
        pl.Series("chosen", np.arange(len(plans)) == 0),
        pl.Series("units", plans.target[:, part].sum(axis=1)),
        "cost",
        "downtime",
        total.alias("total"),
        (total - total.first()).alias("against_chosen"),
        pl.Series("shops_keep_up", cannot_keep_up(study, plans).sum(axis=1) == 0),
    ).drop([] if "shops" in study.policies else ["shops_keep_up"])
