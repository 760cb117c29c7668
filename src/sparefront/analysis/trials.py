"""Packs many changes of one unit into few plans, so that each change's effect can still be read off exactly.

Removals and orders do not depend on stock. So a unit more or fewer of a part alters only the figures of that part
and of the assemblies above it, and only at the bases that its site serves. A *trial* is one change, or the same
change at every site of an echelon. Trials with no assembly in common share a *slot*: one plan to evaluate.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from sparefront.model.plans import Plans
from sparefront.model.routing import site_demand
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class Changes:
    """Changes of one unit to one plan."""

    part: Ints
    site: Ints
    step: Ints  # 1 or -1
    target: Ints  # after the change
    reorder: Ints
    alters_orders: Flags  # the order quantity shrinks, which the sites above feel
    demand: Reals  # removals a year at the site and below it
    slot: Ints  # from 1, since slot 0 is the plan itself

    def __len__(self) -> int:
        return len(self.part)

    def __getitem__(self, which: Ints | Flags) -> "Changes":
        return Changes(**{name: column[which] for name, column in vars(self).items()})


def assemblies(study: Study) -> csr_array:
    """[part, spare] whether the spare is that part, or holds it at any depth."""
    steps = study.paths.steps[:, 1:]
    path, depth = np.nonzero(steps >= 0)
    ends = (study.paths.part[path], study.paths.part[steps[path, depth]])
    return csr_array((np.ones(len(path), bool), ends), shape=(len(study.parts),) * 2)


def possible_changes(study: Study, plan: Plans) -> Changes:
    """One more wherever there is demand, and one fewer down to `min_stock`. The reorder point moves with the target."""
    demand = site_demand(study, plan.level[0], plan.supplier[0])
    more, fewer = np.nonzero(demand > 0), np.nonzero(plan.target[0] > study.settings.min_stock)
    part, site = np.concatenate([more, fewer], axis=1)
    step = np.repeat([1, -1], [len(more[0]), len(fewer[0])])
    target, moved = plan.target[0, part, site] + step, plan.reorder[0, part, site] + step
    at_top = (site == study.network.top) & study.orders_in_batches[part]
    reorder = np.where(target > 0, np.maximum(moved, -1 * at_top), -1)
    changes = Changes(part, site, step, target, reorder, reorder != moved, demand[part, site], np.zeros_like(part))
    return changes[~(at_top & changes.alters_orders & (target - reorder < study.min_order[part]))]


def packed_by_echelon(study: Study, changes: Changes, holders: csr_array, slots: int) -> Changes:
    """As many as fit, the most promising first. Their effects must be told apart by part and by base."""
    places = ECHELONS + len(study.sites)
    place = np.where(changes.alters_orders, ECHELONS + changes.site, study.network.echelon[changes.site] - 1)
    key = (changes.part * places + place) * 2 + (changes.step > 0)
    _, first, trial = np.unique(key, return_index=True, return_inverse=True)
    part, price = changes.part[first], study.unit_price[changes.part[first]]
    # The equipment waits only for first parts. Of the rest, add the cheap and busy ones, and give up the dear ones.
    is_first = np.isin(part, study.paths.part[study.paths.depth == 1])
    busy = np.bincount(trial, changes.demand, len(first)) / (price + 1e-9)
    ranks = (values.argsort(kind="stable").argsort() for values in (busy, price))
    order = np.lexsort((-np.where(changes.step[first] > 0, *ranks), ~is_first))
    slot = _free_slots(part[order], holders, slots)[order.argsort()][trial]
    return replace(changes, slot=slot)[slot > 0]


def packed_singly(changes: Changes, holders: csr_array) -> Changes:
    """All of them, so that their effects can be told apart by part alone."""
    return replace(changes, slot=_free_slots(changes.part, holders, len(changes) + 1))


def slot_plans(plan: Plans, changes: Changes) -> Plans:
    plans = plan[np.zeros(changes.slot.max(initial=0) + 1, int)]
    plans.target[changes.slot, changes.part, changes.site] = changes.target
    plans.reorder[changes.slot, changes.part, changes.site] = changes.reorder
    return plans


def effects(changes: Changes, holders: csr_array, values: Reals) -> Reals:
    """[change, column] what each adds to figures that are given as [slot, part, column]."""
    slots, parts, columns = values.shape
    felt = holders[changes.part].tocoo()
    cells = (felt.row, changes.slot[felt.row] * parts + felt.col)
    adder = csr_array((np.ones(felt.nnz), cells), shape=(len(changes), slots * parts))
    return adder @ (values - values[0]).reshape(-1, columns)


def _free_slots(parts: Ints, holders: csr_array, slots: int) -> Ints:
    """For each trial in turn, the next slot that none of its part's assemblies is in; 0 if there is none."""
    start, held = holders.indptr.tolist(), holders.indices.tolist()
    taken, found = [0] * len(start), np.zeros(len(parts), int)
    for trial, part in enumerate(parts.tolist()):
        above = held[start[part] : start[part + 1]]
        free = 1 + max(taken[assembly] for assembly in above)
        if free < slots:
            found[trial] = free
            for assembly in above:
                taken[assembly] = free
    return found
