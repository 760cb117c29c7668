"""The unit price, failure rate and repair cost at which a part's best repair level would change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparefront.metric.alternatives import Alternatives, Cases
from sparefront.metric.rows import taken
from sparefront.model.units import Flags, Ints, Reals

WIDEST_FACTOR = 10  # break-evens are sought up to this many times today's value, and as far down
_PRECISION, _MOST_STEPS = 0.01, 6


class Contest(NamedTuple):
    """The options that could take the place of their parts' best ones. Each is [pair], and names an option."""

    rival: Ints
    best: Ints


class Crossings(NamedTuple):
    """Each is [crossing]."""

    pair: Ints
    value: Reals  # today's
    break_even: Reals


def of_price_or_rate(
    alternatives: Alternatives, options: Cases, fixed: Reals, total: Reals, contest: Contest, field: str, value: Reals
) -> Crossings:
    """Where each pair's totals cross as the factor `field` of `Cases` moves, with both options stocked anew.

    `total` [option] are today's, `fixed` [option] is the cost of resources in them, and `value` [pair] today's value.
    """

    def lead(pair: Ints, factor: Reals) -> Reals:
        """By how much the best option still leads its rival."""
        asked = np.column_stack([np.append(contest.rival[pair], contest.best[pair]), np.tile(factor, 2)])
        distinct, place = np.unique(asked, axis=0, return_inverse=True)
        option = distinct[:, 0].astype(int)
        totals = alternatives.values(taken(options, option)._replace(**{field: distinct[:, 1]})).total + fixed[option]
        return np.subtract(*totals[place.reshape(2, -1)])

    pair = np.flatnonzero(value > 0).repeat(2)
    far = np.resize([1 / WIDEST_FACTOR, WIDEST_FACTOR], len(pair))
    at_far, today = lead(pair, far), (total[contest.rival] - total[contest.best]).clip(0)
    pair, far, at_far = (own[at_far < -1e-9 * np.abs(total[contest.best[pair]])] for own in (pair, far, at_far))
    factor = _roots(
        lambda which, x: lead(pair[which], x), np.array([np.ones(len(pair)), far]), np.array([today[pair], at_far])
    )
    return Crossings(pair, value[pair], value[pair] * factor)


def of_repair_cost(total: Reals, repairs: Reals, contest: Contest, value: Reals) -> Crossings:
    """A repair's cost has no bearing on the stock, so each total is linear in it, with the slope `repairs` [option].

    The break-even is value + (rival's total - best total) / (best option's repairs - rival's repairs).
    """
    slope = repairs[contest.best] - repairs[contest.rival]
    pair = np.flatnonzero(np.abs(slope) > 1e-9 * repairs[contest.best])
    break_even = value[pair] + (total[contest.rival] - total[contest.best])[pair].clip(0) / slope[pair]
    is_near = (break_even >= value[pair] / WIDEST_FACTOR) & (
        (break_even <= value[pair] * WIDEST_FACTOR) | (value[pair] == 0)
    )
    return taken(Crossings(pair, value[pair], break_even), is_near)


def nearest(crossings: Crossings, contest: Contest) -> Crossings:
    """For each part, the first crossing on the way down and the first on the way up."""
    shift = crossings.break_even - crossings.value
    side = 2 * contest.best[crossings.pair] + (shift > 0)
    order = np.lexsort((np.abs(shift), side))
    return taken(crossings, order[np.diff(side[order], prepend=-1) > 0])


def _roots(function: Callable[[Ints, Reals], Reals], ends: Reals, at_ends: Reals) -> Reals:
    """[root] by false position, given ends [2, root] at which the function is at least 0, and below 0.

    An end that stays has its value scaled down, so that both close in (Anderson and Björck 1973). Each call of the
    function restocks its parts, and these functions are nearly straight, so few are made.
    """
    root, which = _straight_root(ends, at_ends), np.arange(ends.shape[1])
    for _ in range(_MOST_STEPS):
        if not len(which):
            break
        here = function(which, root[which])
        side = (here < 0).astype(int)
        scale = 1 - here / np.where(at_ends[side, which] == 0, np.inf, at_ends[side, which])
        at_ends[1 - side, which] *= np.where(scale > 0, scale, 0.5)
        ends[side, which], at_ends[side, which] = root[which], here
        before, root[which] = root[which], _straight_root(ends[:, which], at_ends[:, which])
        has_moved: Flags = np.abs(root[which] / before - 1) > _PRECISION
        which = which[has_moved]
    return root


def _straight_root(ends: Reals, at_ends: Reals) -> Reals:
    return ends[0] + (ends[1] - ends[0]) * at_ends[0] / (at_ends[0] - at_ends[1])
