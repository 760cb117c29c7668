"""Waiting demands of one part whose demands come in lots, and its best stock.

The number N of demands in the pipeline is negative binomial, as the units are in VARI-METRIC, and each figure is the
mean over N of its column in `lot_tables`: E[W] = sum over n of P(N = n) E[W | n, s]. With one resupply time that is
exact at a site that is alone.

Demands that a supplier keeps waiting are not typical: a large lot is likelier to wait, and part of it may have been
shipped. If their mean size is c times the usual, stock covers them as s / c would cover usual ones. So a figure f is

    (1 - p) f(s) + p f(s / c), where p is the share of N that is delayed.

Geometric lots have no memory, so for them c = 1. Pipelines are [moment, row], and the other arrays [row].
"""

from collections.abc import Iterator

import numpy as np

from sparefront.metric.backorders import StockChoice
from sparefront.metric.lot_tables import PAIRS, UNIT_BACKORDERS, WAITING, LotDemand, LotTable, lot_table
from sparefront.metric.moments import MEAN, OVERDISPERSION, RATE_SD, UNITS, Moments, dispersion_of
from sparefront.model.units import Reals

_VALUES_AT_ONCE = 400_000
_FEWEST_DEMANDS = 32  # that a table holds; a longer one holds four times as many


def waiting_demands(demand: LotDemand, pipeline: Moments, delayed: Moments, stock: Reals, quantity: Reals) -> Reals:
    """[6, row] the four moments of the waiting demands, P(N >= K) and P(N = K - 1). `delayed` is part of `pipeline`.

    The inventory position runs from `stock` to stock + quantity - 1.
    """
    result = np.empty((6, len(stock)))
    for rows, table, curves in _curves(demand, pipeline):
        result[:, rows] = _at_stock(table, curves, pipeline[:, rows], delayed[:, rows], stock[rows], quantity[rows])
    return result


def best_lot_stock(
    demand: LotDemand, pipeline: Moments, delayed: Moments, choice: StockChoice, holding: Reals
) -> tuple[Reals, Reals]:
    """The best stock [row, site] and its `waiting_demands` [6, row, site]. The sites of a row share one level.

    Waiting is not convex in the stock, so all the tabulated levels are compared, with c taken as 1. `holding` is the
    price of a unit backorder, which `choice.backorder` includes.
    """
    shape, sites = holding.shape, holding.shape[1]
    pipeline, delayed = pipeline.reshape(len(pipeline), -1), delayed.reshape(len(delayed), -1)
    unit, backorder, overdispersion, least, most, holding = (own.reshape(-1, 1) for own in (*choice, holding))
    stock, result = np.empty(holding.size), np.empty((6, holding.size))
    for rows, table, curves in _curves(demand, pipeline, sites):
        waiting = curves[:, WAITING]
        value = (backorder[rows] - holding[rows] - overdispersion[rows] * waiting) * waiting
        value += overdispersion[rows] * curves[:, PAIRS] + holding[rows] * curves[:, UNIT_BACKORDERS]
        value += unit[rows] * table.stock
        value[(table.stock < least[rows]) | (table.stock > most[rows])] = np.inf
        best = value.reshape(-1, sites, len(table.stock)).sum(axis=1).argmin(axis=1).repeat(sites)
        stock[rows] = own = table.stock[best].clip(least[rows, 0], most[rows, 0])
        result[:, rows] = _at_stock(table, curves, pipeline[:, rows], delayed[:, rows], own, np.ones(len(own)))
    return stock.reshape(shape), result.reshape(6, *shape)


def demands_an_order(demand: LotDemand, quantity: Reals) -> Reals:
    """M(Q), the mean number of scrapped lots from one order to the next. See `one_site.removals_an_order`."""
    table = lot_table(demand, _FEWEST_DEMANDS)
    return (
        np.interp(quantity, table.stock, table.demands_an_order) + (quantity - table.stock[-1]).clip(0) / table.mean_lot
    )


