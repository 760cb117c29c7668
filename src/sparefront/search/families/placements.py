"""Where the resources go. A *placement* gives each resource the lowest echelon that has it, or DISCARD for none.

No change to one part can find that a shared bench pays, so placements are searched as decisions of their own. Each is
valued by the best levels that it leaves open, plus the resources that those levels need: their upkeep, and the
capital charge on those that are not installed.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sparefront.model.investment import resource_charges, resources_bought
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, Flags, Ints, Reals
from sparefront.search.families.levels import best_levels, fleet_level_values
from sparefront.search.families.sample import sample_assemblies
from sparefront.search.level_order import LEVELS

Placement = tuple[int, ...]


def resource_costs(study: Study, level: Ints, supplier: Ints) -> Reals:
    """[plan] what the resources add to the cost of levels [plan, part] and suppliers [plan, site]."""
    return (resources_bought(study, level, supplier) * resource_charges(study)).sum(axis=(1, 2))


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
    """On one network, over the families that need a resource, or over a sample of about `size` parts of theirs."""

    def __init__(self, study: Study, supplier: Ints, prices: Reals, size: float = math.inf) -> None:
        needy = [family for family in study.families if study.needs[family].any()]
        spares = np.sort(np.concatenate([study.spares[:0], *needy]))
        own = _with_resources(study, *study.subset(spares, equipment_failures=True))
        sample, parts, weight = sample_assemblies(own, size, by_resource=True)
        self.study, self.supplier = _with_resources(own, sample, parts), supplier
        self.level_values = fleet_level_values(sample, supplier, prices) * weight[:, None, None]
        self._known: dict[tuple[bytes, int], float] = {}  # by the limits on the levels, and the price
        self.groups = _groups(self.study.needs)

    def run(self) -> dict[Placement, Reals]:
        """The best placement found for each price, and the values [price] of each."""
        prices = range(len(self.level_values))
        starts = [(level,) * len(self.study.resources) for level in range(1, DISCARD + 1)]
        found = [min((self._descend(start, 0) for start in starts), key=partial(self._rank, 0))]
        for price in prices[1:]:
            found.append(self._descend(min(starts + found, key=partial(self._rank, price)), price))
        return {placement: np.array([self.value(placement, price) for price in prices]) for placement in found}

    def value(self, placement: Placement, price: int) -> float:
        """cost + price x downtime, resources included, at the price of this number."""
        lowest = lowest_levels(self.study, placement)
        if (key := (lowest.astype(np.int8).tobytes(), price)) not in self._known:
            level, value = best_levels(replace(self.study, lowest_level=lowest), self.level_values[[price]])
            self._known[key] = value[0] + resource_costs(self.study, level, self.supplier[None])[0]
        return self._known[key]

    def _rank(self, price: int, placement: Placement) -> tuple[float, int]:
        # Of equals the highest wins. A resource that is allowed but unused would spoil a move of one that it goes with.
        return self.value(placement, price), -sum(placement)

    def _descend(self, placement: Placement, price: int) -> Placement:
        """Moves each group of resources in turn to its best echelon, until a whole round moves none."""
        groups, in_vain = itertools.cycle(self.groups), 0
        while in_vain < len(self.groups):
            best = min(placement, *_moved(placement, next(groups)), key=partial(self._rank, price))
            placement, in_vain = best, in_vain + 1 if best == placement else 1
        return placement


def _groups(needs: Flags) -> list[tuple[int, ...]]:
    """The resources that move as one: each alone, and then those that only pay together.

    Those are the ones that a part needs at once, or a resource with all its companions. Of too many, the ones are kept
    that account for most of some member's work, since moves of one resource will find the others.
    """
    together = np.unique(needs, axis=0)
    candidates = np.unique(np.vstack([together, together.T @ together]), axis=0)
    candidates = candidates[candidates.sum(axis=1) > 1]
    shares = [
        (needs[~needs[:, ~group].any(axis=1)].sum(axis=0) / needs.sum(axis=0).clip(1)).max() for group in candidates
    ]
    kept = candidates[np.argsort(np.negative(shares), kind="stable")[: needs.shape[1]]]
    return [(resource,) for resource in range(needs.shape[1])] + [tuple(np.flatnonzero(own).tolist()) for own in kept]


def _with_resources(study: Study, subset: Study, parts: Ints) -> Study:
    """A subset leaves the resources out. This puts them back."""
    priced = replace(subset, resource_cost=study.resource_cost, yearly_cost=study.yearly_cost)
    return replace(priced, resources=study.resources, installed=study.installed, needs=study.needs[parts])


def _moved(placement: Placement, group: tuple[int, ...]) -> Iterator[Placement]:
    for level in range(1, DISCARD + 1):
        yield tuple(level if resource in group else own for resource, own in enumerate(placement))
