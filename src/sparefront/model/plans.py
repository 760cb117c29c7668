"""Plans: a supplier for each site, a repair level for each part, and a stock policy for each part at each site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparefront.model.routing import path_chances
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, NO_SITE, Flags, Ints, Reals

_ROUNDING = 1e-12  # of a sum of chances


@dataclass(frozen=True, eq=False)
class Plans:
    """Equipment has target 0, reorder -1 and level 1."""

    target: Ints  # [plan, part, site]
    reorder: Ints  # [plan, part, site] -1 where the target is 0
    level: Ints  # [plan, part]
    supplier: Ints  # [plan, site] NO_SITE for the top

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, which: Ints | Flags | slice | list[int]) -> "Plans":
        return Plans(self.target[which], self.reorder[which], self.level[which], self.supplier[which])

    @property
    def units(self) -> Ints:
        return self.target.sum(axis=(1, 2))

    def of_parts(self, parts: Ints) -> "Plans":
        """The same plans for a subset of the study."""
        target, reorder, level = (own.take(parts, axis=1) for own in (self.target, self.reorder, self.level))
        return Plans(target, reorder, level, self.supplier)

    def without_closed_stock(self, study: Study) -> "Plans":
        is_open = study.network.open_sites(self.supplier)[:, None, :]
        if is_open.all():
            return self
        return replace(self, target=self.target * is_open, reorder=np.where(is_open, self.reorder, -1))

    def distinct(self) -> tuple[Ints, Ints]:
        """The first of each set of equal plans, in order, and for each plan the place of its equal among those."""
        return distinct_rows(self.as_bytes())

    def as_bytes(self) -> Ints:
        """[plan, byte] equal for equal plans."""
        columns = self.target, self.reorder, self.level.astype(np.int8), self.supplier.astype(np.int32)
        flat = (np.ascontiguousarray(own).reshape(len(self), math.prod(own.shape[1:])) for own in columns)
        return np.hstack([own.view(np.int8) for own in flat])

    def changes(self) -> Flags:
        """[plan, part] whether its level or its stock differs from that of the plan before."""
        changes = np.ones(self.level.shape, bool)
        for plan in range(1, len(self)):
            stock = (self.target[plan] != self.target[plan - 1]) | (self.reorder[plan] != self.reorder[plan - 1])
            changes[plan] = stock.any(axis=1) | (self.level[plan] != self.level[plan - 1])
        return changes

    @staticmethod
    def concatenate(batches: Sequence["Plans"]) -> "Plans":
        names = ("target", "reorder", "level", "supplier")
        return Plans(*(np.concatenate([getattr(batch, name) for batch in batches]) for name in names))


def distinct_rows(rows: Ints | Reals) -> tuple[Ints, Ints]:
    """The first of each set of equal rows, in order, and for each row the place of its equal among those."""
    seen: dict[bytes, int] = {}
    place = np.array([seen.setdefault(key, len(seen)) for key in row_keys(np.ascontiguousarray(rows))], np.int64)
    return np.maximum.accumulate(place).searchsorted(np.arange(len(seen))), place


def row_keys(rows: NDArray[Any]) -> list[bytes]:
    """Each row as a key for a dict. A row's values must lie side by side in memory."""
    if not rows.size:
        return [b""] * len(rows)
    keys: list[bytes] = rows.view(f"V{rows.shape[1] * rows.itemsize}")[:, 0].tolist()
    return keys


def policy_groups(study: Study) -> Ints:
    """[site] which stock policy a search gives it: its own, or that of its echelon. Numbered from 0."""
    if study.settings.stock_by == "site":
        return np.arange(len(study.sites))
    return np.unique(study.network.echelon, return_inverse=True)[1]


def level_floor(study: Study, level: Ints) -> Ints:
    """[..., part] the lowest level that the order of levels leaves it: the highest among its repaired parents."""
    parent, child = study.edges
    floor = np.ones_like(level)
    above = np.moveaxis(level, -1, 0)[parent]
    np.maximum.at(np.moveaxis(floor, -1, 0), child, np.where(above == DISCARD, 1, above))
    return np.where(study.pinned > 0, 1, floor)


def may_scrap(study: Study, level: Ints, supplier: Ints) -> Flags:
    """[..., part] whether a unit has a chance above 0 of being scrapped, under levels [..., part] and suppliers.

    Suppliers are [..., site]. Like the need for a resource, this follows from rates and success values alone.
    """
    # The chances differ only in whether a base has a hub, so two chains stand for all: one without and one with.
    chains = np.array([[0 if len(study.sites) > 1 else NO_SITE, NO_SITE, 0], [0, 0, 0]])
    has_hub = study.network.chains(supplier)[0][..., 1] != NO_SITE
    fails = (study.through_rate > 0) @ np.stack([~has_hub, has_hub], axis=-1)  # [..., path, chain]
    removed, repaired = (chances.sum(axis=-1) for chances in path_chances(study, level, chains))
    on_path = ((removed - repaired > _ROUNDING * removed) & fails).any(axis=-1)
    scrapped = np.zeros((*on_path.shape[:-1], len(study.parts)), bool)
    np.logical_or.at(scrapped.T, study.paths.part, on_path.T)
    return scrapped


def least_order(study: Study, level: Ints, supplier: Ints) -> Ints:
    """[..., part] the least target - reorder that a search may give it at the top: min_order if it may be scrapped.

    A target of 0 orders one unit, so such a part's least policy is the target min_order - 1 with reorder -1.
    """
    if (study.min_order == 1).all():
        return np.ones(level.shape, np.int64)
    return np.where(may_scrap(study, level, supplier), study.min_order, 1)
