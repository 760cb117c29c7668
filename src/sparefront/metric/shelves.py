"""One part at one site: its backorders and stock on hand, whether its demands are single units or lots.

A pipeline has two pieces. What is *under way* is in transit, in repair or on order, and would be there even if nobody
ran short. What is *delayed* waits for the supplier's stock or for an inner part. Backorders count waiting demands.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparefront.demand.bounds import top_bounds
from sparefront.metric.backorders import StockChoice, backorders_at, best_stock
from sparefront.metric.loss_functions import Backorders, batch_backorders
from sparefront.metric.lot_tables import LotDemand
from sparefront.metric.lots import best_lot_stock, demands_an_order, waiting_demands
from sparefront.metric.moments import MEAN, OVERDISPERSION, RATE_SD, UNITS, Moments, added, dispersion_of
from sparefront.metric.variability import variability
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals


class Shelf(NamedTuple):
    backorders: Moments
    stockout: Reals  # the chance that a further demand would wait
    last_unit: Reals  # the chance that it would not, but the one after it would
    on_hand: Reals  # mean units


class Shelves:
    def __init__(self, study: Study) -> None:
        self.study, self.variability = study, variability(study)
        self.has_lots = self.variability.mean_lot > 1  # [part]
        self.is_overdispersed = self.has_lots | (self.variability.rate_cv > 0)  # [part]
        self.moments = UNITS + 1 if self.is_overdispersed.any() else OVERDISPERSION + 1
        self._bounds, self._lot_demands = top_bounds(study), dict[int, LotDemand]()

    def under_way(self, part: Ints, demands: Reals, units: Reals) -> Moments:
        """[moment, row, site] from the means [row, site] of parts [row].

        By Palm's theorem the count is Poisson, whatever the resupply times. A gamma rate with the coefficient of
        variation c makes it negative binomial, with the variance m + (c m)^2 (Sherbrooke 2004, chapters 2 and 4).
        """
        rate_sd = self.variability.rate_cv[part, None] * demands
        return np.stack([demands, rate_sd**2, rate_sd, units][: self.moments])

    def at(self, part: Ints, under_way: Moments, delayed: Moments, stock: Reals, quantity: Reals | None) -> Shelf:
        """With the inventory position from `stock` to stock + quantity - 1; without a quantity, at `stock`.

        All but the moments' first axis broadcasts against `stock`.
        """
        shape, pipeline = stock.shape, added(under_way, delayed)
        pipeline, delayed = (
            np.broadcast_to(own, (len(own), *shape)).reshape(len(own), stock.size) for own in (pipeline, delayed)
        )
        part, stock = np.broadcast_to(part, shape).ravel(), stock.ravel()
        quantity = np.ones(len(stock)) if quantity is None else np.broadcast_to(quantity, shape).ravel()

        found, has_lots = np.empty((self.moments + 2, len(stock))), self.has_lots[part]
        is_batched = (quantity > 1) & ~has_lots
        rows = np.flatnonzero(~(is_batched | has_lots)) if is_batched.any() or has_lots.any() else slice(None)
        own = pipeline[:, rows]
        found[:, rows] = _of_units(own, backorders_at(own[MEAN], own[OVERDISPERSION], stock[rows]), stock[rows])
        if (rows := np.flatnonzero(is_batched)).size:
            own = pipeline[:, rows]
            batches = batch_backorders(own[MEAN], own[OVERDISPERSION], stock[rows] - 1, quantity[rows])
            found[:, rows] = _of_units(own, *batches)
        for demand, rows in self._with_lots(part):
            found[:, rows] = waiting_demands(demand, pipeline[:, rows], delayed[:, rows], stock[rows], quantity[rows])

        position = stock
        if (quantity > 1).any():
            # It is at the target for one demand in M, and uniform below it otherwise.
            position = stock + quantity - 1 - (1 - 1 / self.demands_an_order(part, quantity)) * quantity / 2
        return _shelf(
            found.reshape(len(found), *shape), pipeline.reshape(len(pipeline), *shape), position.reshape(shape)
        )

    def best(
        self, part: Ints, under_way: Moments, delayed: Moments, choice: StockChoice, holding: Reals
    ) -> tuple[Reals, Shelf]:
        """The best stock [row, site] under one-for-one ordering, for parts [row]. A row's sites share one level."""
        pipeline, has_lots = added(under_way, delayed), self.has_lots[part]
        stock, found = np.empty(holding.shape), np.empty((self.moments + 2, *holding.shape))
        rows = np.flatnonzero(~has_lots) if has_lots.any() else slice(None)
        own = pipeline[:, rows]
        stock[rows], backorders = best_stock(own[MEAN], own[OVERDISPERSION], StockChoice(*(a[rows] for a in choice)))
        found[:, rows] = _of_units(own, backorders, stock[rows])
        for demand, rows in self._with_lots(part):
            given = pipeline[:, rows], delayed[:, rows], StockChoice(*(a[rows] for a in choice)), holding[rows]
            stock[rows], found[:, rows] = best_lot_stock(demand, *given)
        return stock, _shelf(found, pipeline, stock)

    def demands_an_order(self, part: Ints, quantity: Reals) -> Reals:
        """[row] the mean number M of scrapped lots from one order to the next. For single units it is the quantity."""
        demands, batched = quantity.astype(float), np.flatnonzero(quantity > 1)
        for demand, rows in self._with_lots(part[batched]):
            demands[batched[rows]] = demands_an_order(demand, quantity[batched[rows]])
        return demands

    def _with_lots(self, part: Ints) -> Iterator[tuple[LotDemand, Ints]]:
        """Each of these parts that has lots, and its places among them."""
        if not self.has_lots.any() or not (rows := np.flatnonzero(self.has_lots[part])).size:
            return
        rows = rows[np.argsort(part[rows], kind="stable")]
        for own in np.split(rows, np.flatnonzero(np.diff(part[rows])) + 1):
            yield self._lot_demand(int(part[own[0]])), own

    def _lot_demand(self, part: int) -> LotDemand:
        if part not in self._lot_demands:
            lots, varies = self.study.lots[np.array([part])], self.variability
            least, most, chance = (tuple(bins[0].tolist()) for bins in (lots.least, lots.most, lots.chance))
            # Rounded, since sums in another order must find the same table.
            share, rate_cv = (float(f"{own[part]:.10g}") for own in (varies.own_share, varies.rate_cv))
            bound = int(self._bounds[part])
            self._lot_demands[part] = LotDemand(float(lots.mean[0]), least, most, chance, share, rate_cv, bound)
        return self._lot_demands[part]


