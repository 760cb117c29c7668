"""LRUs and the SRUs inside them: multi-indenture VARI-METRIC (Sherbrooke 1986; 2004, chapter 5).

A repair waits for the part that it needs, so an SRU's backorders lengthen its parents' pipelines. Backorders are worked
out from the innermost parts up. Prices go from the equipment down: an SRU's backorder costs what it adds to its
parents' costs. That lets each part be stocked on its own, so the work grows in step with the number of parts.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.echelons import Echelons, Outcome, Policy, priced
from sparefront.metric.moments import MEAN, RATE_SD, UNITS, Moments, thinned
from sparefront.metric.pipelines import Pipelines
from sparefront.metric.rows import put, summed, taken
from sparefront.metric.stock_terms import StockTerms
from sparefront.metric.stocking import first_guess, improved, roughly_improved
from sparefront.model.units import Ints, Reals

_NARROWING = 0.4  # of the depots' steps, from one sweep to the next


class Edges(NamedTuple):
    parent: Ints  # [edge] a row
    child: Ints  # [edge] a row
    share: Reals  # [edge, site] of the child's removals there, those that come out of this parent
    correlation: Reals  # [edge] of their uncertain rates


class Result(NamedTuple):
    cost: Reals  # [row] over the horizon, without the capital cost
    backorders: Moments  # [moment, row, site] that the site's own removals wait for
    awaiting_parts: Moments  # [moment, row, site] units whose repair waits for an inner part


class Indentures:
    """Rows and the edges between them. A `price` [2, row, site] is that of the backorders which no edge passes on."""

    def __init__(self, terms: StockTerms, pipelines: Pipelines, edges: Edges) -> None:
        self.terms, self.pipelines, self.edges = terms, pipelines, edges
        self.depth = terms.study.depth[pipelines.part]
        by_depth = (np.flatnonzero(self.depth == depth) for depth in np.unique(self.depth[self.depth > 0]))
        self.layers = [(rows, Echelons.of(terms, taken(pipelines, rows))) for rows in by_depth]
        self._shape = terms.shelves.moments, *pipelines.demands.shape

    def no_stock(self) -> Policy:
        return Policy(np.zeros(self._shape[1:]), np.ones(self._shape[1]))

    def downtime_price(self, price: Reals) -> Reals:
        """The price of the backorders that equipment waits for, given that of a day's downtime [row]."""
        return np.stack([price[:, None] * self.pipelines.downtime, np.zeros(self._shape[1:])])

    def result(self, policy: Policy) -> Result:
        """A parent's pipeline gains the share f of each child's backorders, where f is its share of the child's demand.

        A parent that waits is one unit, whatever lot it waits for.
        """
        cost, (backorders, awaiting) = self.terms.running_cost(self.pipelines), np.zeros((2, *self._shape))
        for rows, echelons in self.layers[::-1]:
            outcome = echelons.awaiting(awaiting[:, rows]).outcome(taken(policy, rows))
            cost[rows] += outcome.cost.sum(axis=1)
            backorders[:, rows] = outcome.own_backorders
            edges = taken(self.edges, self.depth[self.edges.child] == self.depth[rows[0]])
            if len(edges.child):
                by_edge = thinned(backorders[:, edges.child], edges.share)
                if len(by_edge) > RATE_SD:
                    by_edge[RATE_SD] *= edges.correlation[:, None]
                    by_edge[UNITS] = by_edge[MEAN]
                awaiting += summed(by_edge, edges.parent, len(cost))
        return Result(cost, backorders, awaiting)

    def value(self, policy: Policy, result: Result, price: Reals) -> Reals:
        """[row] all its costs, plus the price of its backorders."""
        capital = self.terms.capital_cost(self.pipelines, policy.total)
        return result.cost + capital + priced(result.backorders, price).sum(axis=1)

    def best(self, price: Reals, group: Ints, sweeps: int) -> tuple[Policy, Result]:
        """For each group [row] of rows, the policy of least value that any sweep found.

        A sweep stocks each indenture in turn from the LRUs down, at the prices that those above leave it.
        """
        policy, awaiting = self.no_stock(), np.zeros(self._shape)
        best, least = self.no_stock(), np.full(group.max(initial=-1) + 1, np.inf)
        kept = Result(np.zeros(len(group)), *np.zeros((2, *self._shape)))
        for sweep in range(sweeps):
            prices = price.copy()
            for rows, echelons in self.layers:
                echelons = echelons.awaiting(awaiting[:, rows])
                before = taken(policy, rows) if sweep else first_guess(echelons)
                if sweep or sweeps == 1 or self.terms.by_purchase:
                    after = improved(echelons, prices[:, rows], before, _NARROWING**sweep)
                else:
                    after = roughly_improved(echelons, prices[:, rows], before)
                put(policy, rows, after)
                if rows is not self.layers[-1][0]:
                    prices += self._passed_down(rows, echelons, echelons.outcome(after), prices)
            result = self.result(policy)
            value, awaiting = np.bincount(group, self.value(policy, result, price)), result.awaiting_parts
            better, least = (value < least)[group], np.minimum(value, least)
            put(best, better, taken(policy, better))
            kept.cost[better] = result.cost[better]
            for old, new in zip(kept[1:], result[1:], strict=True):
                old[:, better] = new[:, better]
        return best, kept

    def own_values(self, price: Reals) -> Reals:
        """[row] its costs plus the price of its backorders, with its best stock, if it never waits for inner parts.

        What that waiting costs is in the inner parts' values. So the values add up, to first order.
        """
        value, prices = self.terms.running_cost(self.pipelines), price.copy()
        for rows, echelons in self.layers:
            policy = roughly_improved(echelons, prices[:, rows], first_guess(echelons))
            policy = improved(echelons, prices[:, rows], policy, 0.3)
            outcome = echelons.outcome(policy)
            value[rows] += outcome.value(prices[:, rows]).sum(axis=1)
            value[rows] += self.terms.capital_cost(echelons.pipelines, policy.total)
            if rows is not self.layers[-1][0]:
                prices += self._passed_down(rows, echelons, outcome, prices)
        return value

    def marginal_prices(
        self, policy: Policy, result: Result, price: Reals, with_holding: bool = True
    ) -> tuple[Reals, Reals]:
        """[2, row, site] under a given policy: the price of each row's own backorders, and that of its pipeline."""
        prices, of_pipelines = price.copy(), np.zeros_like(price)
        for rows, echelons in self.layers[:-1]:
            echelons = echelons.awaiting(result.awaiting_parts[:, rows])
            outcome = echelons.outcome(taken(policy, rows))
            of_pipelines[:, rows] = echelons.pipeline_price(outcome, prices[:, rows], with_holding)
            prices += self._to_children(rows, of_pipelines[:, rows])
        return prices, of_pipelines

    def _passed_down(self, rows: Ints, echelons: Echelons, outcome: Outcome, prices: Reals) -> Reals:
        return self._to_children(rows, echelons.pipeline_price(outcome, prices[:, rows]))

    def _to_children(self, rows: Ints, pipeline_price: Reals) -> Reals:
        """[2, row, site] what one layer's pipeline prices add to the prices of its children's backorders."""
        edges = taken(self.edges, self.depth[self.edges.parent] == self.depth[rows[0]])
        by_edge = thinned(pipeline_price[:, np.searchsorted(rows, edges.parent)], edges.share)
        return summed(by_edge, edges.child, len(self.depth))
