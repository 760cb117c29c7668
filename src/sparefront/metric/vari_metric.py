"""Multi-indenture VARI-METRIC for a whole study on one network: a plan's figures, and stock for a price of downtime.

Backorders of an inner part lengthen its parents' pipelines. So figures are worked out from the innermost parts up,
and prices from the equipment down: an inner part's backorder costs what it adds to its parents' costs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparefront.metric.pipelines import Pipelines, Places, summed
from sparefront.metric.stocking import Outcome, Stocking, thinned
from sparefront.model.plans import distinct_rows
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals

_AT_ONCE = 12_000  # cases x parts x places; keeps the arrays of a step in the cache
_VALUED_AT_ONCE = 40_000  # longer steps let threads run side by side


class Figures(NamedTuple):
    """[case, part]"""

    cost: Reals
    downtime: Reals


class Metric:
    def __init__(self, study: Study, supplier: Ints) -> None:
        self.study, self.places = study, Places.of(study, supplier)
        depths = range(1, study.depth.max() + 1)
        self.layers = [Stocking(self.places, np.flatnonzero(study.depth == depth)) for depth in depths]

    def figures(self, level: Ints, target: Ints) -> Figures:
        """Of plans with one-for-one ordering: levels [case, part] and targets [case, part, site]."""
        pieces = [
            self._upward(tallies, self.places.at_places(target[cases]))[0] for cases, tallies in self._pieces(level, 8)
        ]
        return Figures(*map(np.concatenate, zip(*pieces, strict=True)))

    def stock(self, level: Ints, price: Reals, sweeps: int) -> tuple[Ints, Figures]:
        """Targets [case, part, site] of least cost + price x downtime for each case's levels and price."""
        pieces = [self._stock(tallies, price[cases], sweeps) for cases, tallies in self._pieces(level, 1)]
        stock, *figures = map(np.concatenate, zip(*pieces, strict=True))
        return self.places.at_sites(stock), Figures(*figures)

    def part_values(self, level: Ints, parents_level: Ints, price: Reals) -> Reals:
        """[price, case, part] a part's own costs plus the price of its backorders, with its best stock.

        Each case's parts are removed and priced as in the case that has `parents_level` for its own levels.
        """
        tallies = self.places.pipelines(level, parents_level)
        source = np.array([np.flatnonzero((level == own).all(axis=1))[0] for own in parents_level])
        pieces = np.array_split(price, min(len(price), -(-len(price) * tallies.mean.size // _VALUED_AT_ONCE)))
        return np.concatenate([self._part_values(tallies, source, some) for some in pieces])

    def _part_values(self, tallies: Pipelines, source: Ints, price: Reals) -> Reals:
        cases = len(source)
        tallies = Pipelines(*(values[np.tile(np.arange(cases), len(price))] for values in tallies))
        source = (source + cases * np.arange(len(price))[:, None]).ravel()
        value, prices = tallies.cost.copy(), _downtime_prices(tallies, price.repeat(cases))
        for layer in self.layers:
            own, parts = _of_parts(tallies, layer.parts), layer.parts
            stock, given = layer.first_guess(own), (own, np.zeros((2, *own.mean.shape)))
            for stride in (1, 0.3):
                stock = layer.improved(*given, prices[:, :, parts], stock, stride)
            outcome = layer.outcome(*given, stock)
            value[:, parts] += outcome.cost + (outcome.own * prices[:, :, parts]).sum(axis=(0, -1))
            margin = layer.pipeline_price(own, outcome, prices[:, :, parts])
            prices += self._passed_down(tallies, layer, margin[:, source])
        return value.reshape(len(price), cases, -1)

    def _pieces(self, level: Ints, more: int) -> Iterator[tuple[slice, Pipelines]]:
        size = max(1, more * _AT_ONCE // (len(self.study.parts) * len(self.places.site)))
        for first in range(0, len(level), size):
            cases = slice(first, first + size)
            distinct, place = distinct_rows(level[cases])
            yield cases, Pipelines(*(values[place] for values in self.places.pipelines(level[cases][distinct])))

    def _stock(self, tallies: Pipelines, price: Reals, sweeps: int) -> tuple[Reals, Reals, Reals]:
        stock, waiting = np.zeros_like(tallies.mean), np.zeros((2, *tallies.mean.shape))
        least, best = np.full(len(price), np.inf), [stock.copy(), *np.zeros((2, *tallies.cost.shape))]
        for sweep in range(sweeps):
            prices = _downtime_prices(tallies, price)
            for layer in self.layers:
                own, parts = _of_parts(tallies, layer.parts), layer.parts
                given, start = (own, waiting[:, :, parts]), stock[:, parts] if sweep else layer.first_guess(own)
                stock[:, parts] = layer.improved(*given, prices[:, :, parts], start, 0.4**sweep)
                if layer is not self.layers[-1]:
                    margin = layer.pipeline_price(own, layer.outcome(*given, stock[:, parts]), prices[:, :, parts])
                    prices += self._passed_down(tallies, layer, margin)
            figures, waiting = self._upward(tallies, stock)
            value = figures.cost.sum(axis=1) + price * figures.downtime.sum(axis=1)
            better, least = value < least, np.minimum(value, least)
            for kept, new in zip(best, (stock, *figures), strict=True):
                kept[better] = new[better]
        return best[0], best[1], best[2]

    def _passed_down(self, tallies: Pipelines, layer: Stocking, margin: Reals) -> Reals:
        parent, child = self.study.edges
        edges = np.flatnonzero(np.isin(parent, layer.parts))
        by_edge = thinned(margin[:, :, np.searchsorted(layer.parts, parent[edges])], tallies.edge_share[:, edges])
        return self._summed(by_edge, child[edges])

    def _upward(self, tallies: Pipelines, stock: Ints | Reals) -> tuple[Figures, Reals]:
        """Also returns the load of units that wait for inner parts."""
        parent, child = self.study.edges
        waiting, cost, downtime = np.zeros((2, *tallies.mean.shape)), tallies.cost.copy(), np.zeros_like(tallies.cost)
        for layer in self.layers[::-1]:
            own, parts = _of_parts(tallies, layer.parts), layer.parts
            outcome: Outcome = layer.outcome(own, waiting[:, :, parts], stock[:, parts].astype(float))
            load = outcome.own
            cost[:, parts] += outcome.cost
            downtime[:, parts] = (load[0] * own.down_days).sum(axis=-1)
            if (edges := np.flatnonzero(np.isin(child, parts))).size:
                by_edge = thinned(load[:, :, np.searchsorted(parts, child[edges])], tallies.edge_share[:, edges])
                waiting += self._summed(by_edge, parent[edges])
        return Figures(cost, downtime), waiting

    def _summed(self, by_edge: Reals, part: Ints) -> Reals:
        two, cases, edges, places = by_edge.shape
        total = summed(by_edge.reshape(two * cases, edges, places), part, len(self.study.parts))
        return total.reshape(two, cases, -1, places)


def _downtime_prices(tallies: Pipelines, price: Reals) -> Reals:
    """The price of each load of own backorders, counting only the equipment that waits for them."""
    return np.stack([price[:, None, None] * tallies.down_days, 0 * tallies.down_days])


def _of_parts(tallies: Pipelines, parts: Ints) -> Pipelines:
    return Pipelines._make([*(values[:, parts] for values in tallies[:-1]), tallies.edge_share])