def _of_units(pipeline: Moments, backorders: Backorders, position: Reals) -> list[Reals]:
    """The moments of single units' backorders B, then the chances of a stockout and of a last unit.

    Given a gamma-Poisson count X, the mean of the rate's factor is linear in X. So B inherits the share
    Cov[X, B] / Var[X] of the pipeline's rate_sd, where Cov[X, B] = E[B^2] + (s - E[X]) E[B].
    """
    expected, overdispersion, *chances = backorders
    if len(pipeline) <= RATE_SD:
        return list(backorders)
    mean = pipeline[MEAN]
    covariance = overdispersion + (expected + position + 1 - mean) * expected
    slope = covariance / np.maximum(mean * (1 + dispersion_of(mean, pipeline[OVERDISPERSION])), 1e-300)
    return [expected, overdispersion, slope.clip(0, 1) * pipeline[RATE_SD], expected, *chances]


def _shelf(found: Reals, pipeline: Moments, position: Reals) -> Shelf:
    """Stock on hand = inventory position - pipeline + backorders, all in mean units (Sherbrooke 2004, chapter 2)."""
    units = UNITS if len(pipeline) > UNITS else MEAN
    return Shelf(found[:-2], found[-2], found[-1], np.maximum(position - pipeline[units] + found[units], 0))
