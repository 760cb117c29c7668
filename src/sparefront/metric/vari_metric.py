"""VARI-METRIC for a whole study on one network: a plan's figures, and the best stock for a price of downtime."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sparefront.metric.echelons import Echelons, Policy
from sparefront.metric.indentures import Edges, Indentures, Result
from sparefront.metric.moments import MEAN
from sparefront.metric.open_sites import OpenSites
from sparefront.metric.pipelines import Pipelines, daily_rates, study_pipelines
from sparefront.metric.rows import share_of, summed, taken
from sparefront.metric.stock_terms import StockTerms
from sparefront.model.plans import Plans, distinct_rows
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Ints, Reals

# Cases x parts x sites in one step. Short steps stay in the cache, and long ones let threads run side by side.
_STOCKED_AT_ONCE, _VALUED_AT_ONCE, _EVALUATED_AT_ONCE = 24_000, 40_000, 96_000


class Figures(NamedTuple):
    """[plan, part] over the horizon. Resources, and the equipment's own failures, are left out."""

    cost: Reals
    downtime: Reals  # of the equipment from which the part is removed


class Metric:
    """With `by_purchase`, the cost is the purchase alone. `progress` is told what share of each call is done."""

    def __init__(
        self,
        study: Study,
        supplier: Ints,
        by_purchase: bool = False,
        progress: Callable[[float], None] = lambda _: None,
    ) -> None:
        self._progress = progress
        self.study, self.supplier, self.sites = study, supplier, OpenSites.of(study, supplier)
        self.terms = StockTerms(self.sites, by_purchase)

    @property
    def swapping(self) -> float:
        """The downtime of swaps, which no plan can change."""
        weighted = daily_rates(self.study).weighted.sum(axis=1) * self.study.horizon_days
        return float(weighted @ self.study.swap_hours[self.study.paths.part]) / HOURS_A_DAY

    def figures(self, plans: Plans) -> Figures:
        """downtime = horizon x sum over the bases of weight x (EBO + removals a day x swap days).

        The top's (r, Q) policy is modelled in full for parts with an order cost or a least order. Any other shelf that
        orders several units at once is taken to spend half its time at its target and half at its reorder point + 1.
        """
        policy, lowest = self.policies(plans)
        figures = np.array(self._figures(plans.level, policy, policy.total))
        if (batched := np.flatnonzero((lowest != policy.stock).any(axis=(1, 2)))).size:
            low = Policy(lowest[batched], policy.quantity[batched])
            figures[:, batched] += self._figures(plans.level[batched], low, policy.total[batched])
            figures[:, batched] /= 2
        return Figures(*figures)

    def stock(self, level: Ints, price: Reals, sweeps: int) -> tuple[Plans, Figures]:
        """The plans of least cost + price x downtime, for each case's levels [case, part] and price [case]."""
        parts, pieces = len(self.study.parts), []
        for cases, indentures in self._in_pieces(level, _STOCKED_AT_ONCE):
            case = np.arange(len(price[cases])).repeat(parts)
            policy, result = indentures.best(indentures.downtime_price(price[cases][case]), case, sweeps)
            pieces.append((*policy, *self._row_figures(indentures.pipelines, result, policy.total)))
        stock, quantity, cost, downtime = (
            np.concatenate(own).reshape(*level.shape, *own[0].shape[1:]) for own in zip(*pieces, strict=True)
        )
        target = self.sites.to_study(stock)
        reorder = target - 1
        target[..., self.study.network.top] += quantity.astype(target.dtype) - 1
        return Plans(target, reorder, level, np.tile(self.supplier, (len(level), 1))), Figures(cost, downtime)

    def part_values(self, level: Ints, parents_level: Ints, price: Reals) -> Reals:
        """[price, case, part] `Indentures.own_values` for levels [case, part] at each price of downtime.

        Each case's parts are removed and priced as in the case that has `parents_level` for its own levels.
        """
        pipelines, edge_share = study_pipelines(self.sites, level, parents_level)
        source = np.array([np.flatnonzero((level == own).all(axis=1))[0] for own in parents_level])
        values: list[Reals] = []
        pieces = min(len(price), -(-len(price) * pipelines.demands.size // _VALUED_AT_ONCE))
        for some in np.array_split(price, pieces):
            self._progress(len(values) / pieces)
            parents_case = (source + len(level) * np.arange(len(some))[:, None]).ravel()
            indentures = self._indentures(
                pipelines, edge_share, np.tile(np.arange(len(level)), len(some)), parents_case
            )
            values.append(indentures.own_values(indentures.downtime_price(some.repeat(level.size))))
        return np.concatenate(values).reshape(len(price), *level.shape)

    def base_down_days(self, plan: Plans, stock: Ints) -> Reals:
        """[k, part, base] the down_days that a part causes at a base that holds `stock` [k, part, base] of it.

        The pipelines are those of one plan. Criticality and swaps count, and downtime_cost does not.
        """
        study, sites, bases = self.study, self.sites, self.sites.stages[0]
        indentures, policy = self.of_plan(plan)
        rates, is_fitted = daily_rates(study), study.paths.depth == 1
        fitted = summed((rates.failures + rates.sound)[None, is_fitted], study.paths.part[is_fitted], len(study.parts))[
            0
        ]
        lrus = np.flatnonzero(fitted.any(axis=1))
        echelons = Echelons.of(self.terms, indentures.pipelines).awaiting(indentures.result(policy).awaiting_parts)[
            lrus
        ]
        owed = echelons.outcome(taken(policy, lrus)).owed[:, None][..., sites.above[bases]]
        shelf = echelons.stage_shelves(bases, owed, stock[:, lrus].astype(float), np.ones(len(lrus)))[0]
        down = np.zeros(stock.shape)
        down[:, lrus] = shelf.backorders[MEAN] * share_of(fitted[lrus], echelons.pipelines.removals[:, bases])
        down += fitted * study.swap_hours[:, None] / HOURS_A_DAY
        return down * study.criticality[:, None] * study.horizon_days

    def of_plan(self, plan: Plans) -> tuple[Indentures, Policy]:
        """One plan's rows, which are the study's parts, and its policy."""
        policy = self.policies(plan)[0]
        return next(self._in_pieces(plan.level, 1))[1], Policy(policy.stock[0], policy.quantity[0])

    def policies(self, plans: Plans) -> tuple[Policy, Reals]:
        """The plans' policies [plan, part, ...], and their reorder points + 1 [plan, part, site]."""
        stock, lowest, buyer = (
            self.sites.from_study(plans.target),
            self.sites.from_study(plans.reorder + 1),
            self.sites.buyer,
        )
        beyond_one = (stock - lowest)[..., buyer] * self.study.orders_in_batches
        stock[..., buyer] -= beyond_one
        return Policy(stock, beyond_one + 1), lowest

    def _figures(self, level: Ints, policy: Policy, total: Reals) -> Reals:
        """[cost and downtime, case, part], with the capital cost of these total targets [case, part]."""
        pieces = []
        for cases, indentures in self._in_pieces(level, _EVALUATED_AT_ONCE):
            result = indentures.result(
                Policy(policy.stock[cases].reshape(-1, len(self.sites)), policy.quantity[cases].ravel())
            )
            pieces.append(self._row_figures(indentures.pipelines, result, total[cases].ravel()))
        return np.concatenate(pieces, axis=1).reshape(2, *level.shape)

    def _row_figures(self, pipelines: Pipelines, result: Result, total: Reals) -> Figures:
        waiting = (result.backorders[MEAN] * pipelines.downtime).sum(axis=1)
        return Figures(result.cost + self.terms.capital_cost(pipelines, total), waiting + pipelines.swapping)

    def _in_pieces(self, level: Ints, at_once: int) -> Iterator[tuple[slice, Indentures]]:
        size = max(1, at_once // (len(self.study.parts) * len(self.sites)))
        for first in range(0, len(level), size):
            self._progress(first / len(level))
            cases = slice(first, first + size)
            distinct, place = distinct_rows(level[cases])
            pipelines, edge_share = study_pipelines(self.sites, level[cases][distinct])
            yield cases, self._indentures(pipelines, edge_share, place, np.arange(len(place)))

    def _indentures(self, pipelines: Pipelines, edge_share: Reals, case: Ints, parents_case: Ints) -> Indentures:
        """Copies of these cases [copy] of `study_pipelines`. Each copy's edges start in the copy `parents_case`."""
        parts, (parent, child) = len(self.study.parts), self.study.edges
        edges = Edges(
            (parents_case[:, None] * parts + parent).ravel(),
            (np.arange(len(case))[:, None] * parts + child).ravel(),
            edge_share[case].reshape(-1, len(self.sites)),
            np.tile(self.terms.shelves.variability.correlation, len(case)),
        )
        return Indentures(self.terms, taken(pipelines, (case[:, None] * parts + np.arange(parts)).ravel()), edges)
