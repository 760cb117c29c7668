"""Expected backorders of single units under one-for-one ordering, and the best stock by marginal analysis.

The pipeline X is negative binomial with a given mean and variance, or Poisson where they are equal (Graves 1985).
Most stock levels are small, so the figures come from a recursion that adds one unit at a time. Where that would take
long, `loss_functions` jumps ahead.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparefront.metric.loss_functions import Backorders, closed_form_backorders, probability
from sparefront.metric.moments import dispersion_of
from sparefront.model.units import Flags, Reals

_LARGE_MEAN = 25  # from here on, the recursion starts six standard deviations below the mean and not at 0
_MOST_STEPS = 1000
_NEGLIGIBLE = 1e-13


class StockChoice(NamedTuple):
    """What a stock level s is chosen by: least `unit` x s + `backorder` x E[B] + `overdispersion` x (Var[B] - E[B]).

    Each is [row, site]; the first three are money.
    """

    unit: Reals
    backorder: Reals
    overdispersion: Reals
    least: Reals
    most: Reals


def backorders_at(mean: Reals, overdispersion: Reals, stock: Reals) -> Backorders:
    """EBO(s) = E[max(X - s, 0)] and its companions (Sherbrooke 2004, chapter 2). The arrays broadcast."""
    arrays = np.broadcast_arrays(mean, overdispersion, stock)
    mean, overdispersion, stock = (array.reshape(-1, 1) for array in arrays)
    dispersion = dispersion_of(mean, overdispersion)
    start = _first_stock(mean, dispersion, stock)
    is_far = (stock - start)[:, 0] > _MOST_STEPS
    start[is_far] = stock[is_far]
    found = _add_units(mean, dispersion, start, is_far, lambda now, _, __, wanted: now[:, 0] < wanted[:, 0], stock)
    return Backorders(*(values.reshape(arrays[0].shape) for values in found[1:]))


def best_stock(mean: Reals, overdispersion: Reals, choice: StockChoice) -> tuple[Reals, Backorders]:
    """Marginal analysis: adds units while one removes more than it costs (Sherbrooke 2004, chapter 2).

    EBO is convex in s, so the first unit that does not pay is the end. All arrays are [row, site], and the sites of a
    row share one stock level.
    """
    dispersion = dispersion_of(mean, overdispersion)
    # Far below the mean each unit removes one backorder, so there all pay or none does.
    none_pays = (choice.backorder - choice.unit).sum(axis=1, keepdims=True) <= 0
    ceiling = np.where(none_pays, choice.least, choice.most)[:, :1]
    start, is_far = _first_stock(mean, dispersion, ceiling), np.zeros(len(mean), bool)
    if choice.most.max(initial=0) > _MOST_STEPS:
        tail = (mean + 6 * np.sqrt(mean * (1 + dispersion)) + 25 * dispersion).max(axis=1)
        is_far = np.maximum(np.minimum(tail, choice.most[:, 0]), choice.least[:, 0]) - start[:, 0] > _MOST_STEPS
        start[is_far] = _bisected(mean[is_far], overdispersion[is_far], StockChoice(*(own[is_far] for own in choice)))
    stock, *found = _add_units(mean, dispersion, start, is_far, _pays, *choice)
    return stock, Backorders(*found)


def _pays(stock: Reals, fewer: Reals, less_overdispersion: Reals, *choice: Reals) -> Flags:
    """[row] whether to add a unit that takes these amounts off the backorders' mean and overdispersion."""
    unit, backorder, overdispersion, least, most = choice
    gain = (backorder * fewer + overdispersion * less_overdispersion - unit).sum(axis=1)
    worth_it = (gain > 0) & (fewer.max(axis=1) > 1e-11)
    return (stock[:, 0] < least[:, 0]) | (worth_it & (stock[:, 0] < most[:, 0]))


def _bisected(mean: Reals, overdispersion: Reals, choice: StockChoice) -> Reals:
    """[row, 1] the first stock level at which one more unit does not pay."""
    low, high = choice.least[:, 0].astype(float), choice.most[:, 0].astype(float)
    while (low < high).any():
        middle = np.floor((low + high) / 2)
        stock = np.broadcast_to(middle[:, None], mean.shape)
        after = closed_form_backorders(mean, overdispersion, stock + 1)
        less = _fall_in_overdispersion(after.expected + after.stockout, after.expected, after.stockout)
        pays = _pays(stock, after.stockout, less, *choice) & (low < high)
        low, high = np.where(pays, middle + 1, low), np.where(pays, high, middle)
    return low[:, None]


def _fall_in_overdispersion(before: Reals, after: Reals, fewer: Reals) -> Reals:
    """From s to s + 1, E[B (B - 1)] falls by 2 EBO(s + 1), and EBO^2 by P(X > s) (EBO(s) + EBO(s + 1))."""
    return 2 * after - fewer * (before + after)


def _first_stock(mean: Reals, dispersion: Reals, ceiling: Reals) -> Reals:
    """[row, site] a stock level, at most the ceiling [row, 1], below which the shelf is as good as always empty."""
    stock = np.zeros_like(mean)
    if (large := np.flatnonzero(mean.min(axis=1) > _LARGE_MEAN)).size:
        lowest = np.floor(mean[large] - 6 * np.sqrt(mean[large] * (1 + dispersion[large])))
        stock[large] = np.minimum(lowest.min(axis=1, keepdims=True), ceiling[large]).clip(0)
    return stock


def _add_units(
    mean: Reals, dispersion: Reals, stock: Reals, is_far: Flags, goes_on: Callable[..., Flags], *given: Reals
) -> Reals:
    """[5, row, site] the stock and its `Backorders`, once `goes_on` says no more. It gets `given` after the gains.

    The rows start at `stock`, which is that of `_first_stock` unless `is_far`. Each step is

        P(X = s + 1) = P(X = s) (m + d s) / ((1 + d) (s + 1))
        EBO(s + 1) = EBO(s) - P(X > s)
    """
    first, ratio = mean / (1 + dispersion), dispersion / (1 + dispersion)
    chance = np.exp(-mean / dispersion * np.log1p(dispersion))
    if (ahead := np.flatnonzero(stock[:, 0])).size:
        chance[ahead] = probability(mean[ahead], dispersion[ahead], stock[ahead])
    state = [stock, mean - stock, mean * dispersion + stock, np.ones_like(mean), np.zeros_like(mean)]
    if is_far.any():
        there = closed_form_backorders(mean[is_far], (mean * dispersion)[is_far], stock[is_far])
        for values, own in zip(state[1:], there, strict=True):
            values[is_far] = own

    result, rows, rest = np.empty((len(state), *mean.shape)), np.arange(len(mean)), [chance, first, ratio, *given]
    while len(rows):
        stock, expected, overdispersion, stockout, _ = state
        chance, first, ratio = rest[:3]
        fewer = np.maximum(stockout - chance, 0)
        after = np.maximum(expected - fewer, 0)
        less_overdispersion = _fall_in_overdispersion(expected, after, fewer)
        more = goes_on(stock, fewer, less_overdispersion, *rest[3:])
        following = [stock + 1, after, overdispersion - less_overdispersion, fewer, chance]
        rest[0] = chance * (first + stock * ratio) / following[0]
        if not more.all():
            done, kept = np.flatnonzero(~more), np.flatnonzero(more)
            for column, values in zip(result, state, strict=True):
                column[rows[done]] = values[done]
            rows, following, rest = rows[kept], [own[kept] for own in following], [own[kept] for own in rest]
        state = following
    result[1:4] *= result[1] > _NEGLIGIBLE * mean  # what is left of the subtractions is rounding
    return result
