"""The order of repair levels in a search: no part below a parent that is repaired."""

import heapq
from collections import defaultdict

import numpy as np

from sparefront.model.plans import level_floor
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, Flags, Ints, Reals

LEVELS = np.arange(1, DISCARD + 1)

_WIDEST_TABLE = 8  # parts whose levels are counted jointly, in a table of 4^8 entries


class LevelOrder:
    """Where a pin, or a lack of choices, leaves no way to keep the order, the child takes its highest level."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.parent, self.child = study.edges
        self.choices = study.level_choices.copy()  # [part, level - 1] without those that a child could not follow
        for depth in range(study.depth.max() - 1, 0, -1):
            reach = self._ceiling(np.where(study.pinned > 0, DISCARD, self._highest()))
            followed = self.choices & _at_most(reach)
            lowest = self.choices & (self.choices.cumsum(axis=1) == 1)
            here = study.depth == depth
            self.choices[here] = np.where(followed.any(axis=1, keepdims=True), followed, lowest)[here]
        self.highest = self._highest()
        at_least = self.choices[:, None, :] & (np.minimum(LEVELS, self.highest[:, None])[..., None] <= LEVELS)
        self._raised = at_least.argmax(axis=-1) + 1  # [part, level - 1] its first choice from that level up

    def below_parents(self, level: Ints) -> Flags:
        """[..., part, level - 1] the choices that its parents' levels [..., part] leave it."""
        return self.choices & (np.minimum(level_floor(self.study, level), self.highest)[..., None] <= LEVELS)

    def between_relatives(self, level: Ints) -> Flags:
        """[..., part, level - 1] the choices that keep the order if no other part changes."""
        return self.below_parents(level) & _at_most(self._ceiling(np.where(level == self.highest, DISCARD, level)))

    def restored(self, level: Ints) -> Ints:
        """Levels [..., part] with each child that breaks the order raised to its first choice that keeps it."""
        parts = np.arange(level.shape[-1])
        for depth in range(2, self.study.depth.max() + 1):
            raised = self._raised[parts, np.maximum(level, level_floor(self.study, level)) - 1]
            level = np.where(self.study.depth == depth, raised, level)
        return level

    def assignments(self, family: Ints) -> Ints:
        """[assignment, part] every valid choice of levels for one family. Other parts get their lowest choice."""
        level = self._raised[None, :, 0]
        for part in family[np.argsort(self.study.depth[family], kind="stable")]:
            row, choice = np.nonzero(self.below_parents(level)[:, part])
            level = level[row]
            level[:, part] = LEVELS[choice]
        return level

    def log_counts(self) -> tuple[Reals, bool]:
        """[part] natural logs that add up, over a family, to that of its valid assignments; and whether exactly.

        This is variable elimination: the part with the fewest neighbours is summed out of the tables that mention
        it, which leaves one table over those neighbours. Where common parts are so entangled that it would be too
        large, the part's ties are cut instead, and the count becomes an upper bound.
        """
        tables = _Tables()
        for parent, child in zip(self.parent.tolist(), self.child.tolist(), strict=True):
            keeps = np.minimum(LEVELS, self.highest[child])[:, None] <= LEVELS
            keeps[DISCARD - 1] = True
            tables.add((parent, child), np.where(keeps, 0, -np.inf))
        own = np.where(self.choices, 0, -np.inf)
        logs, exact = np.log(self.choices.sum(axis=1)), True
        queue = sorted((len(others), part) for part, others in tables.neighbours.items())
        while queue:
            ties, part = heapq.heappop(queue)
            if part not in tables.neighbours or ties != len(tables.neighbours[part]):
                continue  # an entry that a later one has replaced
            others, mine = tables.take(part)
            joint = own[part]
            if len(others) < _WIDEST_TABLE:
                for scope, table in mine.items():
                    joint = joint + table.reshape([DISCARD if p in scope else 1 for p in (*others, part)])
            else:
                exact = False
                for scope, table in mine.items():
                    tables.add(scope[:-1], (table + own[part]).max(axis=-1))
            summed = np.logaddexp.reduce(joint, axis=-1)
            logs[part] = summed.max()
            if summed.ndim:
                tables.add(tuple(others), summed - logs[part])
            for other in others:
                heapq.heappush(queue, (len(tables.neighbours[other]), other))
        return logs, exact

    def _highest(self) -> Ints:
        return (self.choices * LEVELS).max(axis=1)

    def _ceiling(self, level: Ints) -> Ints:
        """[..., part] the lowest of its children's levels."""
        ceiling = np.full_like(level, DISCARD)
        np.minimum.at(ceiling.T, self.parent, level.T[self.child])
        return ceiling


def _at_most(ceiling: Ints) -> Flags:
    """[..., level - 1] A part that is discarded binds none of its children, so discard is always open."""
    return (ceiling[..., None] >= LEVELS) | (LEVELS == DISCARD)


class _Tables:
    """Logs of counts, each table with one axis of levels for each part in its scope."""

    def __init__(self) -> None:
        self.by_scope: dict[tuple[int, ...], Reals] = {}
        self.of_part: dict[int, set[tuple[int, ...]]] = defaultdict(set)
        self.neighbours: dict[int, set[int]] = defaultdict(set)  # those that share a table with it

    def add(self, scope: tuple[int, ...], table: Reals) -> None:
        ordered = tuple(sorted(scope))
        self.by_scope[ordered] = self.by_scope.get(ordered, 0) + table.transpose(np.argsort(scope))
        for part in scope:
            self.of_part[part].add(ordered)
            self.neighbours[part].update(set(scope) - {part})

    def take(self, part: int) -> tuple[list[int], dict[tuple[int, ...], Reals]]:
        """Removes a part. Gives its neighbours, and the tables that mention it with its axis moved to the end."""
        neighbours, taken = sorted(self.neighbours.pop(part)), {}
        for other in neighbours:
            self.neighbours[other].remove(part)
        for scope in sorted(self.of_part[part]):
            for other in scope:
                self.of_part[other].remove(scope)
            others = tuple(other for other in scope if other != part)
            taken[*others, part] = np.moveaxis(self.by_scope.pop(scope), scope.index(part), -1)
        return neighbours, taken
