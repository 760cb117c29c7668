"""Backorders of one shelf whose pipeline is negative binomial, as in VARI-METRIC (Graves 1985; Sherbrooke 1986).

A pipeline is given by its mean and its *excess*, the variance less the mean. Both add up over independent parts, and
a binomial share f of a count has f times its mean and f squared times its excess.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from sparefront.model.units import Flags, Ints, Reals

_LARGE_MEAN = 25  # from here on, the walk starts a little below the mean and not at 0
_NEGLIGIBLE = 1e-13


class Shelf(NamedTuple):
    stock: Reals
    backorders: Reals
    excess: Reals  # of the backorders
    empty: Reals  # P(pipeline >= stock)
    last_unit: Reals  # P(pipeline = stock - 1)


def shelf_at(mean: Reals, excess: Reals, stock: Reals) -> Shelf:
    mean, excess, stock = np.broadcast_arrays(mean, excess, stock)
    wanted = stock.reshape(-1, 1)
    shelf = _walk(mean.reshape(-1, 1), excess.reshape(-1, 1), wanted, _below, wanted)
    return Shelf(stock, *(values.reshape(mean.shape) for values in shelf[1:]))


def _below(stock: Reals, _fewer: Reals, _less_excess: Reals, wanted: Reals) -> Flags:
    return stock[:, 0] < wanted[:, 0]


def best_shelf(mean: Reals, excess: Reals, costs: tuple[Reals, Reals, Reals], least: Ints, most: Ints) -> Shelf:
    """Marginal analysis for shelves [..., site] that share one stock level along the last axis.

    The costs are those of a unit of stock, of a backorder and of a unit of the backorders' excess.
    """

    def pays(stock: Reals, fewer: Reals, less_excess: Reals, *given: Reals) -> Flags:
        unit, backorder, of_excess, least, most = given
        gain = (backorder * fewer + of_excess * less_excess - unit).sum(axis=1)
        worth_it = (gain > 0) & (fewer.max(axis=1) > 1e-11)
        return (stock[:, 0] < least[:, 0]) | (worth_it & (stock[:, 0] < most[:, 0]))

    arrays = np.broadcast_arrays(mean, excess, *costs, least, most)
    mean, excess, *given = (array.reshape(-1, array.shape[-1]) for array in arrays)
    # Far below the mean each unit removes one backorder, so there all pay or none does.
    none_pays = (given[1] - given[0]).sum(axis=1, keepdims=True) <= 0
    shelf = _walk(mean, excess, np.where(none_pays, given[3], given[4])[:, :1], pays, *given)
    return Shelf(*(values.reshape(arrays[0].shape) for values in shelf))


def _walk(mean: Reals, excess: Reals, ceiling: Reals, goes_on: Callable[..., Flags], *given: Reals) -> Shelf:
    """Adds one unit at a time to each row [row, site] for as long as `goes_on` says, but not beyond the ceiling."""
    # P(n + 1) = P(n) (first + n x ratio) / (n + 1) holds for the negative binomial, and for the Poisson at ratio 0.
    spread = np.maximum(excess / np.maximum(mean, 1e-300), 1e-7)
    first, ratio = mean / (1 + spread), spread / (1 + spread)
    chance = np.exp(-mean / spread * np.log1p(spread))
    stock = np.zeros_like(mean)
    if (large := np.flatnonzero(mean.min(axis=1) > _LARGE_MEAN)).size:
        m, v = mean[large], spread[large]
        start = np.minimum(np.floor(m - 6 * np.sqrt(m * (1 + v))).min(axis=1, keepdims=True), ceiling[large]).clip(0)
        ways = -betaln(m / v, start + 1) - np.log(m / v + start)  # a difference of gammaln loses too many digits
        stock[large], chance[large] = start, np.exp(ways - m / v * np.log1p(v) + start * np.log(ratio[large]))
    short = mean - stock
    state = [stock, short, mean * spread + stock, np.ones_like(mean), np.zeros_like(mean)]
    result, rows, rest = np.empty((len(state), *mean.shape)), np.arange(len(mean)), [chance, first, ratio, *given]
    while len(rows):
        stock, short, excess, empty, _ = state
        chance, first, ratio = rest[:3]
        beyond = np.maximum(empty - chance, 0)
        after = np.maximum(short - beyond, 0)
        less_excess = 2 * after - beyond * (short + after)
        more = goes_on(stock, beyond, less_excess, *rest[3:])
        following = [stock + 1, after, excess - less_excess, beyond, chance]
        rest[0] = chance * (first + stock * ratio) / following[0]
        if not more.all():
            done, kept = np.flatnonzero(~more), np.flatnonzero(more)
            for column, values in zip(result, state, strict=True):
                column[rows[done]] = values[done]
            rows, following, rest = rows[kept], [v[kept] for v in following], [v[kept] for v in rest]
        state = following
    result[1:4] *= result[1] > _NEGLIGIBLE * mean  # what is left of the subtractions is rounding
    return Shelf(*result)
