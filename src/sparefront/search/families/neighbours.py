"""Plans that are one step from another: a step more, less or elsewhere, another reorder point, another level."""

import numpy as np

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.metric.variability import variability
from sparefront.model.plans import Plans, least_order, policy_groups
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints
from sparefront.search.families.levels import level_changes
from sparefront.search.level_order import LevelOrder

# Changes, in steps, to the target and the reorder point of one policy, and to both of a second policy.
_MOVES = np.array([(1, 1, 0), (-1, -1, 0), (0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0), (1, 1, -1), (-1, 0, 1)])


class Neighbours:
    """A *policy* is that of one site, or with `stock_by: echelon` that of all the open sites of an echelon."""

    def __init__(self, study: Study, supplier: Ints) -> None:
        self.study, self.supplier, self.order, self.varies = study, supplier, LevelOrder(study), variability(study)
        group, is_open = policy_groups(study), study.network.open_sites(supplier)
        self.sites = (np.unique(group[is_open])[:, None] == group) & is_open  # [policy, site]
        echelon = (self.sites * study.network.echelon).max(axis=1)
        # A unit moves up or down a chain, not sideways.
        linked = self.sites @ (supplier[:, None] == np.arange(len(supplier))) @ self.sites.T
        linked |= linked.T | ((echelon == echelon.max())[:, None] ^ (echelon == echelon.max()))
        pairs = [np.argwhere(linked if move[2] else np.eye(len(linked))) for move in _MOVES]
        self.moves = np.vstack(
            [np.column_stack([np.tile(m, (len(p), 1)), p]) for m, p in zip(_MOVES, pairs, strict=True)]
        )
        # [part, site] the bounds of the targets, and the least reorder point of a target above 0
        self.least, self.most = (bound[:, None] * is_open for bound in target_range(study))
        self.most[:, study.network.top] = top_bounds(study)
        self.least_reorder = np.zeros_like(self.most)
        self.least_reorder[study.orders_in_batches, study.network.top] = -1

    @property
    def policies(self) -> int:
        """In a plan, over all its parts."""
        return len(self.study.spares) * len(self.sites)

    def of(self, plan: Plans, most: int, rng: np.random.Generator) -> Plans:
        """Up to `most` neighbours of one plan."""
        levels, spares = level_changes(self.order, plan.level[0]), self.study.spares
        stock_moves = len(spares) * len(self.moves)
        drawn = np.sort(rng.permutation(stock_moves + len(levels))[:most])
        spare, move = np.divmod(drawn[drawn < stock_moves], len(self.moves))
        found = plan[np.zeros(len(drawn), int)]
        found.level[len(move) :] = levels[drawn[len(move) :] - stock_moves]
        of_target, of_reorder, elsewhere, here, there = self.moves[move].T
        cell, step = (np.arange(len(move)), spares[spare]), self._steps(plan, spares[spare], here, rng)
        for values, change in ((found.target, of_target), (found.reorder, of_reorder)):
            values[cell] += step[:, None] * (
                change[:, None] * self.sites[here] + elsewhere[:, None] * self.sites[there]
            )
        found.reorder[:] = np.where(found.target > 0, np.maximum(found.reorder, self.least_reorder), -1)
        return found[self._is_valid(found)]

    def _steps(self, plan: Plans, part: Ints, policy: Ints, rng: np.random.Generator) -> Ints:
        """[move] one unit, unless that is too little to matter: then a lot, or a share of the target or the order.

        Larger steps are drawn over a factor of eight, so that fine ones are tried too.
        """
        site, varies = self.sites[policy].argmax(axis=1), self.varies
        target, reorder = plan.target[0, part, site], plan.reorder[0, part, site]
        has_long_tail = (varies.mean_lot > 1) | (varies.rate_cv > 0)
        of_order = self.study.orders_in_batches[part] * (target - reorder) / 4
        size = np.maximum.reduce([2 * varies.mean_lot[part] - 1, has_long_tail[part] * target / 5, of_order])
        if (size <= 1).all():
            return np.ones(len(part), int)
        return np.maximum(np.round(size / 8 ** rng.random(len(part))), 1).astype(int)

    def _is_valid(self, plans: Plans) -> Flags:
        in_range = (plans.target >= self.least) & (plans.target <= self.most) & (plans.reorder < plans.target)
        quantity = (plans.target - plans.reorder)[..., self.study.network.top]
        orders_enough = quantity >= least_order(self.study, plans.level, self.supplier)
        return np.asarray(in_range.all(axis=(1, 2)) & orders_enough.all(axis=1))
