"""From the families' Pareto fronts to the fleet's: given a design, both objectives are sums over the families."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl

from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.designs import designs_of
from sparefront.search.families.fronts import FamilyFront, fleet_levels, fleet_plans
from sparefront.search.families.placements import resource_costs
from sparefront.search.families.prices import RESIDUE, ladder
from sparefront.search.families.spacing import dense, spaced
from sparefront.search.families.sums import add_fronts, best_at_prices
from sparefront.search.families.tasks import MANY_FAMILIES, has_exact_parts, is_large_fleet, tasks_by_design

# With many families the convex hull's points lie close together, and the front takes those of a fixed ladder of
# prices. Then an edit to one family leaves the others' plans as they were, and they need not be simulated again.
LADDER = np.append(0, ladder(1e-6, 1e15, 36))
_TRIFLE, _WIDEST_STEP, _MOST_PLANS = 0.003, 0.03, 400  # the first two are shares of the front's range of cost


def combine_families(study: Study, designs: pl.DataFrame, results: Mapping[str, pl.DataFrame]) -> Plans:
    """The method's front, cheapest first, from each task's result by its key."""
    chosen = designs_of(designs)
    fronts = [
        [front for task in own for front in task.fronts(results[task.key])] for own in tasks_by_design(study, chosen)
    ]
    points = [[front.figures for front in own] for own in fronts]

    def pooled(sums: list[tuple[Reals, Ints]]) -> tuple[Reals, Ints, Ints]:
        """The points of all the designs, with their resources paid for; each one's design; and its families' points."""
        for design, own, (figures, choice) in zip(chosen, fronts, sums if study.needs.any() else [], strict=False):
            figures[:, 0] += _resource_cost(study, design.supplier, own, choice)
        figures, choice = (np.vstack(column) for column in zip(*sums, strict=True))
        return figures, np.repeat(np.arange(len(chosen)), [len(own) for own, _ in sums]), choice

    front = None
    if len(study.sites) > 1 and is_large_fleet(study):
        figures, design, choice = pooled([best_at_prices(own, LADDER) for own in points])
        front = best_on_each_rung(figures, len(chosen))
    if front is None:
        figures, design, choice = pooled([fleet_sums(study, own) for own in points])
        front = front_of(figures[:, 0], figures[:, 1], design)
        front = front[offered(study, figures[front])]

    stretches = np.split(front, np.flatnonzero(np.diff(design[front])) + 1)  # each has one design
    plans = [
        fleet_plans(study, chosen[design[own[0]]].supplier, fronts[design[own[0]]], choice[own]) for own in stretches
    ]
    return Plans.concatenate(plans)


def fleet_sums(study: Study, fronts: list[Reals]) -> tuple[Reals, Ints]:
    """`add_fronts`, with gaps that are small beside those of `offered`."""
    if not has_exact_parts(study):
        return add_fronts(fronts)
    if len(fronts) > MANY_FAMILIES:
        # Validation simulates each stock policy that a part has along the front. This tolerance leaves about a quarter
        # of them, and adds about half a percent to the downtime.
        thinning = partial(dense, allowances=[(2400, 0.003)], far=0.04)
        return add_fronts(fronts, 16, thinning, tolerance=0.05 / len(fronts))
    return add_fronts(fronts, 64, partial(dense, allowances=[(2000, 0.003)], far=0.03))


def offered(study: Study, front: Reals) -> Ints:
    """The points of the fleet's front that become plans. Each costs a simulation, so there are a few hundred.

    At one site the optimum for each budget can be worked out, and the front is kept within about 2% of it.
    """
    if not has_exact_parts(study):
        return spaced(front, 0.03, 0.06) if len(study.sites) > 1 else spaced(front, 0.0115, 0.12)
    return dense(front, [(420, 0.015)] if len(study.families) > MANY_FAMILIES else [(450, 0.01), (100, 0.015)], 0.15)


def best_on_each_rung(figures: Reals, designs: int) -> Ints | None:
    """The front among the designs' points on the ladder [design x rung, 2]; None if it is too long, or uneven."""
    rungs = np.arange(len(LADDER))
    values = figures[:, 0].reshape(designs, -1) + LADDER * figures[:, 1].reshape(designs, -1)
    best = values.argmin(axis=0) * len(rungs) + rungs
    best = best[front_of(figures[best, 0], figures[best, 1], rungs)]
    cost, downtime = figures[best].T
    last = int(np.argmax(downtime - downtime[-1] <= RESIDUE * (downtime[0] - downtime[-1])))
    is_even = last and np.diff(cost[: last + 1]).max() <= _WIDEST_STEP * (cost[last] - cost[0])
    # The lowest prices buy only trifles, so few of their plans are worth showing.
    is_trifling = (cost - cost[0] < _TRIFLE * (cost[last] - cost[0])) & (best % len(rungs) % 6 > 0)
    is_trifling[0] = False
    shown = best[: last + 1][~is_trifling[: last + 1]]
    return shown if is_even and len(shown) <= _MOST_PLANS else None


def _resource_cost(study: Study, supplier: Ints, fronts: list[FamilyFront], choice: Ints) -> Reals:
    """[point] capital_charge x purchase + upkeep of the resources that the levels need. A placement may allow more."""
    needy = [family for family, front in enumerate(fronts) if study.needs[front.spares].any()]
    level = fleet_levels(study, [fronts[family] for family in needy], choice[:, needy])
    return resource_costs(study, level, np.tile(supplier, (len(level), 1)))
