"""From the families' fronts to the fleet's: given a design, both objectives are sums over the families."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.model.investment import resource_investment
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.designs import Design, designs_of
from sparefront.search.families.prices import RESIDUE, ladder
from sparefront.search.families.spacing import spaced
from sparefront.search.families.tasks import FamilyTask, enter_family, figures_of, tasks_by_design

# The families with the largest steps are added plan by plan, which finds the plans between the hull's corners.
# The others take steps so small that their hull is as good as their front.
_LUMPY = 64
_WORKING_GAPS = 0.004, 0.03
# On one site the exact optimum for a budget is known, and the cheap end is kept within 2% of it.
_GAPS_ON_ONE_SITE, _GAPS = (0.0115, 0.12), (0.03, 0.06)
# With many families the corners lie close together, and the front takes those of a fixed ladder of prices. Then an
# edit to one family leaves the others' plans as they were, and their figures need not be simulated again.
_MANY_FAMILIES = 200
_LADDER = np.append(0, ladder(1e-6, 1e15, 36))
_TRIFLE, _WIDEST_GAP, _MOST_PLANS = 0.003, 0.03, 400


class _Sum(NamedTuple):
    figures: Reals  # [point, cost and downtime], a front, cheapest first
    families: Ints
    choice: Ints  # [point, family] the row of that family's result


def combine_families(study: Study, designs: pl.DataFrame, results: Mapping[str, pl.DataFrame]) -> Plans:
    """The method's front, cheapest first, from each task's result by its key."""
    chosen = designs_of(designs)
    tasks = tasks_by_design(study, chosen)
    fronts = [[figures_of(results[task.key]) for task in own] for own in tasks]

    def pooled(sums: list[tuple[Reals, Ints]]) -> tuple[Reals, Ints, Ints]:
        """The points of all the designs, with their resources paid for; each one's design; and its families' rows."""
        for design, own, (figures, choice) in zip(chosen, tasks, sums if study.needs.any() else [], strict=False):
            figures[:, 0] += _resource_cost(study, design, own, results, choice)
        figures, choice = (np.vstack(column) for column in zip(*sums, strict=True))
        return figures, np.repeat(np.arange(len(chosen)), [len(own) for own, _ in sums]), choice

    front = None
    if len(study.sites) > 1 and len(study.families) > _MANY_FAMILIES:
        figures, design, choice = pooled(_on_the_ladder(fronts))
        front = _best_on_each_rung(figures, len(chosen))
    if front is None:
        figures, design, choice = pooled([add_fronts(own) for own in fronts])
        front = front_of(figures[:, 0], figures[:, 1], design)
        front = front[spaced(figures[front], *(_GAPS if len(study.sites) > 1 else _GAPS_ON_ONE_SITE))]

    batches = []
    for run in np.split(front, np.flatnonzero(np.diff(design[front])) + 1):
        target = np.zeros((len(run), len(study.parts), len(study.sites)), np.int32)
        supplier = np.tile(chosen[design[run[0]]].supplier, (len(run), 1))
        batches.append(Plans(target, target - 1, np.ones(target.shape[:2], np.int32), supplier))
        for family, task in enumerate(tasks[design[run[0]]]):
            enter_family(batches[-1], task, results[task.key], choice[run, family])
    return Plans.concatenate(batches)


def _on_the_ladder(fronts: list[list[Reals]]) -> list[tuple[Reals, Ints]]:
    """For each design, the sums of the families' best plans at each price of the ladder, and those plans."""
    sums = []
    for own in fronts:
        choice = np.column_stack([(front[:, 0] + _LADDER[:, None] * front[:, 1]).argmin(axis=1) for front in own])
        sums.append((np.sum([front[rows] for front, rows in zip(own, choice.T, strict=True)], axis=0), choice))
    return sums


def _best_on_each_rung(figures: Reals, designs: int) -> Ints | None:
    """The front among the designs' points on the ladder; None if it has too many plans, or a wide gap."""
    rungs = np.arange(len(_LADDER))
    values = figures[:, 0].reshape(designs, -1) + _LADDER * figures[:, 1].reshape(designs, -1)
    best = values.argmin(axis=0) * len(rungs) + rungs
    best = best[front_of(figures[best, 0], figures[best, 1], rungs)]
    cost, downtime = figures[best].T
    last = int(np.argmax(downtime - downtime[-1] <= RESIDUE * (downtime[0] - downtime[-1])))
    is_even = last and np.diff(cost[: last + 1]).max() <= _WIDEST_GAP * (cost[last] - cost[0])
    # The lowest prices buy only trifles, so few of their plans are worth showing.
    is_trifling = (cost - cost[0] < _TRIFLE * (cost[last] - cost[0])) & (best % len(rungs) % 6 > 0)
    is_trifling[0] = False
    shown = best[: last + 1][~is_trifling[: last + 1]]
    return shown if is_even and len(shown) <= _MOST_PLANS else None


