"""Steady-state tallies of parts through one network, for given repair levels.

Here sites are *places*: the bases, then the open hubs, then the top. A site that is alone is a base under an idle top.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from sparefront.model.routing import path_chances, repair_chances, stage_echelons
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, HOURS_A_DAY, NO_SITE, Ints, Reals

_DAYS_A_YEAR = 365


class Pipelines(NamedTuple):
    """[case, part, place] unless noted; a case is one choice of levels."""

    mean: Reals  # units under way or in repair, if nothing waits for a part
    own_share: Reals  # of its demand, the share that is removed here
    share_above: Reals  # of all that its supplier owes, the share that is owed to it
    down_days: Reals  # the weighted days of downtime that one own backorder causes over the horizon
    cost: Reals  # [case, part] shipping, repair and replacement over the horizon
    edge_share: Reals  # [case, edge, place] of the child's removals here, the share that come out of this parent


@dataclass(frozen=True, eq=False)
class Places:
    study: Study
    supplier: Ints  # [site]
    site: Ints  # [place] NO_SITE for an idle top
    bases: int
    above: Ints  # [place] its supplier's place; the top names itself
    chain: Ints  # [base, stage] as `Network.chains`
    lanes: Ints  # [base, 2]

    @staticmethod
    def of(study: Study, supplier: Ints) -> "Places":
        network, alone = study.network, len(study.sites) == 1
        hubs = network.hubs[network.open_sites(supplier)[network.hubs]]
        site = np.array([*network.bases, *hubs, NO_SITE if alone else network.top])
        place = {own: place for place, own in enumerate(site.tolist())}
        above = np.array([*(place[up] for up in supplier[site[:-1]].tolist()), len(site) - 1])
        return Places(study, supplier, site, len(network.bases), above, *network.chains(supplier))

    @property
    def stages(self) -> tuple[slice, slice, slice]:
        return slice(self.bases), slice(self.bases, len(self.site) - 1), slice(len(self.site) - 1, None)

    def at_sites(self, stock: Ints | Reals) -> Ints:
        """[..., site] from [..., place]."""
        target = np.zeros((*stock.shape[:-1], len(self.study.sites)), np.int32)
        target[..., self.site[self.site != NO_SITE]] = stock[..., self.site != NO_SITE]
        return target

    def at_places(self, target: Ints) -> Ints:
        return target[..., self.site] * (self.site != NO_SITE)

    def to_suppliers(self, values: Reals) -> Reals:
        """[..., place] the sum over the places that each supplies."""
        total = np.zeros_like(values)
        for place, above in enumerate(self.above[:-1].tolist()):
            total[..., above] += values[..., place]
        return total

    def _gathered(self, values: Reals) -> Reals:
        """[..., place] from [..., base, stage]."""
        total = np.zeros((*values.shape[:-2], len(self.site)))
        if len(self.study.sites) == 1:
            total[..., 0] = values[..., 0, -1]
            return total
        total[..., : self.bases] = values[..., 1]
        total = self.to_suppliers(total)
        total[..., : self.bases], total[..., -1] = values[..., 0], values[..., 2].sum(axis=-1)
        return total

    def pipelines(self, level: Ints, parents_level: Ints | None = None) -> Pipelines:
        """For levels [case, part]. With `parents_level`, parts are removed where those levels would have them."""
        study, paths, chain = self.study, self.study.paths, self.chain
        rate = study.through_rate * (paths.depth > 0)[:, None] / _DAYS_A_YEAR
        by_path = path_chances(study, level if parents_level is None else parents_level, chain)[0] * rate[..., None]
        removed = summed(by_path, paths.part, len(study.parts))  # [case, part, base, stage] a day
        chances = repair_chances(study, np.arange(len(study.parts)), level, chain)
        tally = removed[..., None] * chances  # [..., removed at, repaired at]
        repaired = tally.sum(axis=-2)

        lane_days, lane_cost = study.lane_hours[:, self.lanes] / HOURS_A_DAY, study.lane_cost[:, self.lanes]
        ordered = (removed - repaired).cumsum(axis=-1).clip(0)  # from each stage's supplier, or bought
        echelon = stage_echelons(study) - 1
        repair_days, lead_days = study.repair_hours[:, None, echelon] / HOURS_A_DAY, study.lead_hours / HOURS_A_DAY
        mean = repaired * repair_days
        mean[..., :2] += ordered[..., :2] * lane_days
        mean[..., 2] += ordered[..., 2] * lead_days.clip(0)[:, None]
        mean[..., 1:] += tally[..., 0, 1:] * lane_days[..., :1]
        mean[..., 2] += tally[..., :2, 2].sum(axis=-1) * lane_days[..., 1]
        trips = np.where(level == DISCARD, 1, 2)[..., None, None] * ordered[..., :2]
        cost = (trips * lane_cost).sum(axis=-1) + (repaired * study.repair_cost[:, None, echelon]).sum(axis=-1)
        cost += ordered[..., 2] * study.unit_price[:, None]

        own, orders = self._gathered(removed), self._gathered(ordered * (chain != NO_SITE))
        owed, by_path = self.to_suppliers(orders), self._gathered(by_path)
        weight = study.downtime_cost[paths.equipment] * (paths.depth == 1) * study.horizon_days
        parent, child = study.edges
        inner = paths.depth > 1
        edge = np.searchsorted(
            parent * len(study.parts) + child, paths.part[paths.parent[inner]] * len(study.parts) + paths.part[inner]
        )
        return Pipelines(
            self._gathered(mean),
            _share(own, own + owed),
            _share(orders, owed[..., self.above]),
            _share(summed(by_path * weight[:, None], paths.part, len(study.parts)), own),
            cost.sum(axis=-1) * study.horizon_days,
            _share(summed(by_path[:, inner], edge, len(child)), own[:, child]),
        )


def summed(values: Reals, group: Ints, groups: int) -> Reals:
    """[case, group, ...] sums of values [case, item, ...]."""
    sums = csc_array((np.ones(len(group)), group, np.arange(len(group) + 1)), (groups, len(group)))
    by_item = values.swapaxes(0, 1)
    flat = by_item.reshape(len(group), int(np.prod(by_item.shape[1:])))
    return np.asarray(sums @ flat).reshape(groups, *by_item.shape[1:]).swapaxes(0, 1)


def _share(part: Reals, whole: Reals) -> Reals:
    return part / np.maximum(whole, 1e-300) * (whole > 0)
