"""Changes of repair level, and the cheapest of them that bring every shop down to a given load."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from sparefront.model.operations import NO_SHOP
from sparefront.model.shop_work import by_shop, repair_work
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals
from sparefront.search.level_order import LEVELS, LevelOrder
from sparefront.search.operations.formulas import LevelValues

_MOST_CHANGES_A_FAMILY = 24
_MOST_WHOLE_CHOICES = 200  # more are solved as fractions and rounded up, which among so many loses little
_PASSES = 8
_TOLERANCE = 1e-6


class LevelChanges(NamedTuple):
    """Each gives one part another level, and raises the parts inside it as needed. A family's differ in `slot`."""

    family: Ints  # [change]
    slot: Ints  # [change] the row of `levels` that holds its family's levels
    levels: Ints  # [slot, part]
    value: Reals  # [change] what it adds to cost + price x downtime, by the formulas

    def applied(self, study: Study, level: Ints, which: Ints) -> Ints:
        """Levels [part] after these changes, which are of different families."""
        slot = np.full(len(study.families) + 1, -1)
        slot[self.family[which]] = self.slot[which]
        return np.where(slot[study.family_of] < 0, level, self.levels[slot[study.family_of], np.arange(len(level))])


def level_changes(order: LevelOrder, values: LevelValues, level: Ints, priority: Reals) -> LevelChanges:
    """Those of the parts whose priority [part] is above 0. Where a family has too many, the highest come first."""
    study = order.study
    part, other = np.nonzero(order.below_parents(level) & (level[:, None] != LEVELS) & (priority > 0)[:, None])
    ranked = np.lexsort((-priority[part], study.family_of[part]))
    part, other, family = part[ranked], other[ranked], study.family_of[part[ranked]]
    slot = np.arange(len(part)) - np.searchsorted(family, family)
    part, other, family, slot = (own[slot < _MOST_CHANGES_A_FAMILY] for own in (part, other, family, slot))
    levels = np.tile(level, (slot.max(initial=0) + 1, 1))
    levels[slot, part] = LEVELS[other]
    levels = order.restored(levels)
    value = np.array([values.by_family(own) for own in levels]) - values.by_family(level)
    return LevelChanges(family, slot, levels, value[slot, family])


def relieved(order: LevelOrder, values: LevelValues, level: Ints, supplier: Ints, most_load: float) -> Ints:
    """Levels [part] near these under which no shop's load is above `most_load`, or as few are as it can find.

    Each pass may change one part of each family. That is a multiple-choice knapsack: of the changes that leave the
    least work above the limits, take those that add least to cost + price x downtime.
    """
    study, operations = order.study, order.study.operations
    assert operations is not None
    limit = most_load * operations.capacity
    places = repair_work(study, level, supplier).places
    for _ in range(_PASSES):
        excess = by_shop(study, places) - limit
        if excess.max(initial=0) <= 0:
            break
        changes = level_changes(order, values, level, _priority(study, places, excess > 0))
        if not len(changes.family):
            break
        before = _by_family(study, places)
        after = np.array([_by_family(study, repair_work(study, own, supplier).places) for own in changes.levels])
        work = after[changes.slot, changes.family] - before[changes.family]
        tried = changes.applied(study, level, _chosen(changes, work, excess))
        tried_places = repair_work(study, tried, supplier).places
        if (by_shop(study, tried_places) - limit).clip(0).sum() >= excess.clip(0).sum():
            break
        level, places = tried, tried_places
    return level


def _priority(study: Study, places: Reals, is_over: Flags) -> Reals:
    """[part] its work at the shops that are over the limit. Any other spare may make room, or draw work away."""
    assert study.operations is not None
    shop_of = study.operations.shop_of
    return (places * np.append(is_over, False)[shop_of]).sum(axis=1) + 1e-12 * (study.depth > 0)


def _by_family(study: Study, places: Reals) -> Reals:
    """[family, shop]"""
    assert study.operations is not None
    shop_of, shops = study.operations.shop_of, len(study.operations.shops)
    cell = (study.family_of[:, None] * shops + shop_of)[shop_of != NO_SHOP]
    work = np.bincount(cell, places[shop_of != NO_SHOP], (len(study.families) + 1) * shops)
    return work.reshape(-1, shops).astype(float)


def _chosen(changes: LevelChanges, work: Reals, excess: Reals) -> Ints:
    """The changes x in {0, 1} that minimise value x + M sum(over), where work' x + excess <= over, one a family."""
    useful = np.flatnonzero((work < -_TOLERANCE).any(axis=1))
    if not len(useful):
        return useful
    family, shops, is_small = changes.family[useful], len(excess), len(useful) <= _MOST_WHOLE_CHOICES
    # The search has chosen the present levels with more care than these values, so no change is a gain in itself.
    value = np.maximum(changes.value[useful] / max(np.abs(changes.value[useful]).max(), 1e-300), 1e-6)
    of_family = csr_array(
        (np.ones(len(useful)), (family, np.arange(len(useful)))), (family.max() + 1, len(useful) + shops)
    )
    from scipy.optimize import LinearConstraint, milp  # slow to load, and needed only for overloaded shops

    solution = milp(
        np.append(value, np.full(shops, 1e5)),
        constraints=[
            LinearConstraint(hstack([csr_array(work[useful].T), -eye_array(shops)]), ub=-excess - _TOLERANCE),
            LinearConstraint(of_family, ub=1),
        ],
        integrality=np.append(np.full(len(useful), is_small), np.zeros(shops)),
        options={"node_limit": 200, "mip_rel_gap": 1e-7},
    ).x
    if solution is None:
        return useful[:0]
    taken = np.flatnonzero(solution[: len(useful)] > (0.5 if is_small else _TOLERANCE))
    taken = taken[np.argsort(-solution[taken], kind="stable")]
    return useful[taken[np.unique(family[taken], return_index=True)[1]]]
