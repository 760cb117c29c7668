"""Thins a Pareto front so that it stays useful at both ends.

Fronts are [point, money and downtime], cheapest first. The *gap* after a point that is kept is the share by which its
downtime exceeds that of the points left out before the next. It is what a budget can lose to the thinning.
"""

from collections.abc import Sequence

import numpy as np

from sparefront.model.units import Ints, Reals
from sparefront.search.families.prices import RESIDUE

_NEAR = 0.04  # the cheap end lasts until this share of the removable downtime is left
_COST_GAP = 0.01  # of the front's range
_FLOOR = 0.002  # of the removable downtime: so much of the downtime that no stock removes counts in a gap


def spaced(front: Reals, near: float, far: float) -> Ints:
    """Points with gaps of at most `near` at the cheap end and `far` beyond, and at most 1% of the range of money apart.

    Gaps are shares of the downtime that more stock could still remove. The front ends where `RESIDUE` of it is left.
    """
    left = _removable(front)
    return _walk(front[:, 0], left, left, np.where(left > _NEAR, near, far), [], _COST_GAP)


def dense(front: Reals, allowances: Sequence[tuple[int, float]], far: float) -> Ints:
    """Like `spaced`, but with narrow gaps for as long as a number of points lasts, however little downtime is left.

    `allowances` are pairs (points, gap), which are spent in turn from the cheap end. After them the gap is `far`.
    """
    left = _removable(front)
    floor = min(front[-1, 1] / max(front[0, 1] - front[-1, 1], 1e-300), _FLOOR)
    first_gaps = [gap for points, gap in allowances for _ in range(points)]
    return _walk(front[:, 0], left, left + floor, np.full(len(front), far), first_gaps, 2 * _COST_GAP)


def _removable(front: Reals) -> Reals:
    """[point] the share of the removable downtime that is left."""
    downtime = front[:, 1]
    return (downtime - downtime[-1]) / max(downtime[0] - downtime[-1], 1e-300)


def _walk(money: Reals, left: Reals, measure: Reals, gap: Reals, first_gaps: list[float], money_gap: float) -> Ints:
    """From each point to the first whose `measure` is a gap lower: one of `first_gaps`, and after those its own."""
    rising, last = -measure, int(np.argmax(left <= RESIDUE))
    money = np.ascontiguousarray(money)
    kept = [0]
    while (here := kept[-1]) < last:
        share = first_gaps[len(kept) - 1] if len(kept) <= len(first_gaps) else gap[here]
        by_downtime = rising.searchsorted(rising[here] / (1 + share))
        by_money = money.searchsorted(money[here] + money_gap * (money[last] - money[0]))
        kept.append(min(max(int(min(by_downtime, by_money)), here + 1), last))
    return np.array(kept)
