"""One part over the whole network: multi-echelon VARI-METRIC (Graves 1985; Sherbrooke 2004, chapters 3 and 5).

A depot's backorders lengthen the pipelines of the sites that it supplies. So backorders are worked out from the top
down, and what they cost from the bases up. A *price* is an array [2, row, site]: money for each unit of a count's mean,
and for each unit of its overdispersion.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparefront.metric.moments import MEAN, OVERDISPERSION, RATE_SD, Moments, added, thinned
from sparefront.metric.pipelines import Pipelines
from sparefront.metric.rows import taken
from sparefront.metric.shelves import Shelf
from sparefront.metric.stock_terms import StockTerms
from sparefront.model.units import Ints, Reals


class Policy(NamedTuple):
    """All sites order one for one, but the site that buys: it has an (r, Q) policy, with the target r + Q."""

    stock: Reals  # [row, site] the reorder point + 1, which under one-for-one ordering is the target
    quantity: Reals  # [row] Q

    @property
    def total(self) -> Reals:
        """[row] the sum of the targets."""
        return self.stock.sum(axis=-1) + self.quantity - 1


class Outcome(NamedTuple):
    shelf: Shelf  # [row, site]
    own_share: Reals  # [row, site] of the backorders, those that the site's own removals wait for
    rate_sd: Reals  # [row, site] of the pipeline
    cost: Reals  # [row, site] holding and ordering over the horizon

    @property
    def own_backorders(self) -> Moments:
        return thinned(self.shelf.backorders, self.own_share)

    @property
    def owed(self) -> Moments:
        """The backorders that the sites below wait for."""
        return thinned(self.shelf.backorders, 1 - self.own_share)

    def value(self, price: Reals) -> Reals:
        """[row, site] the cost, plus the price of the site's own backorders."""
        return self.cost + priced(self.own_backorders, price)


def priced(moments: Moments, price: Reals) -> Reals:
    return price[MEAN] * moments[MEAN] + price[OVERDISPERSION] * moments[OVERDISPERSION]


