"""Which depot supplies which base. Networks are compared by the formulas, on a weighted sample of the assemblies."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparefront.metric.vari_metric import Metric
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.families.effort import effort_of
from sparefront.search.families.levels import best_levels, fleet_level_values
from sparefront.search.families.placements import resource_costs
from sparefront.search.families.sample import sample_assemblies
from sparefront.tables.saved import saved

Suppliers = tuple[int, ...]

_ALL_NETWORKS = 32  # up to this many, each is valued
_SITES = 16  # up to this many, the sample has its full size
_ROUNDS = 3  # of moving single bases
_PIECES, _LEAST_PARTS_A_PIECE = 4, 40  # of a sample, each saved on its own


def every_network(study: Study, most: int) -> list[Suppliers]:
    """Each site's supplier in every possible network; an empty list if there are more than `most` networks."""
    choices = [own.tolist() for own in study.network.suppliers]
    return list(itertools.product(*choices)) if math.prod(map(len, choices)) <= most else []


def nearest(study: Study, depots: set[int]) -> Suppliers:
    """Each site on its quickest lane to one of these depots, or to any if it has none to them."""
    network, hours = study.network, study.lane_hours.mean(axis=0)
    return tuple(
        min(choices.tolist(), key=lambda up: (up not in depots, hours[network.lane[site, up]]))
        for site, choices in enumerate(network.suppliers)
    )


class NetworkSearch:
    """A local search over networks. The levels are chosen once, on the network `start`, and the stock on each.

    `lowest` [price, part] are the limits that the resources' placement puts on the levels at each price.
    """

    def __init__(self, study: Study, prices: Reals, start: Suppliers, lowest: Ints) -> None:
        self.study, self.prices, self.start = study, prices, start
        # More sites mean more networks to value, each at a greater cost.
        size = effort_of(study).sample * max(min(1, _SITES / len(study.sites)), 0.25)
        self.sample, parts, self.weight = sample_assemblies(study, size)
        values = fleet_level_values(self.sample, np.array(start), prices)
        limited = (replace(self.sample, lowest_level=own[parts]) for own in lowest)
        self.level = np.vstack([best_levels(own, values[[price]])[0] for price, own in enumerate(limited)])
        # For counting resources, each part stands at the lowest level that is left to it.
        self.equipped = np.array([replace(study, lowest_level=own).level_choices.argmax(axis=1) + 1 for own in lowest])
        self.pieces = _pieces(self.sample)
        self.values: dict[Suppliers, Reals] = {}

    def value(self, network: Suppliers) -> Reals:
        """[price] cost + price x downtime with the best stock."""
        if network not in self.values:
            supplier = np.array(network)
            cost, downtime = self._figures(supplier)
            resources = resource_costs(self.study, self.equipped, np.tile(supplier, (len(self.prices), 1)))
            value = ((cost + self.prices[:, None] * downtime) * self.weight).sum(axis=1)
            self.values[network] = value + resources
        return self.values[network]

    def _figures(self, supplier: Ints) -> Reals:
        """[cost and downtime, price, part] of the sample, with the best stock."""

        def of_piece(piece: Study, level: Ints) -> Reals:
            return saved(
                lambda version: piece.digest(version, supplier, level, self.prices),
                lambda: np.array(Metric(piece, supplier).stock(level, self.prices, 2)[1]),
            )

        figures = np.zeros((2, *self.level.shape))
        for piece, parts in self.pieces:
            figures[..., parts] += of_piece(piece, self.level[:, parts]).reshape(2, len(self.prices), -1)
        return figures

    def run(self, rivals: list[Suppliers]) -> dict[Suppliers, Reals]:
        """All the networks that the search met, with their values.

        `rivals` are the best networks of an earlier search. With those to start from, no hub is opened or closed.
        """
        every = every_network(self.study, _ALL_NETWORKS)
        for network in every or [self.start, *rivals]:
            self.value(network)
        if not every:
            if not rivals:
                self._choose_depots()
            self._move_bases()
        return self.values

    def _relative_value(self, network: Suppliers) -> float:
        """Its value over that of the first network, as a mean over the prices."""
        return float((self.value(network) / np.maximum(self.values[self.start], 1e-9)).mean())

    def _choose_depots(self) -> None:
        """Opening or closing a hub moves many bases at once, which no move of one base would find."""
        depots = {*self.study.network.hubs.tolist(), self.study.network.top}

        def relative_value(open_: set[int]) -> float:
            return self._relative_value(nearest(self.study, open_))

        for open_ in (depots, min(({depot} for depot in sorted(depots)), key=relative_value)):
            while (best := min(open_, *(open_ ^ {depot} for depot in sorted(depots)), key=relative_value)) != open_:
                open_ = best

    def _move_bases(self) -> None:
        """Values each move of one base from the best network so far, and then the good moves together."""
        for _ in range(_ROUNDS):
            here = min(self.values, key=self._relative_value)
            moves = sorted(self._moves(here), key=lambda move: self._relative_value(_with(here, *move)))
            for price in range(len(self.prices)):
                # Each price takes all the moves that gain there at once, and each base its best.
                gains = {move: self.value(here)[price] - self.value(_with(here, *move))[price] for move in moves}
                together = here
                for move in sorted((move for move in moves if gains[move] > 0), key=gains.__getitem__):
                    together = _with(together, *move)
                self.value(together)
            together = here
            for move in moves:
                if self._relative_value(_with(here, *move)) < self._relative_value(here):
                    together = min(together, _with(together, *move), key=self._relative_value)
            if min(self.values, key=self._relative_value) == here:
                return

    def _moves(self, network: Suppliers) -> Iterator[tuple[int, int]]:
        """To an open depot, and only to the three quickest of those."""
        lanes, hours = self.study.network, self.study.lane_hours.mean(axis=0)
        for site, choices in enumerate(lanes.suppliers):
            open_ = sorted((up for up in choices.tolist() if up in network), key=lambda up: hours[lanes.lane[site, up]])
            yield from ((site, up) for up in open_[:3] if up != network[site])


def _pieces(sample: Study) -> list[tuple[Study, Ints]]:
    """Subsets of whole families, with their parts' numbers. A family's id decides its piece, so an edit spoils one."""
    count = _PIECES if len(sample.spares) > _PIECES * _LEAST_PARTS_A_PIECE else 1
    pieces: dict[int, list[Ints]] = {}
    for family in sample.families:
        pieces.setdefault(zlib.crc32(sample.parts[family[0]].encode()) % count, []).append(family)
    return [sample.subset(np.sort(np.concatenate(own))) for own in pieces.values()]


def _with(network: Suppliers, site: int, supplier: int) -> Suppliers:
    return *network[:site], supplier, *network[site + 1 :]