def _curves(demand: LotDemand, pipeline: Moments, together: int = 1) -> Iterator[tuple[slice, LotTable, Reals]]:
    """Some rows at a time, in multiples of `together`: the means over N of the table's columns [row, column, stock]."""
    mean, dispersion = pipeline[MEAN], dispersion_of(pipeline[MEAN], pipeline[OVERDISPERSION])
    # A rare delay gives a tiny mean a large dispersion. Its tail is too thin to need the room.
    reach = mean + 7 * np.sqrt(mean * (1 + dispersion)) + 16 * dispersion * (mean > 1e-6) + 8
    growth = max(0, int(np.ceil(np.log(reach.max() / _FEWEST_DEMANDS) / np.log(4))))
    table = lot_table(demand, _FEWEST_DEMANDS * 4**growth)
    columns = table.columns.reshape(len(table.demands), -1)
    size = together * max(1, _VALUES_AT_ONCE // max(columns.shape) // together)
    for first in range(0, len(mean), size):
        rows = slice(first, first + size)
        count = table.demands[: np.searchsorted(table.demands, reach[rows].max()) + 1]
        curves = _chances(mean[rows], dispersion[rows], count) @ columns[: len(count)]
        yield rows, table, curves.reshape(len(curves), -1, len(table.stock))


def _chances(mean: Reals, dispersion: Reals, count: Reals) -> Reals:
    """[row, count] the chance that N is at or nearest to each count.

    For the mean m and the dispersion d, P(n + 1) / P(n) = (m + d n) / ((1 + d) (n + 1)).
    """
    gap = np.diff(count)
    middle, logs = count[:-1] + (gap - 1) / 2, np.zeros((len(mean), len(count)))
    ratio = (mean[:, None] + dispersion[:, None] * middle) / ((1 + dispersion[:, None]) * (middle + 1))
    logs[:, 1:] = (gap * np.log(ratio + 1e-300)).cumsum(axis=1)
    chances = np.exp((logs - logs.max(axis=1, keepdims=True)).clip(-200)) * np.gradient(count)
    return chances / chances.sum(axis=1, keepdims=True)


def _at_stock(
    table: LotTable, curves: Reals, pipeline: Moments, delayed: Moments, stock: Reals, quantity: Reals
) -> Reals:
    mean = np.maximum(pipeline[MEAN], 1e-100)
    size = (delayed[UNITS] / np.maximum(delayed[MEAN], 1e-100)).clip(1, 1000 * table.mean_lot) / table.mean_lot
    usual, late = (_over_positions(table, curves, stock, quantity, scale) for scale in (np.ones(len(size)), size))
    waiting, pairs, _, times_count, stockout, last_demand = usual + (late - usual) * (delayed[MEAN] / mean)
    units = (pipeline[UNITS] - delayed[UNITS]) * usual[UNIT_BACKORDERS] + delayed[UNITS] * late[UNIT_BACKORDERS]
    # Cov[N, W] / Var[N]: see `shelves`.
    slope = ((times_count - mean * waiting) / (mean + pipeline[OVERDISPERSION].clip(0))).clip(0, 1)
    moments = waiting, pairs - waiting**2, slope * pipeline[RATE_SD], units / (mean * table.mean_lot)
    return np.array([*moments, stockout, last_demand]) * (waiting > 1e-50)


def _over_positions(table: LotTable, curves: Reals, stock: Reals, quantity: Reals, scale: Reals) -> Reals:
    """[column, row] the mean of f(y / scale) over the inventory positions y, as in `one_site.at_positions`."""
    target = stock + quantity - 1
    result = _interpolated(table.stock, curves, target / scale)
    if (rows := np.flatnonzero(quantity > 1)).size:
        curves, ends = curves[rows], (stock[rows] / scale[rows], target[rows] / scale[rows])
        (low, area_to_low), (high, area_to_high) = (_with_area(table.stock, curves, end) for end in ends)
        # By the trapezoid rule, f(a) + ... + f(b - 1) is the integral from a to b, plus (f(a) - f(b)) / 2.
        below_target = ((area_to_high - area_to_low) * scale[rows] + (low - high) / 2) / (quantity[rows] - 1)
        demands = np.interp(quantity[rows], table.stock, table.demands_an_order)
        result[:, rows] = high / demands + (1 - 1 / demands) * below_target.clip(0)
    return result


def _interpolated(grid: Reals, curves: Reals, stock: Reals) -> Reals:
    """[column, row] linear between the grid's points, and flat beyond them."""
    point, rows = (np.searchsorted(grid, stock, "right") - 1).clip(0, len(grid) - 2), np.arange(len(stock))
    weight = ((stock - grid[point]) / (grid[point + 1] - grid[point])).clip(0, 1)
    return curves[rows, :, point].T * (1 - weight) + curves[rows, :, point + 1].T * weight


def _with_area(grid: Reals, curves: Reals, stock: Reals) -> tuple[Reals, Reals]:
    """The same, and the integral from 0."""
    value, point = _interpolated(grid, curves, stock), np.searchsorted(grid, stock, "right") - 1
    widths = np.diff(grid) * (np.arange(len(grid) - 1) < point[:, None])
    whole_steps = np.einsum("rcs,rs->cr", curves[..., 1:] + curves[..., :-1], widths) / 2
    return value, whole_steps + (stock - grid[point]) * (curves[np.arange(len(stock)), :, point].T + value) / 2
