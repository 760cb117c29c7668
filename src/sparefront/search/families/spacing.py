"""Thins a front so that it stays useful at both ends."""

import numpy as np

from sparefront.model.units import Ints, Reals
from sparefront.search.families.prices import RESIDUE

_NEAR = 0.04  # the cheap end lasts until this share of the removable downtime is left
_COST_GAP = 0.01  # of the front's range


def spaced(front: Reals, near: float, far: float) -> Ints:
    """Points of a front [point, cost and downtime] such that none left out has much less downtime than the one before.

    "Much" is `near` at the cheap end and `far` beyond, as shares of the downtime that more stock could still remove.
    The front ends where only the residue of that is left.
    """
    cost, downtime = front.T
    left = (downtime - downtime[-1]) / max(downtime[0] - downtime[-1], 1e-300)
    rising, last = -left, int(np.argmax(left <= RESIDUE))
    kept = [0]
    while (here := kept[-1]) < last:
        by_downtime = np.searchsorted(rising, -left[here] / (1 + (near if left[here] > _NEAR else far)))
        by_cost = np.searchsorted(cost, cost[here] + _COST_GAP * (cost[last] - cost[0]))
        kept.append(min(max(int(min(by_downtime, by_cost)), here + 1), last))
    return np.array(kept)
