"""The least downtime for each amount of new money, given what is owned, with the levels and suppliers of one plan.

Like cost, purchase is a sum over the families. The resources are the same for all the plans.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.search.families.combining import LADDER, best_on_each_rung, fleet_sums, offered
from sparefront.search.families.fronts import fleet_plans
from sparefront.search.families.prices import EVERY_PRICE
from sparefront.search.families.spacing import spaced
from sparefront.search.families.sums import best_at_prices
from sparefront.search.families.tasks import FamilyTask, divided, is_large_fleet

_RUNGS_A_PLAN = 6  # of the ladder of prices, in a large fleet


def purchase_tasks(study: Study, kept: Plans) -> list[FamilyTask]:
    """`kept` is the one plan whose levels and suppliers stay."""
    pinned, supplier = replace(study, pinned=kept.level[0].astype(int)), kept.supplier[0]
    tasks = []
    for spares, kind in divided(study):
        own, parts = pinned.subset(spares)
        key = own.digest(supplier, study.settings.families.effort, kind, "purchase")
        tasks.append(FamilyTask(key, own, parts, supplier, EVERY_PRICE, kind, by_purchase=True))
    return tasks


def combine_purchases(study: Study, kept: Plans, tasks: list[FamilyTask], results: Mapping[str, pl.DataFrame]) -> Plans:
    """The Pareto front of purchase and downtime, from each task's result by its key. Least purchase first."""
    fronts = [front for task in tasks for front in task.fronts(results[task.key])]
    points, shown = [front.figures for front in fronts], None
    if len(study.sites) > 1 and is_large_fleet(study):
        figures, choice = best_at_prices(points, LADDER)
        if (shown := best_on_each_rung(figures, 1)) is not None:
            shown = shown[np.union1d([0, len(shown) - 1], np.flatnonzero(shown % _RUNGS_A_PLAN == 0))]
    if shown is None:
        figures, choice = fleet_sums(study, points)
        shown = offered(study, figures) if len(study.sites) == 1 else spaced(figures, 0.04, 0.25)
    return fleet_plans(study, kept.supplier[0], fronts, choice[shown])
