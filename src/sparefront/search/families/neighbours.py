"""Plans that are one step from another: a unit more, less or elsewhere, another reorder point, another level."""

import numpy as np

from sparefront.demand.bounds import target_range
from sparefront.model.plans import Plans, policy_groups
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.families.levels import level_changes
from sparefront.search.level_order import LevelOrder

# Changes to (target, reorder) at one place, and to both at a second place.
_MOVES = np.array([(1, 1, 0), (-1, -1, 0), (0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0), (1, 1, -1), (-1, 0, 1)])


class Neighbours:
    def __init__(self, study: Study, supplier: Ints) -> None:
        self.order, (self.least, self.most) = LevelOrder(study), target_range(study)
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
        self.spares = study.spares

    @property
    def policies(self) -> int:
        return len(self.spares) * len(self.sites)

    def of(self, plan: Plans, most: int, rng: np.random.Generator) -> Plans:
        """Up to `most` neighbours of one plan."""
        levels = level_changes(self.order, plan.level[0])
        stock_moves = len(self.spares) * len(self.moves)
        drawn = np.sort(rng.permutation(stock_moves + len(levels))[:most])
        spare, move = np.divmod(drawn[drawn < stock_moves], len(self.moves))
        found = plan[np.zeros(len(drawn), int)]
        found.level[len(move) :] = levels[drawn[len(move) :] - stock_moves]
        of_target, of_reorder, elsewhere, here, there = self.moves[move].T
        cell = np.arange(len(move)), self.spares[spare]
        for values, change in ((found.target, of_target), (found.reorder, of_reorder)):
            values[cell] += change[:, None] * self.sites[here] + elsewhere[:, None] * self.sites[there]
        found.reorder[:] = np.where(found.target > 0, found.reorder.clip(0), -1)
        in_range = (found.target >= self.least[:, None] * self.sites.any(axis=0)) & (found.target <= self.most[:, None])
        return found[(in_range & (found.reorder < found.target)).all(axis=(1, 2))]
