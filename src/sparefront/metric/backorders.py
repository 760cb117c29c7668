"""Expected backorders of single units under one-for-one ordering, and the best stock by marginal analysis.

The pipeline X is negative binomial with a given mean and variance, or Poisson where they are equal (Graves 1985).
Most stock levels are small, so the figures come from a recursion that adds one unit at a time. Where that would take
long, `loss_functions` jumps ahead.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.loss_functions import Backorders, closed_form_backorders, probability
from sparefront.metric.moments import dispersion_of
from sparefront.metric.recursion import ADD_UNITS, LEAST_FALL, Shelves, fall_in_overdispersion
from sparefront.model.units import Flags, Reals

_LARGE_MEAN = 25  # from here on, the recursion starts six standard deviations below the mean and not at 0
_MOST_STEPS = 1000
_NONE = np.zeros((0, 1))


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
    start, is_far = _first_stock(mean, dispersion, stock), None
    if stock.max(initial=0) > _MOST_STEPS:
        is_far = (stock - start)[:, 0] > _MOST_STEPS
        start[is_far] = stock[is_far]
    found = _add_units(mean, dispersion, start, is_far, StockChoice(_NONE, _NONE, _NONE, stock, _NONE))
    return Backorders(*found[1:].reshape(len(found) - 1, *arrays[0].shape))


def best_stock(mean: Reals, overdispersion: Reals, choice: StockChoice) -> tuple[Reals, Backorders]:
    """Marginal analysis: adds units while one removes more than it costs (Sherbrooke 2004, chapter 2).

    EBO is convex in s, so the first unit that does not pay is the end. All arrays are [row, site], and the sites of a
    row share one stock level.
    """
    dispersion = dispersion_of(mean, overdispersion)
    # Far below the mean each unit removes one backorder, so there all pay or none does.
    none_pays = (choice.backorder - choice.unit).sum(axis=1, keepdims=True) <= 0
    ceiling = np.where(none_pays, choice.least, choice.most)[:, :1]
    start, is_far = _first_stock(mean, dispersion, ceiling), None
    if choice.most.max(initial=0) > _MOST_STEPS:
        tail = (mean + 6 * np.sqrt(mean * (1 + dispersion)) + 25 * dispersion).max(axis=1)
        is_far = np.maximum(np.minimum(tail, choice.most[:, 0]), choice.least[:, 0]) - start[:, 0] > _MOST_STEPS
        start[is_far] = _bisected(mean[is_far], overdispersion[is_far], StockChoice(*(own[is_far] for own in choice)))
    stock, *found = _add_units(mean, dispersion, start, is_far, choice)
    return stock, Backorders(*found)


def _bisected(mean: Reals, overdispersion: Reals, choice: StockChoice) -> Reals:
    """[row, 1] the first stock level at which one more unit does not pay."""
    low, high = choice.least[:, 0].astype(float), choice.most[:, 0].astype(float)
    while (low < high).any():
        middle = np.floor((low + high) / 2)
        stock = np.broadcast_to(middle[:, None], mean.shape)
        after = closed_form_backorders(mean, overdispersion, stock + 1)
        less = fall_in_overdispersion(after.expected + after.stockout, after.expected, after.stockout)
        gain = (choice.backorder * after.stockout + choice.overdispersion * less - choice.unit).sum(axis=1)
        pays = (gain > 0) & (after.stockout.max(axis=1) > LEAST_FALL) & (low < high)
        low, high = np.where(pays, middle + 1, low), np.where(pays, high, middle)
    return low[:, None]


def _first_stock(mean: Reals, dispersion: Reals, ceiling: Reals) -> Reals:
    """[row, site] a stock level, at most the ceiling [row, 1], below which the shelf is as good as always empty."""
    stock = np.zeros_like(mean)
    if mean.max(initial=0) > _LARGE_MEAN:
        large = np.flatnonzero(mean.min(axis=1) > _LARGE_MEAN)
        lowest = np.floor(mean[large] - 6 * np.sqrt(mean[large] * (1 + dispersion[large])))
        stock[large] = np.minimum(lowest.min(axis=1, keepdims=True), ceiling[large]).clip(0)
    return stock


def _add_units(mean: Reals, dispersion: Reals, stock: Reals, is_far: Flags | None, choice: StockChoice) -> Reals:
    """[5, row, site] the stock at which `recursion.add_units` ends, and its `Backorders`.

    The rows start at `stock`, which is that of `_first_stock` unless `is_far`.
    """
    chance, found = np.exp(-mean / dispersion * np.log1p(dispersion)), np.empty((5, *mean.shape))
    if stock.any():
        ahead = np.flatnonzero(stock[:, 0])
        chance[ahead] = probability(mean[ahead], dispersion[ahead], stock[ahead])
    found[0], found[1], found[2], found[3], found[4] = stock, mean - stock, mean * dispersion + stock, 1, 0
    if is_far is not None and is_far.any():
        found[1:, is_far] = closed_form_backorders(mean[is_far], (mean * dispersion)[is_far], stock[is_far])
    return ADD_UNITS(Shelves(found, chance, mean, dispersion, **choice._asdict())).found
