"""The families that are simulated and saved together: each on its own, unless there are many of one part."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import Ints

_MANY_SINGLE_PARTS = 64  # fewer are simulated one by one, which lets a rerun reuse each
_MOST_PARTS, _MOST_REMOVALS = 128, 500  # of a group; the removals are those of one scenario


class Group(NamedTuple):
    spares: Ints  # none for the group of the equipment's own failures
    parts: Ints  # those of its subset of the study
    equipment: Ints  # the places of that subset's equipment among the study's
    removals: float  # expected in one scenario
    digest: str  # of the subset

    def subset(self, study: Study) -> Study:
        return _subset(study, self.spares)[0]


_known: WeakKeyDictionary[Study, list[Group]] = WeakKeyDictionary()


def groups_of(study: Study) -> list[Group]:
    """They depend on the study alone, so a plan's tallies are always added up in the same order."""
    if study not in _known:
        singles = [family for family in study.families if len(family) == 1]
        members = study.families
        if len(singles) >= _MANY_SINGLE_PARTS:
            members = [*(own for own in members if len(own) > 1), *_together(study, np.concatenate(singles))]
        _known[study] = [_group(study, spares) for spares in (*members, study.spares[:0])]
    return _known[study]


def _subset(study: Study, spares: Ints) -> tuple[Study, Ints]:
    return study.subset(spares, equipment_failures=not len(spares))


def _group(study: Study, spares: Ints) -> Group:
    subset, parts = _subset(study, spares)
    equipment = np.searchsorted(study.equipment, parts[study.depth[parts] == 0])
    return Group(spares, parts, equipment, float(study.expected_removals[spares].sum()), subset.digest())


def _together(study: Study, spares: Ints) -> Iterator[Ints]:
    start, removals = 0, 0.0
    for end, own in enumerate(study.expected_removals[spares].tolist(), 1):
        removals += own
        if end == len(spares) or end - start >= _MOST_PARTS or removals > _MOST_REMOVALS:
            yield spares[start:end]
            start, removals = end, 0.0