def _resource_cost(
    study: Study, design: Design, tasks: list[FamilyTask], results: Mapping[str, pl.DataFrame], choice: Ints
) -> Reals:
    """Purchases follow the levels that the families took, which may need less than the placement allows."""
    level = np.ones((len(choice), len(study.parts)), np.int32)
    for family, task in enumerate(tasks):
        if study.needs[task.parts].any():
            level[:, task.parts] = results[task.key]["level"].to_numpy()[choice[:, family]]
    return study.capital_charge * resource_investment(study, level, np.tile(design.supplier, (len(level), 1)))


def add_fronts(fronts: list[Reals]) -> tuple[Reals, Ints]:
    """The front [point, cost and downtime] of sums of one point of each front, and those points [point, front]."""
    largest_step = [-np.diff(front, axis=0).prod(axis=1).min(initial=0) for front in fronts]
    by_step = np.argsort(largest_step, kind="stable")[::-1]
    sums = [_Sum(fronts[own], own[None], np.arange(len(fronts[own]))[:, None]) for own in by_step[:_LUMPY]]
    if len(fronts) > _LUMPY:
        sums.append(_along_hulls(fronts, by_step[_LUMPY:]))
    if not sums:
        return np.zeros((1, 2)), np.zeros((1, 0), int)
    while len(sums) > 1:
        sums = [*sums[2:], _added(*sums[:2])]
    return sums[0].figures, sums[0].choice[:, np.argsort(sums[0].families)]


def _added(one: _Sum, other: _Sum) -> _Sum:
    cost, downtime = ((one.figures[:, None, axis] + other.figures[:, axis]).ravel() for axis in (0, 1))
    # Before sorting, drop the many pairs that a pair in a band of lower downtime beats.
    left = downtime - downtime[-1]
    band = (500 * np.log(left / max(left[0], 1e-300) + 1e-9) + 10_400).astype(int)
    cheapest = np.full(band.max() + 2, np.inf)
    np.minimum.at(cheapest, band + 1, cost)
    pairs = np.flatnonzero(cost < np.minimum.accumulate(cheapest)[band])
    pairs = pairs[_thinned(cost[pairs], downtime[pairs])]
    first, second = np.divmod(pairs, len(other.figures))
    choice = np.hstack([one.choice[first], other.choice[second]])
    return _Sum(np.column_stack([cost[pairs], downtime[pairs]]), np.append(one.families, other.families), choice)


def _thinned(cost: Reals, downtime: Reals) -> Ints:
    front = front_of(cost, downtime, np.arange(len(cost)))
    return front[np.union1d(spaced(np.column_stack([cost, downtime])[front], *_WORKING_GAPS), len(front) - 1)]


def _along_hulls(fronts: list[Reals], families: Ints) -> _Sum:
    """Marginal analysis: takes the steps of all the families' convex hulls in the order of their price."""
    hulls = [_hull(fronts[family]) for family in families]
    steps = np.vstack([np.diff(fronts[family][hull], axis=0) for family, hull in zip(families, hulls, strict=True)])
    order = np.argsort(steps[:, 0] / -steps[:, 1], kind="stable")
    cost = sum(fronts[family][0, 0] for family in families) + np.append(0, steps[order, 0].cumsum())
    # Summed from the far end, so that small downtimes are not differences of large ones.
    downtime = sum(fronts[family][-1, 1] for family in families) - np.append(steps[order[::-1], 1].cumsum()[::-1], 0)
    taken = _thinned(cost, downtime)
    turns = np.split(np.argsort(order), np.cumsum([len(hull) - 1 for hull in hulls])[:-1])
    choice = [hull[np.searchsorted(np.sort(turn), taken)] for hull, turn in zip(hulls, turns, strict=True)]
    return _Sum(np.column_stack([cost[taken], downtime[taken]]), families, np.column_stack(choice))


def _hull(front: Reals) -> Ints:
    corners = np.arange(len(front))
    while True:
        steps = np.diff(front[corners], axis=0)
        if not (above := np.flatnonzero(np.diff(steps[:, 0] / -steps[:, 1]) < 0)).size:
            return corners
        corners = np.delete(corners, above + 1)
