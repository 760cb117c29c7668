"""A family's Pareto front by VARI-METRIC alone.

The plan of least cost + price x downtime lies on the front's convex hull (Everett 1963; Sherbrooke 2004, chapter 2). So
a ladder of prices traces the hull, and `plans_between` fills the gaps that it leaves.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.stocking import needs_descent
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans, distinct_rows, least_order, policy_groups
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.levels import best_levels, level_changes, level_values
from sparefront.search.families.prices import EVERY_PRICE, TRACE, family_prices
from sparefront.search.level_order import LevelOrder
from sparefront.shares import stretch

# Trying each change of level costs the square of a family's size. A larger one keeps those of the dynamic program.
_MOST_PARTS_TO_VARY = 40
_FEW_PARTS = 6  # up to this size, every choice of levels is stocked for every price
_STEPS_BETWEEN = 16  # plans between two of the hull, on more than one site


class Candidates(NamedTuple):
    """Plans with their estimated figures."""

    plans: Plans
    figures: Reals  # [plan, cost and downtime]

    def pick(self, which: Ints) -> "Candidates":
        return Candidates(self.plans[which], self.figures[which])

    def joined(self, other: "Candidates") -> "Candidates":
        return Candidates(Plans.concatenate([self.plans, other.plans]), np.vstack([self.figures, other.figures]))

    def front(self) -> Ints:
        """Those on the Pareto front, cheapest first."""
        return front_of(self.figures[:, 0], self.figures[:, 1], self.plans.units)

    def values(self, prices: Reals) -> Reals:
        """[price, plan] cost + price x downtime."""
        return self.figures[:, 0] + prices[:, None] * self.figures[:, 1]


def formula_figures(metric: Metric, plans: Plans) -> Reals:
    """[plan, cost and downtime] summed over the parts."""
    return np.column_stack([figure.sum(axis=1) for figure in metric.figures(plans)])


def hull_plans(metric: Metric, prices: Reals, level_rounds: int) -> Candidates:
    """The Pareto front of the best stock for each price, under each promising choice of levels.

    Levels are chosen only at some of the prices, the *probes*, since they change far less often than the stock.
    Each of `level_rounds` then tries changing every part's level.
    """
    study, effort = metric.study, effort_of(metric.study)
    probes = np.unique([*range(1, len(prices), effort.prices_a_decade * effort.decades_a_probe), 0, len(prices) - 1])
    with stretch(0, 0.65):
        levels = best_levels(study, level_values(metric, prices[probes]))[0]
    order = LevelOrder(study)
    for _ in range(level_rounds if len(study.spares) <= _MOST_PARTS_TO_VARY else 0):
        levels = _with_better_levels(metric, order, levels, prices[probes])

    # Each price tries the levels of the probes on both sides of it.
    after = np.searchsorted(probes, np.arange(len(prices)))
    distinct, which = distinct_rows(levels)
    levels = levels[distinct]
    tried = np.zeros((len(levels), len(prices)), bool) | (len(study.spares) <= _FEW_PARTS)
    for probe in (after, np.maximum(after - 1, 0)):
        tried[which[probe], np.arange(len(prices))] = True
    choice, price = np.nonzero(tried)
    with stretch(0.65, 1):
        found = _stocked(metric, levels[choice], np.maximum(prices[price], TRACE), _sweeps(study))
    return found.pick(found.front())


def purchase_candidates(study: Study, supplier: Ints, level: Ints) -> Candidates:
    """The Pareto front of the stock's purchase and downtime, under these levels [part].

    Its first plan buys nothing but what min_stock and min_order call for, and puts the owned units where they do most.
    """
    metric, effort = Metric(study, supplier, by_purchase=True), effort_of(study)
    prices = np.maximum(family_prices(study, effort.prices_a_decade, EVERY_PRICE, by_purchase=True), TRACE)
    found = _stocked(metric, np.tile(level, (len(prices), 1)), prices, _sweeps(study))
    found = with_plans_between(metric, found.pick(found.front()))
    return found.pick(found.front())


def with_plans_between(metric: Metric, hull: Candidates) -> Candidates:
    plans = plans_between(metric, hull.plans)[0]
    return hull.joined(Candidates(plans, formula_figures(metric, plans))) if len(plans) else hull


def _sweeps(study: Study) -> int:
    """A sweep with a descent takes twice as long and goes much further, so half as many are made."""
    sweeps = effort_of(study).sweeps
    return max(sweeps // 2, 2) if needs_descent(study) else sweeps


def _stocked(metric: Metric, level: Ints, price: Reals, sweeps: int) -> Candidates:
    plans, figures = metric.stock(level, price, sweeps)
    return Candidates(plans, np.column_stack([figure.sum(axis=1) for figure in figures]))


def _with_better_levels(metric: Metric, order: LevelOrder, levels: Ints, prices: Reals) -> Ints:
    """For each price, the best of its levels, of each single change to them, and of all the good changes together."""

    def values(tried: list[Ints]) -> list[Reals]:
        counts = [len(some) for some in tried]
        price = prices.repeat(counts)
        figures = _stocked(metric, np.concatenate(tried), price, 2).figures
        return np.split(figures[:, 0] + price * figures[:, 1], np.cumsum(counts)[:-1])

    tried = [np.vstack([level, level_changes(order, level)]) for level in levels]
    finalists = []
    for some, value in zip(tried, values(tried), strict=True):
        together = some[0]
        for change in np.argsort(-value, kind="stable")[len(value) - (value < value[0]).sum() :]:
            together = np.where(some[change] != some[0], some[change], together)
        finalists.append(np.vstack([some[value.argmin()], order.restored(together).astype(together.dtype)]))
    return np.array([some[value.argmin()] for some, value in zip(finalists, values(finalists), strict=True)])


def plans_between(metric: Metric, ends: Plans) -> tuple[Plans, Ints]:
    """Plans on the way from each plan's stock to the next one's, a few units at a time, and whose levels each has.

    They give a budget between two plans of the hull something to buy. Where the levels differ, both are tried.
    """
    study, sites, top = metric.study, metric.sites.number[metric.sites.number >= 0][::-1], metric.study.network.top
    _, first, of_site = np.unique(policy_groups(study)[sites], return_index=True, return_inverse=True)
    most = _STEPS_BETWEEN if len(study.sites) > 1 else 8 * _STEPS_BETWEEN
    quantity = (ends.target - ends.reorder)[..., top]
    reorders, quantities, sources = [ends.reorder[:0]], [quantity[:0]], [np.zeros(0, int)]
    for plan in range(len(ends) - 1):
        change = (ends.reorder[plan + 1] - ends.reorder[plan])[:, sites[first]]
        units = np.abs(change).ravel()
        steps = np.unique(np.linspace(0, units.sum(), most + 2).astype(int))
        done = (steps[:, None] - (units.cumsum() - units)).clip(0, units).reshape(len(steps), *change.shape)
        reorder = np.tile(ends.reorder[plan], (len(steps), 1, 1))
        reorder[..., sites] += (done * np.sign(change))[..., of_site].astype(reorder.dtype)
        for end in (plan, plan + 1)[: 1 + int((ends.level[plan] != ends.level[plan + 1]).any())]:
            reorders.append(reorder)
            quantities.append(np.linspace(quantity[plan], quantity[plan + 1], len(steps)).round().astype(reorder.dtype))
            sources.append(np.full(len(steps), end))

    reorder, source = np.concatenate(reorders), np.concatenate(sources)
    target = reorder + 1
    if study.orders_in_batches.any():
        ordered = np.maximum(np.concatenate(quantities), least_order(study, ends.level, metric.supplier)[source])
        bounds = (bound[:, metric.sites.buyer] for bound in (metric.terms.least, metric.terms.most))
        target[..., top] = (reorder[..., top] + ordered).clip(*bounds)
        reorder[..., top] = np.maximum(target[..., top] - ordered, -1)
    return Plans(target, reorder, ends.level[source], ends.supplier[source]), source