@dataclass(frozen=True, eq=False)
class Echelons:
    terms: StockTerms
    pipelines: Pipelines
    under_way: Moments  # [moment, row, site]
    awaiting_parts: Moments  # [moment, row, site] units whose repair waits for an inner part

    @staticmethod
    def of(terms: StockTerms, pipelines: Pipelines) -> "Echelons":
        """With no wait for inner parts."""
        under_way = terms.shelves.under_way(pipelines.part, pipelines.demands, pipelines.units)
        return Echelons(terms, pipelines, under_way, np.zeros_like(under_way))

    def __getitem__(self, rows: Ints) -> "Echelons":
        return Echelons(self.terms, taken(self.pipelines, rows), self.under_way[:, rows], self.awaiting_parts[:, rows])

    def awaiting(self, parts: Moments) -> "Echelons":
        return replace(self, awaiting_parts=parts)

    def stock_range(self, quantity: Reals) -> tuple[Reals, Reals]:
        """[row, site] the least and the most `Policy.stock` that keep the targets within their bounds."""
        least, most = (bound[self.pipelines.part] for bound in (self.terms.least, self.terms.most))
        for bound in (least, most):
            bound[:, self.terms.sites.buyer] -= quantity - 1
        return least.clip(0), most

    def standard_deviation(self) -> Reals:
        """[row, site] of the pipeline in units, if no supplier runs short.

        For N demands with lots J, the variance is E[N] E[J^2] + (Var[N] - E[N]) E[J]^2.
        """
        pipeline, varies, part = (
            added(self.under_way, self.awaiting_parts),
            self.terms.shelves.variability,
            self.pipelines.part,
        )
        lot, square = varies.mean_lot[part, None], varies.mean_square_lot[part, None]
        return np.sqrt((pipeline[MEAN] * square + pipeline[OVERDISPERSION] * lot**2).clip(0))

    def stage_shelves(self, stage: slice, owed: Moments, stock: Reals, quantity: Reals) -> tuple[Shelf, Reals, Moments]:
        """A stage's shelves, the own share of their backorders, and their delayed demands.

        `stock` is [..., row, site of the stage], and `owed` the backorders of each one's supplier. A site's share f of
        those joins its pipeline: mean = under way + awaiting parts + f x the supplier's EBO.
        """
        sites, pipelines = self.terms.sites, self.pipelines
        delayed = added(self.awaiting_parts[..., stage], thinned(owed, pipelines.supplier_share[:, stage]))
        batch = quantity[:, None] if stage.start == sites.buyer and stage.stop > stage.start else None
        stock = np.broadcast_to(stock, np.broadcast_shapes(stock.shape, delayed.shape[1:]))
        shelf = self.terms.shelves.at(pipelines.part[:, None], self.under_way[..., stage], delayed, stock, batch)
        return shelf, _own_share(shelf, pipelines.own_share[:, stage]), delayed

    def outcome(self, policy: Policy) -> Outcome:
        terms, sites, part = self.terms, self.terms.sites, self.pipelines.part
        shelf = Shelf(np.zeros_like(self.under_way), *np.zeros((3, *policy.stock.shape)))
        owed, (own_share, rate_sd) = np.zeros_like(self.under_way), np.zeros((2, *policy.stock.shape))
        for stage in sites.stages[::-1]:
            if stage.start == stage.stop or stage.start > sites.buyer:
                continue
            given = stage, owed[..., sites.above[stage]], policy.stock[:, stage], policy.quantity
            here, own_share[:, stage], delayed = self.stage_shelves(*given)
            for values, own in zip(shelf, here, strict=True):
                values[..., stage] = own
            owed[..., stage] = thinned(here.backorders, 1 - own_share[:, stage])
            if len(delayed) > RATE_SD:
                rate_sd[:, stage] = self.under_way[RATE_SD][:, stage] + delayed[RATE_SD]

        cost = terms.holding[part] * shelf.on_hand
        if terms.order_cost.any():
            orders = self.pipelines.scrapped_demands / terms.shelves.demands_an_order(part, policy.quantity)
            cost[:, sites.buyer] += terms.order_cost[part] * orders
        return Outcome(shelf, own_share, rate_sd, cost)

    def pipeline_price(self, outcome: Outcome, price: Reals, with_holding: bool = True) -> Reals:
        """The price of each site's pipeline at the margin, given that of its own backorders.

        For a pipeline of mean m and overdispersion v, with backorders B and their overdispersion V, near the Poisson

            dE[B]/dm = P(X >= s)                  dE[B]/dv = P(X = s - 1) / 2
            dV/dm = 2 E[B] P(X < s)               dV/dv = P(X >= s) - E[B] P(X = s - 1)

        A depot's backorders also cost what they add to the pipelines below it. Under an uncertain rate of coefficient
        of variation c, one more in the mean also adds 2 c rate_sd to v.
        """
        sites, part, shelf = self.terms.sites, self.pipelines.part, outcome.shelf
        holding, expected, stockout = self.terms.holding[part] * with_holding, shelf.backorders[MEAN], shelf.stockout
        with_rate = 2 * self.terms.shelves.variability.rate_cv[part, None] * outcome.rate_sd
        result = np.zeros_like(price)
        for _ in sites.stages:  # each pass settles one more stage, from the bases up
            below = sites.to_suppliers(thinned(result, self.pipelines.supplier_share))
            of_mean, of_overdispersion = thinned(price, outcome.own_share) + thinned(below, 1 - outcome.own_share)
            of_mean += holding  # stock on hand = s - m + E[B]
            result[MEAN] = of_mean * stockout - holding + 2 * of_overdispersion * expected * (1 - stockout)
            result[OVERDISPERSION] = (of_mean / 2 - of_overdispersion * expected) * shelf.last_unit
            result[OVERDISPERSION] += of_overdispersion * stockout
            result[MEAN] += with_rate * result[OVERDISPERSION].clip(0)
        return result.clip(0)


def _own_share(shelf: Shelf, demand_share: Reals) -> Reals:
    """A depot serves its own requests first, so they have less than their share f of its backorders.

    They get f P / (P + (1 - f) EBO), where P is the chance of a stockout. That is the share of the class with priority
    in an M/M/1 queue of the same mean length and chance of waiting (Cobham 1954).
    """
    waiting = shelf.stockout + shelf.backorders[MEAN] * (1 - demand_share)
    return demand_share * np.where(waiting > 0, shelf.stockout / np.maximum(waiting, 1e-300), 1)
