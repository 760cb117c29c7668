"""The order in which to get the units that a plan lacks: first those that remove the most downtime for their money.

This is marginal analysis (Sherbrooke 2004, chapter 2), from the stock that is already in place up to the plan's
targets. Taken unit by unit it would make a list of many thousand lines. So the list is cut into tranches, and a
part's units for one site make one line in each tranche. At the end of a tranche nothing is lost by that.
"""

from typing import NamedTuple

import numpy as np

from sparefront.analysis.owned_stock import owned_by_site
from sparefront.demand.steady import steady
from sparefront.metric.marginal import marginal_steps
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals

_TRANCHES = 20
_MANY_STEPS = 3000  # a longer list gets half as many tranches
_LEAST_PRICE = 1e-12  # so that free parts come first


class BuyOrder(NamedTuple):
    """Units to add to shelves, in order. All arrays are [line]. A part's first units may be owned ones that move."""

    part: Ints
    site: Ints
    units: Ints
    downtime_removed: Reals  # over the horizon, by the formulas, once the lines above it are in place

    def lines(self, which: Ints | Flags) -> "BuyOrder":
        return BuyOrder(self.part[which], self.site[which], self.units[which], self.downtime_removed[which])


def buy_order(study: Study, plan: Plans) -> BuyOrder:
    """For one plan without stock at closed sites: first the shelves that moves can fill, then those to buy for."""
    in_place = np.minimum(owned_by_site(study)[:, :-1], plan.target[0])
    steps = BuyOrder(*marginal_steps(steady(study), plan, in_place))
    steps = steps.lines(np.argsort(steps.part, kind="stable"))
    moved = units_moved(steps, study.owned - in_place.sum(axis=1))
    moves, buys = _with_units(steps, moved), _with_units(steps, steps.units - moved)
    buys = _evened_out(buys, study.min_order)

    buys = buys.lines(np.argsort(-_worth(study, buys), kind="stable"))
    moves, buys = _merged(study, moves, np.zeros_like(moves.part)), _merged(study, buys, _tranches(study, buys))
    moves = moves.lines(np.argsort(-moves.downtime_removed, kind="stable"))
    buys = buys.lines(np.argsort(-_worth(study, buys), kind="stable"))
    # Two lines in a row for one shelf read better as one.
    buys = _merged(study, buys, (np.diff(buys.part * len(study.sites) + buys.site, prepend=-1) != 0).cumsum())
    return BuyOrder._make(np.append(first, then) for first, then in zip(moves, buys, strict=True))


def units_moved(order: BuyOrder, movable: Ints) -> Ints:
    """[line] how many of its units are owned ones. Each part's `movable` units [part] go to its first lines."""
    return np.clip(movable[order.part] - _units_before(order), 0, order.units)


def _units_before(order: BuyOrder) -> Ints:
    """[line] the units of its part on earlier lines."""
    by_part = np.argsort(order.part, kind="stable")
    part, total = order.part[by_part], order.units[by_part].cumsum() - order.units[by_part]
    before = np.empty_like(total)
    before[by_part] = total - total[np.searchsorted(part, part)]
    return before


def _with_units(order: BuyOrder, units: Ints) -> BuyOrder:
    """The lines cut down to these units, each with its share of the downtime."""
    return order._replace(units=units, downtime_removed=order.downtime_removed * units / order.units).lines(units > 0)


def _worth(study: Study, order: BuyOrder) -> Reals:
    """[line] downtime removed / (units x unit price). It is rounded, so that equal units keep their order."""
    worth = order.downtime_removed / (order.units * np.maximum(study.unit_price[order.part], _LEAST_PRICE))
    return worth.astype(np.float32).astype(float)


def _evened_out(steps: BuyOrder, min_order: Ints) -> BuyOrder:
    """Steps that only make sense together share their gain. They are sorted by part, each in the order taken.

    A part's first `min_order` units must be bought together. And a unit that does more than the one before it, as the
    last of a lot does, needs that one. Pooling such neighbours until no gain rises gives the convex hull of the curve.
    """
    before = _units_before(steps)
    starts = (before == 0) | (before >= min_order[steps.part])
    while True:
        pool = starts.cumsum() - 1
        gain = (np.bincount(pool, steps.downtime_removed) / np.bincount(pool, steps.units))[pool]
        rises = (before > 0) & (gain > np.roll(gain, 1))
        if not rises.any():
            return steps._replace(downtime_removed=gain * steps.units)
        starts &= ~rises


def _tranches(study: Study, steps: BuyOrder) -> Ints:
    """[step] for steps in the order of their worth. A part's steps of equal worth stay in one tranche.

    They are equal steps of the mean of two shares: that of the money spent, and the square root of that of the downtime
    removed. The root keeps the first tranches small, since there the worth falls fastest.
    """
    pool = ((np.diff(steps.part, prepend=-1) != 0) | (np.diff(_worth(study, steps), prepend=-1) != 0)).cumsum() - 1
    pooled = (np.bincount(pool, own) for own in (steps.units * study.unit_price[steps.part], steps.downtime_removed))
    spent, removed = ((own.cumsum() - own / 2) / max(own.sum(), 1e-300) for own in pooled)
    count = _TRANCHES // 2 if len(pool) > _MANY_STEPS else _TRANCHES
    return (count * (spent + np.sqrt(removed.clip(0))) / 2).astype(int)[pool]


def _merged(study: Study, order: BuyOrder, tranche: Ints) -> BuyOrder:
    """One line for each tranche, part and site."""
    key = (tranche * len(study.parts) + order.part) * len(study.sites) + order.site
    _, first, line = np.unique(key, return_index=True, return_inverse=True)
    units, downtime = np.bincount(line, order.units).astype(int), np.bincount(line, order.downtime_removed)
    return BuyOrder(order.part[first], order.site[first], units, downtime.astype(float))
