"""The Pareto front: the plans that no other beats in both cost and downtime.

The same sum taken in another order must not count as better or worse.
"""

import numpy as np

from sparefront.model.units import Ints, Reals

_ROUNDING = 1e-12  # relative; summing the figures of 20,000 parts errs by about a hundredth of it


def places(values: Reals) -> Ints:
    """Each value's place among the distinct ones, from 0. Values that differ only by rounding share a place."""
    order = np.argsort(values)
    ascending = values[order]
    place = np.zeros(len(values), int)
    place[order[1:]] = np.cumsum(ascending[1:] - ascending[:-1] > _ROUNDING * np.abs(ascending[1:]))
    return place


def front_of(cost: Reals, downtime: Reals, units: Ints) -> Ints:
    """Of arrays [plan], the non-dominated plans, cheapest first.

    Of equals, the one with the fewest units, and then the first.
    """
    waiting = places(downtime)
    order = np.lexsort((units, waiting, places(cost)))
    least_so_far = np.minimum.accumulate(waiting[order])
    return order[np.diff(least_so_far, prepend=len(order)) < 0]
