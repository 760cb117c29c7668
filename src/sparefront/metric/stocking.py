"""One part's stock over the network, by VARI-METRIC, when its backorders have a price.

Arrays are [case, part, place]. A *load* is a mean and an excess on a first axis, and so is its price.
"""

from typing import NamedTuple

import numpy as np

from sparefront.demand.bounds import target_range
from sparefront.metric.backorders import Shelf, best_shelf, shelf_at
from sparefront.metric.pipelines import Pipelines, Places
from sparefront.model.units import NO_SITE, Ints, Reals

_STEPS = np.array([0, -1, 1, -2, 2])[:, None, None, None]


class Outcome(NamedTuple):
    shelf: Shelf
    own_share: Reals  # of the backorders
    cost: Reals  # [case, part] of capital and holding

    @property
    def own(self) -> Reals:
        """The load of the backorders that the place's own removals wait for."""
        return thinned(np.stack([self.shelf.backorders, self.shelf.excess]), self.own_share)


def thinned(load: Reals, share: Reals) -> Reals:
    return np.stack([load[0] * share, load[1] * share**2])


class Stocking:
    """The stock of some parts of a study."""

    def __init__(self, places: Places, parts: Ints) -> None:
        study, self.places, self.parts = places.study, places, parts
        is_real = places.site != NO_SITE
        self.least, self.most = (bound[parts, None] * is_real for bound in target_range(study))
        self.capital = study.capital_charge * study.unit_price[parts, None] * is_real
        self.holding = study.holding_cost[parts, None] * study.network.holding_factor[places.site] * study.horizon_days
        self.is_shared = study.settings.stock_by == "echelon"

    def outcome(self, tallies: Pipelines, waiting: Reals, stock: Reals) -> Outcome:
        """`waiting` is the load of units whose repair waits for an inner part."""
        mean, excess = tallies.mean + waiting[0], waiting[1].copy()
        shelf, own_share, owed = np.zeros((5, *mean.shape)), np.zeros_like(mean), np.zeros((2, *mean.shape))
        for stage in self.places.stages[::-1]:
            late = thinned(owed[..., self.places.above[stage]], tallies.share_above[..., stage])
            mean[..., stage] += late[0]
            shelf[..., stage] = here = shelf_at(mean[..., stage], excess[..., stage] + late[1], stock[..., stage])
            own_share[..., stage] = _own_share(here, tallies.own_share[..., stage])
            owed[..., stage] = thinned(shelf[1:3, ..., stage], 1 - own_share[..., stage])
        cost = self.capital * stock + self.holding * np.maximum(stock - mean + shelf[1], 0)
        return Outcome(Shelf(*shelf), own_share, cost.sum(axis=-1))

    def pipeline_price(self, tallies: Pipelines, outcome: Outcome, price: Reals) -> Reals:
        """What a load in each place's pipeline costs at the margin, given the price of own backorders."""
        places, shelf, result = self.places, outcome.shelf, np.zeros_like(price)
        for _ in places.stages:  # each pass settles one more stage, from the bases up
            below = places.to_suppliers(thinned(result, tallies.share_above))
            of_mean, of_excess = thinned(price, outcome.own_share) + thinned(below, 1 - outcome.own_share)
            of_mean += self.holding
            result = np.stack(
                [
                    of_mean * shelf.empty - self.holding + 2 * of_excess * shelf.backorders * (1 - shelf.empty),
                    (of_mean / 2 - of_excess * shelf.backorders) * shelf.last_unit + of_excess * shelf.empty,
                ]
            )
        return result.clip(0)

    def first_guess(self, tallies: Pipelines) -> Reals:
        stock = np.round(tallies.mean)
        if self.is_shared and (hubs := stock[..., self.places.stages[1]]).size:
            hubs[:] = np.round(hubs.mean(axis=-1, keepdims=True))
        return stock.clip(self.least, self.most)

    def improved(self, tallies: Pipelines, waiting: Reals, price: Reals, stock: Reals, stride: float) -> Reals:
        """Tries the depots' stock at its least and around its present level, in steps of `stride` standard deviations.

        For each pair of a top's and a hub's level, marginal analysis gives the bases' stock.
        """
        places, (bases, hubs, top) = self.places, self.places.stages
        mean, above = tallies.mean + waiting[0], places.above[bases] - places.bases

        def options(stage: slice) -> Reals:
            step = np.maximum(np.round(stride * np.sqrt(mean[..., stage] + waiting[1][..., stage])), 1)
            if self.is_shared:
                step = step.max(axis=-1, keepdims=True, initial=1)
            tried = (stock[..., stage] + step * _STEPS).clip(self.least[:, stage], self.most[:, stage])
            if stride >= 1:
                tried = np.concatenate([tried, self.least[:, stage] + 0 * tried[:1]])
            return tried if self.most[:, stage].any() else tried[:1]

        def value(stage: slice, shelf: Shelf, pipeline: Reals, share: Reals) -> Reals:
            own = price[0][..., stage] * share * shelf.backorders + price[1][..., stage] * share**2 * shelf.excess
            held = self.holding[:, stage] * (shelf.stock - pipeline + shelf.backorders)
            return own + held + self.capital[:, stage] * shelf.stock

        def depot(stage: slice, late: Reals, tried: Reals) -> tuple[Reals, Reals]:
            shelf = shelf_at(mean[..., stage] + late[0], waiting[1][..., stage] + late[1], tried)
            share = _own_share(shelf, tallies.own_share[..., stage])
            return value(stage, shelf, mean[..., stage] + late[0], share), thinned(np.stack(shelf[1:3]), 1 - share)

        # The leading axes are the top's option and the hubs' option.
        at_top, at_hubs = options(top)[:, None], options(hubs)[None]
        top_value, owed = depot(top, np.zeros(2), at_top)
        hub_value, hub_owed = depot(hubs, thinned(owed, tallies.share_above[..., hubs]), at_hubs)
        owed = np.concatenate([hub_owed, np.broadcast_to(owed, (*hub_owed.shape[:-1], 1))], axis=-1)
        late = thinned(owed[..., above], tallies.share_above[..., bases])
        pipeline, holding = mean[..., bases] + late[0], self.holding[:, bases]
        costs = self.capital[:, bases] + holding, price[0][..., bases] + holding, price[1][..., bases]
        given = pipeline, waiting[1][..., bases] + late[1], *costs, self.least[:, bases], self.most[:, bases]
        pipe, excess, unit, backorder, spread, least, most = (a if self.is_shared else a[..., None] for a in given)
        shelf = best_shelf(pipe, excess, (unit, backorder, spread), least, most)
        shelf = Shelf(*(values.reshape(pipeline.shape) for values in shelf))
        base_value = value(bases, shelf, pipeline, np.ones(1))

        # Each hub and its bases choose on their own. The last column is the bases that hang on the top.
        branch = np.concatenate([hub_value, np.zeros((*hub_value.shape[:-1], 1))], axis=-1)
        for base, depot_place in enumerate(above.tolist()):
            branch[..., depot_place] += base_value[..., base]
        judged = branch.sum(axis=-1, keepdims=True) + 0 * branch if self.is_shared else branch
        hub_choice = judged.argmin(axis=1)[:, None]
        total = np.take_along_axis(branch, hub_choice, 1).sum(axis=-1, keepdims=True) + top_value
        top_choice = total.argmin(axis=0)[None]
        chosen = (
            np.take_along_axis(shelf.stock, hub_choice[..., above], 1),
            np.take_along_axis(at_hubs, hub_choice[..., :-1], 1),
            at_top,
        )
        return np.take_along_axis(np.concatenate(chosen, axis=-1), top_choice, 0)[0, 0]


def _own_share(shelf: Shelf, demand_share: Reals) -> Reals:
    """A depot serves its own requests first, so they have less than their share of its backorders.

    This is the share that the class with priority has in an M/M/1 queue with the same mean and chance of waiting.
    """
    waiting = shelf.empty + shelf.backorders * (1 - demand_share)
    return demand_share * np.where(waiting > 0, shelf.empty / np.maximum(waiting, 1e-300), 1)
