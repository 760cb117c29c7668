"""The unit price, failure rate and repair cost at which a part's best repair level would change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparefront.metric.rows import taken
from sparefront.model.units import Flags, Ints, Reals

WIDEST_FACTOR = 10  # break-evens are sought up to this many times today's value, and as far down
_PRECISION, _MOST_STEPS = 0.01, 6

# Given options [case] and factors [price and rate, case], their totals [case].
Totals = Callable[[Ints, Reals], Reals]


class Contest(NamedTuple):
    """The options that could take the place of their parts' best ones. Each is [pair]."""

    rival: Ints  # an option
    best: Ints  # an option
    lead: Reals  # the rival's total less the best one's, today


class Crossings(NamedTuple):
    """Each is [crossing]."""

    pair: Ints
    value: Reals  # today's
    break_even: Reals


def of_price_and_rate(contest: Contest, values: Reals, totals: Totals, rough: Totals) -> list[Crossings]:
    """Where each pair's `totals` cross as the price moves, and as the rate does. `values` [2, pair] are today's.

    `totals` may be slow, so the search starts where their `rough` estimates cross. It is made in both directions.
    """
    quantity, pair = (own.repeat(2) for own in np.nonzero(values > 0))
    far = np.resize([1 / WIDEST_FACTOR, WIDEST_FACTOR], len(pair))

    def lead(of: Totals, which: Ints, factor: Reals) -> Reals:
        """By how much the best option still leads its rival, in the searches of these numbers."""
        factors = np.where(quantity[which] == np.arange(2)[:, None], factor, 1)
        asked = np.vstack([np.append(contest.rival[pair[which]], contest.best[pair[which]]), np.tile(factors, 2)])
        distinct, place = np.unique(asked, axis=1, return_inverse=True)
        rival, best = of(distinct[0].astype(int), distinct[1:])[place.reshape(2, -1)]
        return (rival - best) * (np.abs(rival - best) > 1e-9 * np.abs(best))

    def roots(of: Totals, start: Reals) -> Reals:
        """[search] the factor at which the lead is lost; NaN if it never is."""
        found, at_far = np.full(len(pair), np.nan), lead(of, np.arange(len(pair)), far)
        lost = np.flatnonzero(at_far < 0)
        ends, at_ends = np.array([np.ones(len(lost)), far[lost]]), np.array([contest.lead[pair[lost]], at_far[lost]])
        found[lost] = _roots(lambda which, factor: lead(of, lost[which], factor), ends, at_ends, start[lost])
        return found

    factor = roots(rough, np.full(len(pair), np.nan))
    factor = factor if totals is rough else roots(totals, factor)
    crossings = Crossings(pair, values[quantity, pair], values[quantity, pair] * factor)
    return [taken(crossings, (quantity == own) & np.isfinite(factor)) for own in range(2)]


def of_repair_cost(contest: Contest, value: Reals, repairs: Reals) -> Crossings:
    """A repair's cost has no bearing on the stock, so each total is linear in it, with the slope `repairs` [option].

    The break-even is value + (rival's total - best total) / (best option's repairs - rival's repairs).
    """
    slope = repairs[contest.best] - repairs[contest.rival]
    pair = np.flatnonzero(np.abs(slope) > 1e-9 * repairs[contest.best])
    value, break_even = value[pair], value[pair] + contest.lead[pair] / slope[pair]
    is_near = (break_even >= value / WIDEST_FACTOR) & ((break_even <= value * WIDEST_FACTOR) | (value == 0))
    return taken(Crossings(pair, value, break_even), is_near)


def nearest(crossings: Crossings, contest: Contest) -> Crossings:
    """For each part, the first crossing on the way down and the first on the way up."""
    shift = crossings.break_even - crossings.value
    side = 2 * contest.best[crossings.pair] + (shift > 0)
    order = np.lexsort((np.abs(shift), side))
    return taken(crossings, order[np.diff(side[order], prepend=-1) > 0])


def _roots(function: Callable[[Ints, Reals], Reals], ends: Reals, at_ends: Reals, start: Reals) -> Reals:
    """[root] by false position, given ends [2, root] at which the function is at least 0, and below 0.

    An end that stays has its value scaled down, so that both close in (Anderson and Björck 1973). `start` [root] is
    the first point to try, or NaN.
    """
    root, which = np.where(np.isnan(start), _straight_root(ends, at_ends), start), np.arange(len(start))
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
