"""The Pareto front of a sum: one point is taken from each of many fronts, and their money and downtime are added.

Fronts are [point, money and downtime], cheapest first. This is the multiple-choice knapsack problem, for all budgets at
once. Marginal analysis gives the points on its convex hull (Sherbrooke 2004, chapter 2). Adding fronts pair by pair,
as Kettelle (1962) does, gives those between as well.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.spacing import spaced

Thinning = Callable[[Reals], Ints]  # the points of a front that are kept

_USUAL_THINNING = partial(spaced, near=0.004, far=0.03)
_FEW_POINTS = 16  # the evaluator takes a part's policies 16 at a time, so fewer save nothing
_FAR_END = 3e-4  # of the removable downtime. Beyond it, plans are far apart and need not be so good.


class _Sum(NamedTuple):
    figures: Reals  # a front
    terms: Ints  # the fronts that it is a sum of
    choice: Ints  # [point, term] the point of that front


def add_fronts(
    fronts: list[Reals], pairwise: int = 64, thinning: Thinning = _USUAL_THINNING, tolerance: float = 0
) -> tuple[Reals, Ints]:
    """The front of the sums, and for each of its points the point of each front that it takes [point, front].

    The `pairwise` fronts with the largest steps are added pair by pair. The others take steps so small that their
    convex hull is as good as their front. With a `tolerance`, those hulls are `coarsened`. Each partial sum is thinned.
    """
    largest_step = [-np.diff(front, axis=0).prod(axis=1).min(initial=0) for front in fronts]
    by_step = np.argsort(largest_step, kind="stable")[::-1]
    sums = [_Sum(fronts[own], own[None], np.arange(len(fronts[own]))[:, None]) for own in by_step[:pairwise]]
    if len(fronts) > pairwise:
        rest = [fronts[own] for own in by_step[pairwise:]]
        hulls = coarsened(rest, tolerance) if tolerance else [convex_hull(front) for front in rest]
        sums.append(_marginal_analysis(rest, hulls, thinning)._replace(terms=by_step[pairwise:]))
    if not sums:
        return np.zeros((1, 2)), np.zeros((1, 0), int)
    while len(sums) > 1:
        sums = [*sums[2:], _added(sums[0], sums[1], thinning)]
    return sums[0].figures, sums[0].choice[:, np.argsort(sums[0].terms)]


def best_at_prices(fronts: list[Reals], prices: Reals) -> tuple[Reals, Ints]:
    """The sums [price, 2] of each front's point of least money + price x downtime, and those points [price, front]."""
    choice = np.column_stack([(front[:, 0] + prices[:, None] * front[:, 1]).argmin(axis=1) for front in fronts])
    return np.sum([front[rows] for front, rows in zip(fronts, choice.T, strict=True)], axis=0), choice


def convex_hull(front: Reals) -> Ints:
    """The points of a front that are the best at some price of downtime: each step costs more a day than the last."""
    vertices = np.arange(len(front))
    while True:
        steps = front[vertices[1:]] - front[vertices[:-1]]
        price = steps[:, 0] / -steps[:, 1]
        is_above = price[1:] < price[:-1]
        if not is_above.any():
            return vertices
        vertices = vertices[np.concatenate([[True], ~is_above, [True]])]


def coarsened(fronts: list[Reals], tolerance: float) -> list[Ints]:
    """For each front, the points of its convex hull without those that matter little to the sum.

    Without a point, marginal analysis takes the chord between its neighbours. At that chord's price of downtime it
    loses at most the point's depth below the chord. A point goes if that is less than `tolerance` of the sum's downtime
    at the same price.
    """
    hulls = [convex_hull(front) for front in fronts]
    term, point = np.repeat(np.arange(len(fronts)), [len(hull) for hull in hulls]), np.concatenate(hulls)
    money, downtime = np.vstack([front[hull] for front, hull in zip(fronts, hulls, strict=True)]).T
    is_step = term[1:] == term[:-1]
    gain = -np.diff(downtime)[is_step]
    price = np.diff(money)[is_step] / gain
    order = np.argsort(price)
    price, left = price[order], gain[order[::-1]].cumsum()[::-1]

    kept = np.arange(len(term))
    # Neighbours take turns, and the least important points go first.
    for turn, share in enumerate(np.geomspace(tolerance / 256, tolerance, 18) if len(price) else []):
        before, here, after = (kept[turn % 2 + side : len(kept) - 2 + side : 2] for side in range(3))
        is_inner = (term[before] == term[after]) & (np.bincount(term[kept])[term[here]] > _FEW_POINTS)
        before, here, after = before[is_inner], here[is_inner], after[is_inner]
        chord = (money[after] - money[before]) / (downtime[before] - downtime[after])
        depth = downtime[before] - downtime[here] - (money[here] - money[before]) / chord
        goes = depth < share * (np.interp(chord, price, left) + _FAR_END * left[0])
        kept = np.setdiff1d(kept, here[goes], assume_unique=True)
    return np.split(point[kept], np.flatnonzero(np.diff(term[kept])) + 1)


def _added(one: _Sum, other: _Sum, thinning: Thinning) -> _Sum:
    money, downtime = ((one.figures[:, None, axis] + other.figures[:, axis]).ravel() for axis in (0, 1))
    # Most pairs are beaten by one with clearly less downtime. Classes 0.2% wide find those without sorting.
    left = downtime - downtime[-1]
    rank = (500 * np.log(left / max(left[0], 1e-300) + 1e-9) + 10_400).astype(int)
    cheapest = np.full(rank.max() + 2, np.inf)
    np.minimum.at(cheapest, rank + 1, money)
    pairs = np.flatnonzero(money < np.minimum.accumulate(cheapest)[rank])
    pairs = pairs[_thinned_front(money[pairs], downtime[pairs], thinning)]
    first, second = np.divmod(pairs, len(other.figures))
    choice = np.hstack([one.choice[first], other.choice[second]], dtype=np.int32)
    return _Sum(np.column_stack([money[pairs], downtime[pairs]]), np.append(one.terms, other.terms), choice)


def _thinned_front(money: Reals, downtime: Reals, thinning: Thinning) -> Ints:
    front = front_of(money, downtime, np.arange(len(money)))
    return front[np.union1d(thinning(np.column_stack([money, downtime])[front]), len(front) - 1)]


def _marginal_analysis(fronts: list[Reals], hulls: list[Ints], thinning: Thinning) -> _Sum:
    """Takes the steps of all the fronts' convex hulls in the order of their money for a day of downtime."""
    steps = np.vstack([np.diff(front[hull], axis=0) for front, hull in zip(fronts, hulls, strict=True)])
    order = np.argsort(steps[:, 0] / -steps[:, 1], kind="stable")
    money = sum(front[0, 0] for front in fronts) + np.append(0, steps[order, 0].cumsum())
    # Summed from the far end, so that small downtimes are not differences of large ones.
    downtime = sum(front[-1, 1] for front in fronts) - np.append(steps[order[::-1], 1].cumsum()[::-1], 0)
    taken = _thinned_front(money, downtime, thinning)
    turns = np.split(np.argsort(order), np.cumsum([len(hull) - 1 for hull in hulls])[:-1])
    choice = [hull.astype(np.int32)[turn.searchsorted(taken)] for hull, turn in zip(hulls, turns, strict=True)]
    return _Sum(np.column_stack([money[taken], downtime[taken]]), np.arange(len(fronts)), np.array(choice).T)
