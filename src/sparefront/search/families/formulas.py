"""A family's front by the formulas: the place where simulation starts."""

from typing import NamedTuple

import numpy as np

from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans, distinct_rows, policy_groups
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.effort import effort_of
from sparefront.search.families.levels import best_levels, level_changes, level_values
from sparefront.search.level_order import LevelOrder

# Trying each change of level costs the square of a family's size. A larger one keeps those of the dynamic program.
_MOST_PARTS_TO_VARY = 40
_FEW_PARTS = 6  # up to this size, every choice of levels is stocked for every price
_STEPS_BETWEEN = 16  # plans between two corners, on more than one site


class Candidates(NamedTuple):
    plans: Plans
    figures: Reals  # [plan, cost and downtime]

    def pick(self, which: Ints) -> "Candidates":
        return Candidates(self.plans[which], self.figures[which])

    def joined(self, other: "Candidates") -> "Candidates":
        return Candidates(Plans.concatenate([self.plans, other.plans]), np.vstack([self.figures, other.figures]))

    def front(self) -> Ints:
        return front_of(self.figures[:, 0], self.figures[:, 1], self.plans.units)

    def values(self, prices: Reals) -> Reals:
        """[price, plan]"""
        return self.figures[:, 0] + prices[:, None] * self.figures[:, 1]


def formula_figures(metric: Metric, plans: Plans) -> Reals:
    """[plan, cost and downtime]. Under batch orders a shelf is taken to spend half its time at each extreme."""
    figures = np.column_stack([figure.sum(axis=1) for figure in metric.figures(plans.level, plans.target)])
    gap = plans.target - plans.reorder - 1
    if (batched := np.flatnonzero(gap.any(axis=(1, 2)))).size:
        lowest = metric.figures(plans.level[batched], plans.reorder[batched] + 1)
        value = (gap[batched].sum(axis=2) * metric.study.unit_price).sum(axis=1)
        capital = metric.study.capital_charge * value
        figures[batched] += np.column_stack([lowest.cost.sum(axis=1) + capital, lowest.downtime.sum(axis=1)])
        figures[batched] /= 2
    return figures


def corners(metric: Metric, prices: Reals) -> Candidates:
    """The plans that no other beats, of the best stock for each price under each promising choice of levels."""
    study, effort = metric.study, effort_of(metric.study)
    probes = np.unique([*range(1, len(prices), effort.prices_a_decade * effort.decades_a_probe), 0, len(prices) - 1])
    levels = best_levels(study, level_values(metric, prices[probes]))[0]
    order = LevelOrder(study)
    for _ in range(effort.level_rounds if len(study.spares) <= _MOST_PARTS_TO_VARY else 0):
        levels = _with_better_levels(metric, order, levels, prices[probes])

    # Each price tries the levels of the probes on both sides of it.
    after = np.searchsorted(probes, np.arange(len(prices)))
    distinct, which = distinct_rows(levels)
    levels = levels[distinct]
    tried = np.zeros((len(levels), len(prices)), bool) | (len(study.spares) <= _FEW_PARTS)
    for probe in (after, np.maximum(after - 1, 0)):
        tried[which[probe], np.arange(len(prices))] = True
    choice, price = np.nonzero(tried)
    # At price 0, a trace of a price keeps stock that is free.
    found = _stocked(metric, levels[choice], np.maximum(prices[price], 1e-9), effort.sweeps)
    return found.pick(found.front())


def _stocked(metric: Metric, level: Ints, price: Reals, sweeps: int) -> Candidates:
    target, figures = metric.stock(level, price, sweeps)
    return Candidates(_plans(metric, level, target), np.column_stack([figure.sum(axis=1) for figure in figures]))


def _plans(metric: Metric, level: Ints, target: Ints) -> Plans:
    return Plans(target, target - 1, level, np.tile(metric.places.supplier, (len(level), 1)))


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


def between(metric: Metric, ends: Plans) -> tuple[Plans, Ints]:
    """Plans on the way from each plan's stock to the next one's, a few units at a time, and the plan that each follows.

    They give a budget that falls between two corners something to buy. Where the levels differ, both are tried.
    """
    study, sites = metric.study, metric.places.site[metric.places.site >= 0][::-1]
    _, first, of_site = np.unique(policy_groups(study)[sites], return_index=True, return_inverse=True)
    most = _STEPS_BETWEEN if len(study.sites) > 1 else 8 * _STEPS_BETWEEN
    targets, levels, sources = [ends.target[:0]], [ends.level[:0]], [np.zeros(0, int)]
    for plan in range(len(ends) - 1):
        change = (ends.target[plan + 1] - ends.target[plan])[:, sites[first]]
        units = np.abs(change).ravel()
        steps = np.unique(np.linspace(0, units.sum(), most + 2).astype(int))
        done = (steps[:, None] - (units.cumsum() - units)).clip(0, units).reshape(len(steps), *change.shape)
        target = np.tile(ends.target[plan], (len(steps), 1, 1))
        target[..., sites] += (done * np.sign(change))[..., of_site].astype(target.dtype)
        for source in (plan, plan + 1)[: 1 + int((ends.level[plan] != ends.level[plan + 1]).any())]:
            targets.append(target)
            levels.append(np.tile(ends.level[source], (len(steps), 1)))
            sources.append(np.full(len(steps), source))
    return _plans(metric, np.concatenate(levels), np.concatenate(targets)), np.concatenate(sources)
