"""The Pareto fronts of many one-part families on a network, all in one pass of VARI-METRIC.

Simulating each family's plans takes about a fifth of a second, however small the family. With thousands of them that is
most of a run, so here the formulas' figures stand, and only the convex hull is traced.
"""

import numpy as np

from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import distinct_rows
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.dominance import front_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.fronts import FamilyFront
from sparefront.search.families.prices import TRACE, family_prices
from sparefront.search.level_order import LEVELS


def batched_fronts(
    study: Study, supplier: Ints, price_range: tuple[float, float], by_purchase: bool
) -> list[FamilyFront]:
    """Of each spare: its best stock for each of its levels, at each price of a ladder."""
    effort, choices = effort_of(study), study.level_choices
    prices = np.maximum(family_prices(study, effort.prices_a_decade + 1, price_range, by_purchase), TRACE)
    # Row n has each part's n-th choice, from the highest down, or its last.
    ranked = -np.sort(-(choices * LEVELS), axis=1).T
    levels = np.where(ranked > 0, ranked, choices.argmax(axis=1) + 1)
    levels = levels[distinct_rows(levels)[0]]

    metric = Metric(study, supplier, by_purchase)
    plans, (cost, downtime) = metric.stock(
        levels.repeat(len(prices), axis=0), np.tile(prices, len(levels)), effort.sweeps
    )
    fronts = []
    for part in study.spares[:, None]:
        figures = np.hstack([cost[:, part], downtime[:, part]])
        best = front_of(figures[:, 0], figures[:, 1], plans.target[:, part].sum(axis=(1, 2)))
        own = plans.of_parts(part)[best]
        fronts.append(FamilyFront(part, figures[best], own.level, own.target, own.reorder))
    return fronts
