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
    """Some whole families or, without any, the equipment's own failures."""

    study: Study  # its subset of the whole
    parts: Ints  # the numbers of the subset's parts in the whole
    equipment: Ints  # the places of the subset's equipment among all
    removals: float  # expected in one scenario
    digest: str  # of the subset


_known: WeakKeyDictionary[Study, dict[bytes, Group]] = WeakKeyDictionary()


def keep_groups(study: Study) -> None:
    """For a study whose groups are asked for many times. Its arrays must not be changed afterwards."""
    _known.setdefault(study, {})


def group_of(study: Study, spares: Ints) -> Group:
    known = _known.get(study, {})
    if (key := spares.tobytes()) not in known:
        subset, parts = study.subset(spares, equipment_failures=not len(spares))
        equipment = np.searchsorted(study.equipment, parts[study.depth[parts] == 0])
        known[key] = Group(subset, parts, equipment, float(study.expected_removals[spares].sum()), subset.digest())
    return known[key]


def grouped_spares(study: Study) -> list[Ints]:
    """Each group's. They depend on the study alone, so a plan's tallies are always added up in the same order."""
    singles = [family for family in study.families if len(family) == 1]
    if len(singles) < _MANY_SINGLE_PARTS:
        return [*study.families, study.spares[:0]]
    larger = (family for family in study.families if len(family) > 1)
    return [*larger, *_together(study, np.concatenate(singles)), study.spares[:0]]


def _together(study: Study, spares: Ints) -> Iterator[Ints]:
    start, removals = 0, 0.0
    for end, own in enumerate(study.expected_removals[spares].tolist(), 1):
        removals += own
        if end == len(spares) or end - start >= _MOST_PARTS or removals > _MOST_REMOVALS:
            yield spares[start:end]
            start, removals = end, 0.0
