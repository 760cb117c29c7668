"""For a part whose demands come in lots: what a stock of s units does when n demands are in the pipeline.

Demands are served oldest first, and each waits for its last unit. With lots J1, J2, ... and their sums S(n), the j-th
demand waits if S(j) > s. So the number that wait is

    W = max(n - K, 0), where K is the number of demands that s units cover: P(K < j) = P(S(j) > s).

This is the compound Poisson model (Feeney and Sherbrooke 1966; Muckstadt 2005, chapter 3), counted in demands. Both n
and s are tabulated at every small value and ever more thinly beyond, so a table does not grow with the size of a lot.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft
from scipy.special import gammaincc

from sparefront.metric.one_site import Demand, Stream, removals_an_order
from sparefront.model.lots import Lots
from sparefront.model.units import Reals

# The columns of a table: E[W], E[W (W - 1)], E[max(S(n) - s, 0)], n E[W], P(n >= K) and P(n = K - 1).
WAITING, PAIRS, UNIT_BACKORDERS, TIMES_COUNT, STOCKOUT, LAST_DEMAND = range(6)

_POINTS = 512  # of the lattice on which lots are convolved
_DAMPING = 1e-10  # of the mass that the Fourier transform wraps round; smaller chances are rounding


class LotDemand(NamedTuple):
    """All that a part's table depends on. It can be hashed, so that studies with the same part share its table."""

    mean: float  # this and the bins are the part's row of `Lots`
    least: tuple[int, ...]
    most: tuple[int, ...]
    chance: tuple[float, ...]
    share: float  # of its removals that are its own failures; the others take one unit
    rate_cv: float
    bound: int  # its greatest target

    @property
    def lots(self) -> Lots:
        return Lots(np.array([self.mean]), *(np.array([bins]) for bins in (self.least, self.most, self.chance)))


class LotTable(NamedTuple):
    demands: Reals  # [count] n
    stock: Reals  # [stock] s
    columns: Reals  # [count, column, stock]
    mean_lot: float  # E[J] over all its removals
    demands_an_order: Reals  # [stock] from one order to the next, if s is the order quantity


@lru_cache(1024)
def lot_table(demand: LotDemand, most_demands: int) -> LotTable:
    """For up to `most_demands` in the pipeline, and up to twice the part's bound in stock."""
    lots, share = demand.lots, demand.share
    mean, square = (share * float(own[0]) + 1 - share for own in (lots.mean, lots.mean_square))
    relative = min(demand.rate_cv, 0.3) / 6

    # Steps are at most a standard deviation of the pipeline, and mostly a third of one.
    count = _grid(most_demands, lambda n: max(min(max(n**0.5 / 3, n / 100), n**0.5), n * relative), beyond=3)
    stock = _grid(2 * demand.bound, lambda s: min(s / 16, max((s * square / mean) ** 0.5 / 3, s * relative, s / 100)))
    usual = lots.most[0][lots.chance[0] >= 0.1]  # waiting falls in steps at the multiples of a usual lot
    stock = np.union1d(stock, np.minimum(np.outer(usual, np.arange(1, 5)), stock[-1]))

    # A lattice adds variance to each lot, which tells in long sums; but those are nearly gamma.
    few = int(np.searchsorted(count, min(64 * math.sqrt(square) / mean, 256), "right"))
    pieces = _convolved(lots, share, mean, count[:few], stock), _gamma(lots, share, mean, square, count[few:], stock)
    exceeds, unit_backorders = np.concatenate(pieces, axis=1)
    exceeds = np.minimum.accumulate(np.maximum.accumulate(exceeds.clip(0, 1)), axis=1)
    exceeds *= exceeds > 10 * _DAMPING

    waiting = _running_sum(exceeds, count)  # E[W] = P(S(1) > s) + ... + P(S(n) > s)
    covers = np.diff(exceeds, axis=0) / np.diff(count)[:, None]  # P(K = n)
    pairs = 2 * (_running_sum(waiting, count) - waiting)
    columns = waiting, pairs, unit_backorders.clip(0), count[:, None] * waiting, exceeds[:-1] + covers, covers[1:]
    scrapped = Demand([Stream(share, 0, True), Stream(1 - share, 0, False)], 0, lots, 0)
    an_order = removals_an_order(scrapped, stock.astype(np.int64))
    return LotTable(count[:-2], stock, np.stack([own[: len(count) - 2] for own in columns], axis=1), mean, an_order)


def _grid(last: int, step_at: Callable[[int], float], beyond: int = 1) -> Reals:
    """Whole numbers from 0, with this many points past `last`."""
    points = [0]
    while len(points) <= beyond or points[-beyond] <= last:
        points.append(points[-1] + max(1, int(step_at(points[-1]))))
    return np.array(points, float)


def _running_sum(values: Reals, count: Reals) -> Reals:
    """[count, stock] f(1) + ... + f(n), with f linear between the tabulated counts."""
    gap = np.diff(count)[:, None]
    pieces = gap * values[1:] - (gap - 1) / 2 * np.diff(values, axis=0)
    return np.vstack([0 * values[:1], pieces.cumsum(axis=0)])


def _convolved(lots: Lots, share: float, mean: float, count: Reals, stock: Reals) -> Reals:
    """[2, count, stock] P(S(n) > s) and E[max(S(n) - s, 0)], from powers of the lot's generating function.

    Only lots up to s matter to P(S(n) <= s). So small stock levels get a lattice of single units, and each further
    range one that is four times as coarse. Damping is as in Grübel and Hermesmeier (1999).
    """
    result = np.zeros((2, len(count), len(stock)))
    first, step = 0, 1
    while first < len(stock):
        points = min(_POINTS, 1 << (int(stock[-1]) // step + 2).bit_length())
        damping = _DAMPING ** (np.arange(points) / (2 * points))
        chances = share * lots.chances(0, points, step)
        chances[:2] += (1 - share) * np.array([1 - 1 / step, 1 / step])
        powers = np.vander(rfft(chances * damping, 2 * points), int(count[-1]) + 1, increasing=True).T
        exceeds = 1 - (irfft(powers[count.astype(int)])[:, :points] / damping).cumsum(axis=1)
        beyond = count[:, None] * mean - step * (exceeds.cumsum(axis=1) - exceeds)

        here = slice(first, int(np.searchsorted(stock, (points - 2) * step, "right")))
        for own, values, offset in zip(result, (exceeds, beyond), ((step - 1) / 2, 0), strict=True):
            weight, point = np.modf((stock[here] - offset) / step)
            own[:, here] = values[:, point.astype(int)] * (1 - weight) + values[:, point.astype(int) + 1] * weight
        first, step = here.stop, 4 * step
    result[0, 1, 1:] = share * lots.survival(np.zeros(1, int), stock[None, 1:])[0]
    return result


def _gamma(lots: Lots, share: float, mean: float, square: float, count: Reals, stock: Reals) -> Reals:
    """The same for long sums, from the gamma distribution of their mean and variance.

    A heavy tail is longer than the gamma's. Far out it is that of one huge lot among ordinary ones: n P(J > s - n m).
    """
    scale, total = max(square / mean - mean, 1e-6 * mean), count[:, None] * mean
    shape, level = total / scale, stock / scale
    over = stock - total
    one_huge_lot = count[:, None] * share * np.interp(over, stock, lots.survival(np.zeros(1, int), stock[None])[0])
    exceeds = np.maximum(
        gammaincc(shape, level + 0.5 / scale), one_huge_lot * (over > 3 * np.sqrt(count * square)[:, None])
    )
    return np.stack([exceeds, total * gammaincc(shape + 1, level) - stock * gammaincc(shape, level)])
