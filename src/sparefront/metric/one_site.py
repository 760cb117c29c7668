"""Waiting and stock on hand of a part without inner parts, at a site that is alone. Exact, without simulation.

Failures are a Poisson process whose rate has a gamma factor, and each takes a lot of J units. So the pipeline is
compound negative binomial (Feeney and Sherbrooke 1966). Its generating function is known, and an FFT inverts it. Masses
are damped before the transform, so that a long tail does not wrap round (Grübel and Hermesmeier 1999).
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import expm1, log1p

from sparefront.model.lots import Lots
from sparefront.model.units import Ints, Reals

Spectrum = NDArray[np.complex128]  # [frequency] a generating function's values on a circle

_DAMPING = 1e-8  # of the mass that wraps round
_USUAL_POINTS, _MOST_POINTS = 2048, 1 << 16  # of a grid of stock levels. A longer one has steps of several units.
_STEPS_A_LOT = 8  # a typical lot spans at least this many steps, unless the grid would be too long


class Stream(NamedTuple):
    """Removals whose units all come back after the same time: from repair, from a test, or newly bought."""

    rate: float  # removals a day
    days: float
    is_failure: bool  # failures come in lots and at an uncertain rate; sound units come singly at a known one


class Demand(NamedTuple):
    """All that comes off the machines, of one part under one repair level."""

    streams: Sequence[Stream]
    rate_cv: float
    lots: Lots
    part: int  # its place in `lots`


class Curves(NamedTuple):
    """What to expect at a moment, by inventory position. Between and beyond the points, see `at_positions`."""

    position: Reals  # [point] evenly spaced, from about 0
    waiting: Reals  # [point] removals that wait for their last unit
    backorders: Reals  # [point] units
    pipeline: float  # its mean in units, so that stock on hand = position - pipeline + backorders


def shelf_curves(demand: Demand, most: int, window: tuple[float, float]) -> Curves:
    """The means over the window (first day, last day), for positions up to `most` or until nobody waits.

    Pipelines are empty on day 0, so on day t a resupply time d acts as min(d, t).
    """
    first, last = window
    settled = min(max(first, *(stream.days for stream in demand.streams)), last)
    moments = [(last, last - settled)]
    if settled > first:
        nodes, weights = np.polynomial.legendre.leggauss(6)
        moments += zip(first + (settled - first) * (nodes + 1) / 2, (settled - first) * weights / 2, strict=True)
    grid = _Grid.of(demand, most)
    means = np.zeros((2, len(grid.position)))
    pipeline = 0.0
    for day, days in moments:
        streams = [stream._replace(days=min(stream.days, day)) for stream in demand.streams]
        then = demand._replace(streams=streams)
        mean = _moments(then)[0]
        means += days / (last - first) * np.array(_on_the_grid(then, mean, grid))
        pipeline += days / (last - first) * mean
    waiting, backorders = np.minimum.accumulate(means, axis=1).clip(0)
    return Curves(grid.position, waiting, backorders, pipeline)


def at_positions(position: Reals, curve: Reals, target: Ints, reorder: Ints, removals: Reals) -> Reals:
    """[policy] the mean of a curve f [point] over the inventory positions of policies (reorder r, target S).

    With M `removals` from one order to the next, the position is S for a share 1 / M of the time, and is taken to be
    uniform on r + 1 ... S - 1 otherwise:

        f(S) / M + (1 - 1 / M) (f(r + 1) + ... + f(S - 1)) / (S - r - 1)

    That is exact for single units (Hadley and Whitin 1963) and for geometric lots. The curve is linear between its
    points and flat beyond them.
    """
    at_target = np.interp(target, position, curve)
    if (removals == 1).all():
        return at_target
    step = position[1] - position[0]
    onward = np.append(np.cumsum((curve - curve[-1])[::-1])[::-1], 0) * step
    edges = np.arange(len(onward)) * step + position[0] - (step - 1) / 2
    between = np.interp(reorder + 1, edges, onward) - np.interp(target, edges, onward)
    below_target = curve[-1] + between / np.maximum(target - reorder - 1, 1)
    return at_target / removals + (1 - 1 / removals) * below_target


def removals_an_order(scrapped: Demand, quantity: Ints) -> Reals:
    """[policy] M(Q), the mean number of scrapped lots from one order to the next, where Q = target - reorder.

    M(Q) = m(0) + ... + m(Q - 1), where m is the lots' renewal density, whose generating function is 1 / (1 - f(z))
    (Veinott and Wagner 1965). Far out, each further unit adds 1 / E[J].
    """
    lots, part = scrapped.lots, scrapped.part
    in_lots = sum(own.rate for own in scrapped.streams if own.is_failure) / sum(own.rate for own in scrapped.streams)
    if lots.mean[part] == 1 or not in_lots:
        return quantity.astype(float)
    step = max(1, int(_typical_lot(lots, part) / _STEPS_A_LOT))
    grid = _Grid(lots, part, step, min(int(quantity.max()) // step + 2, _USUAL_POINTS))
    removals = grid.masses(1 / (1 - in_lots * grid.lot - (1 - in_lots) * grid.unit)).cumsum()
    beyond = (quantity - 1 - grid.position[-1]).clip(0) / (in_lots * lots.mean[part] + 1 - in_lots)
    return np.where(quantity > 1, np.interp(quantity - 1, grid.position, removals).clip(1) + beyond, 1)


class _Grid:
    """Numbers of units in steps. A lot between two steps is shared between them, which keeps its mean.

    `below` is room for negative numbers, in steps. It rules damping out, so the points must then hold the whole tail.
    """

    def __init__(self, lots: Lots, part: int, step: int, points: int, below: int = 0) -> None:
        self.step, self.below = step, below
        self.length = next_fast_len(points + (below or points // 2 + 8), real=True)
        self.position: Reals = np.arange(points, dtype=float) * step + (step - 1) / 2
        self.damping = (1 if below else _DAMPING) ** (np.arange(self.length) / self.length)
        z = self.damping[1] * np.exp(-2j * np.pi / self.length * np.arange(self.length // 2 + 1))
        self.unit: Spectrum = 1 + (z - 1) / step
        self.lot = self.unit
        if lots.mean[part] > 1:
            self.lot = rfft(lots.chances(part, self.length, step) * self.damping)

    @staticmethod
    def of(demand: Demand, most: int) -> "_Grid":
        lots, part = demand.lots, demand.part
        reach, below = _reach(demand), 0.0
        if _overtakes(demand):
            longest = max(stream.days for stream in demand.streams)
            returning = [stream._replace(days=longest - stream.days) for stream in demand.streams]
            below = _reach(demand._replace(streams=returning))
        else:
            reach = min(reach, most)
        span = reach + below
        step = int(max(min(span / _USUAL_POINTS, _typical_lot(lots, part) / _STEPS_A_LOT), span / _MOST_POINTS + 1))
        return _Grid(lots, part, step, int(reach) // step + 2, math.ceil(below / step))

    def masses(self, spectrum: Spectrum) -> Reals:
        """[point] the masses that have this generating function. Those of negative numbers count with 0."""
        masses = irfft(spectrum, self.length) / self.damping
        masses[0] += masses[self.length - self.below :].sum()
        return np.asarray(masses[: len(self.position)])


def _on_the_grid(demand: Demand, mean: float, grid: _Grid) -> tuple[Reals, Reals]:
    """[point] the removals that wait, and the expected backorders, at each position S in the steady state.

    Removals are served oldest first. One has waited longer than w if X(w) - Y(w) + own(w) > S, where X(w) are the units
    of earlier removals that are not back by then, Y(w) those of later removals that are, and own(w) its own unless they
    are back. By Little's law the number that wait is the sum over the streams k of

        rate_k x integral over w of P(X(w) - Y(w) + own_k(w) > S).

    Given the rate's factor g, X - Y has the generating function exp(g A(w)), where for lots f_k and times d_k

        A(w) = sum of rate_k (max(d_k - w, 0) (f_k(z) - 1) + max(w - d_k, 0) (f_k(1 / z) - 1)).

    The mean of exp(g A) is H(A) = (1 - c^2 A)^(-1 / c^2), for a rate_cv c. A removal is likelier where g is high, so it
    sees the mean of g exp(g A), which is H'(A). Between two resupply times A is linear, so the integral of H' is the
    length of the interval times (H(A0) - H(A1)) / (A0 - A1).
    """
    streams, spread = demand.streams, _spread(demand)
    if not _overtakes(demand):
        # Then only the mean time counts, by Palm's theorem.
        days = sum(stream.rate * stream.days for stream in streams) / sum(stream.rate for stream in streams)
        streams = [stream._replace(days=days) for stream in streams]
    times = sorted({0.0, *(stream.days for stream in streams)})
    lot = [grid.lot if stream.is_failure else grid.unit for stream in streams]

    def exponent(wait: float) -> Spectrum:
        terms = (
            stream.rate * abs(stream.days - wait) * ((own if wait <= stream.days else own.conj()) - 1)
            for stream, own in zip(streams, lot, strict=True)
        )
        return np.asarray(sum(terms))

    def mixed(a: Spectrum) -> Spectrum:
        """H(A) - 1, which keeps its digits where failures are rare."""
        return np.asarray(expm1(-log1p(-spread * a) / spread if spread > 1e-8 else a))

    a = [exponent(wait) for wait in times]
    h = [mixed(own) if own.any() else own for own in a]
    waiting = np.zeros_like(grid.unit)
    for (start, end), (a0, a1), (h0, h1) in zip(pairwise(times), pairwise(a), pairwise(h), strict=True):
        own = sum(stream.rate * (f if start < stream.days else 1) for stream, f in zip(streams, lot, strict=True))
        is_flat = np.abs(a0 - a1) <= 1e-7 * np.abs(a0).clip(max=1) + 1e-100
        slope = np.where(is_flat, (1 + h0) / (1 - spread * a0), (h0 - h1) / np.where(is_flat, 1, a0 - a1))
        waiting += (end - start) * slope * own
    without_stock = times[-1] * sum(stream.rate for stream in streams)
    # EBO(S) = E[X] - P(X > 0) - ... - P(X > S - 1)
    above = -grid.masses(h[0]).cumsum()
    backorders = mean - (above.cumsum() - above) * grid.step - above * (grid.step - 1) / 2
    return without_stock - grid.masses(waiting).cumsum(), backorders


def _overtakes(demand: Demand) -> bool:
    """Whether it matters which removal a returning unit serves: with lots, and several resupply times."""
    return bool(demand.lots.mean[demand.part] > 1) and len({stream.days for stream in demand.streams}) > 1


def _spread(demand: Demand) -> float:
    """c^2. Sound units are taken to share the rate's factor, with c lowered so that the pipeline keeps its variance.

    That is the one approximation here, and it needs both an uncertain rate and a no_fault_share.
    """
    lot = demand.lots.mean[demand.part]
    failed = sum(stream.rate * stream.days * lot for stream in demand.streams if stream.is_failure)
    sound = sum(stream.rate * stream.days for stream in demand.streams if not stream.is_failure)
    return float(demand.rate_cv * failed / max(failed + sound, 1e-300)) ** 2


def _moments(demand: Demand) -> tuple[float, float]:
    """The pipeline's mean m = sum of rate x days x E[J], and its variance, sum of rate x days x E[J^2] + (c m)^2."""
    lots, part = demand.lots, demand.part
    failed = sum(stream.rate * stream.days for stream in demand.streams if stream.is_failure)
    sound = sum(stream.rate * stream.days for stream in demand.streams if not stream.is_failure)
    units = failed * lots.mean[part]
    return float(units + sound), float(failed * lots.mean_square[part] + sound + (demand.rate_cv * units) ** 2)


def _reach(demand: Demand) -> float:
    """A number of units that the pipeline and one more lot exceed less than about once in ten million."""
    mean, variance = _moments(demand)
    largest_lot = demand.lots.most[demand.part].max(initial=1)
    return mean + 6 * math.sqrt(variance) + 14 * variance / max(mean, 1e-300) + 2 * float(largest_lot)


def _typical_lot(lots: Lots, part: int) -> float:
    """About the geometric mean, which a few huge lots do not move."""
    if lots.is_geometric[part]:
        return float(lots.mean[part]) / 2
    return math.exp(lots.chance[part] @ np.log((lots.least[part] + lots.most[part]) / 2))
