"""Where the resources go. A *placement* gives each resource the lowest echelon that has it, or DISCARD for none.

No change to one part can find that a shared bench pays, so placements are searched as decisions of their own. Each is
valued by the best levels that it leaves open, plus the resources that those levels buy.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparefront.model.investment import resource_investment
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, Ints, Reals
from sparefront.search.families.effort import effort_of
from sparefront.search.families.levels import best_levels, level_values
from sparefront.search.families.metric import Metric
from sparefront.search.families.sample import sample_assemblies
from sparefront.search.level_order import LEVELS

Placement = tuple[int, ...]

_SAMPLES = 2  # times the networks' sample, since each resource concerns only some of the parts


def lowest_levels(study: Study, placement: Placement) -> Ints:
    """[part] the first of its choices that the placement leaves it; its last choice if it leaves none."""
    wanted = (study.needs * np.array(placement, int)).max(axis=1, initial=1)
    choices = study.level_choices * LEVELS
    lowest = np.where(choices >= wanted[:, None], choices, choices.max(axis=1, keepdims=True)).min(axis=1)
    # A limit that takes nothing away must not make the family look like another.
    return np.where(((choices > 0) & (choices < lowest[:, None])).any(axis=1), lowest, 1)


def every_placement(study: Study, most: int) -> list[Placement]:
    """One for each way in which placements can limit the levels; none if there are more than `most` ways."""
    if DISCARD ** len(study.resources) > DISCARD**2 * most:
        return []
    every = itertools.product(range(1, DISCARD + 1), repeat=len(study.resources))
    distinct = {lowest_levels(study, placement).tobytes(): placement for placement in every}
    return list(distinct.values()) if len(distinct) <= most else []


class PlacementSearch:
    """On one network, over the families that need a resource, or a sample if they are many."""

    def __init__(self, study: Study, supplier: Ints, prices: Reals) -> None:
        needy = [family for family in study.families if study.needs[family].any()]
        spares = np.sort(np.concatenate([study.spares[:0], *needy]))
        own = _with_resources(study, *study.subset(spares, equipment_failures=True))
        sample, parts, weight = sample_assemblies(own, _SAMPLES * effort_of(study).sample, by_resource=True)
        self.study, self.supplier = _with_resources(own, sample, parts), supplier
        self.level_values = level_values(Metric(self.study, supplier), prices) * weight[:, None, None]
        self.values: dict[Placement, Reals] = {}
        self._by_limits: dict[bytes, Reals] = {}
        # Resources that one part needs together only pay together.
        together = {tuple(np.flatnonzero(row).tolist()) for row in self.study.needs if row.any()}
        singles = {(resource,) for resource in range(len(study.resources))}
        touching = {tuple(sorted({r for group in together if single[0] in group for r in group})) for single in singles}
        self.groups = sorted(singles | together | touching - {()})

    def run(self) -> dict[Placement, Reals]:
        """All the placements that descents from several starts met, with their values [price]."""
        starts = [(level,) * len(self.study.resources) for level in range(1, DISCARD + 1)]
        for price in range(len(self.level_values)):
            for start in starts:
                self.value(start)
            known = min(self.values, key=lambda placement: self.values[placement][price])
            for start in [known, *starts[: 0 if price else None]]:
                self._descend(start, price)
        return self.values

    def value(self, placement: Placement) -> Reals:
        if placement not in self.values:
            lowest = lowest_levels(self.study, placement)
            if (key := lowest.tobytes()) not in self._by_limits:
                level, value = best_levels(replace(self.study, lowest_level=lowest), self.level_values)
                bought = resource_investment(self.study, level, np.tile(self.supplier, (len(level), 1)))
                self._by_limits[key] = value + self.study.settings.capital_charge * bought
            self.values[placement] = self._by_limits[key]
        return self.values[placement]

    def _descend(self, placement: Placement, price: int) -> None:
        # Of equals the highest wins. A resource that is allowed but unused would spoil a move of one that it goes with.
        def rank(other: Placement) -> tuple[float, int]:
            return self.value(other)[price], -sum(other)

        while True:
            start = placement
            for group in self.groups:
                placement = min(placement, *_moved(placement, group), key=rank)
            if placement == start:
                return


def _with_resources(study: Study, subset: Study, parts: Ints) -> Study:
    return replace(subset, resources=study.resources, resource_cost=study.resource_cost, needs=study.needs[parts])


def _moved(placement: Placement, group: tuple[int, ...]) -> Iterator[Placement]:
    for level in range(1, DISCARD + 1):
        yield tuple(level if resource in group else own for resource, own in enumerate(placement))
