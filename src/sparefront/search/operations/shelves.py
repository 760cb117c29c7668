"""Changes to a plan's stock that stay within the search space."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.model.plans import Plans, least_order, policy_groups
from sparefront.model.routing import site_demand
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Flags, Ints

_MOST_PAIRS = 12  # of sites between which a unit is moved sideways


def with_targets(study: Study, plans: Plans, target: Ints) -> Plans:
    """These plans with other targets [plan, part, site], cut to their bounds. Orders keep their size where they can.

    `plans` may be a single plan, for any number of targets.
    """
    plans = plans[np.zeros(len(target), int)] if len(plans) == 1 else plans
    group = policy_groups(study)
    at_top = group == group[study.network.top]
    least, most = (bound[:, None] for bound in target_range(study))
    most = np.where(at_top, top_bounds(study)[:, None], most)
    smallest = np.where(at_top, least_order(study, plans.level, plans.supplier)[..., None], 1)
    target = np.maximum(target.clip(least, most), smallest - 1)
    lowest = np.where((target == 0) | (study.orders_in_batches[:, None] & at_top), -1, 0)
    reorder = np.maximum(target - np.maximum(plans.target - plans.reorder, smallest), lowest)
    changed = replace(plans, target=target.astype(np.int32), reorder=reorder.astype(np.int32))
    return changed.without_closed_stock(study)


def transplanted(study: Study, plan: Plans, before: Plans, after: Plans) -> Plans:
    """The plan with the levels and suppliers of `after`, and with what the formulas add to its stock on that account.

    So the parts that a change does not concern keep the stock that simulation has given them.
    """
    moved = replace(plan, level=after.level, supplier=after.supplier)
    target = plan.target + after.target - before.target
    if study.settings.stock_by == "echelon":  # a hub that opens takes the policy of the others
        group, is_open = policy_groups(study), study.network.open_sites(after.supplier[0])
        was_open = study.network.open_sites(plan.supplier[0])
        lead = np.array([np.argmax((group == own) * (1 + is_open + is_open * was_open)) for own in group])
        moved, target = (
            replace(moved, target=plan.target[..., lead], reorder=plan.reorder[..., lead]),
            target[..., lead],
        )
    return with_targets(study, moved, target)


class UnitMoves:
    """Small changes to one part's targets under one plan: more, fewer, or from one site to another.

    They go a unit at a time, or for a large stock by about half its square root, which is how its spread grows.
    """

    def __init__(self, study: Study, plan: Plans) -> None:
        self.study, self.target = study, plan.target[0]
        self._has_demand = site_demand(study, plan.level[0], plan.supplier[0]) > 0
        supplier, group, operations = plan.supplier[0], policy_groups(study), study.operations
        assert operations is not None
        self._has_demand[:, operations.loan_lender] |= self._has_demand.any(axis=1, keepdims=True)
        is_open = study.network.open_sites(supplier)
        self._sites: Flags = (group == np.arange(group.max() + 1)[:, None]) & is_open  # [policy, site]
        upward = {(group[own], group[supplier[own]]) for own in np.flatnonzero(is_open & (supplier != NO_SITE))}
        sideways = list(permutations(np.unique(group[study.network.bases]), 2))
        self._pairs = sorted(upward | {pair[::-1] for pair in upward}) + (
            sideways if len(sideways) <= _MOST_PAIRS else []
        )
        self._bases = np.isin(np.arange(len(group)), study.network.bases)

    def single(self, part: int) -> Ints:
        """[move, site] one more or one fewer under each policy, wherever that could matter."""
        target = self.target[part]
        steps = self._sites * np.maximum(np.sqrt(target) / 2, 1).astype(int)
        more, fewer = (self._sites & self._has_demand[part]).any(axis=1), (self._sites * target).any(axis=1)
        return np.vstack([steps[more], -steps[fewer]])

    def every(self, part: int) -> Ints:
        """[move, site] those, a unit moved between two sites, and one more or fewer at every base at once."""
        target, wanted = self.target[part], self._has_demand[part]
        moves = [
            self._sites[to].astype(int) - self._sites[source]
            for source, to in self._pairs
            if target[self._sites[source]].any() and wanted[self._sites[to]].any()
        ]
        if self._bases.sum() > 1 and self.study.settings.stock_by == "site":
            moves += [1 * (self._bases & wanted), -1 * (self._bases & (target > 0))]
        return np.vstack([self.single(part), *(move for move in moves if move.any())])
