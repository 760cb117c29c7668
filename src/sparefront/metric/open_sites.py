"""The sites of one network, in the order in which the formulas hold them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparefront.model.routing import path_chances, repair_chances
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class OpenSites:
    """The bases, then the open hubs, then the top. In this package an axis `site` has that order, unless noted.

    A site that is alone is a base, under a top that does nothing.
    """

    study: Study
    supplier: Ints  # [site of the study]
    number: Ints  # [site] in the study; NO_SITE for a top that does nothing
    bases: int
    above: Ints  # [site] its supplier; the top names itself
    chain: Ints  # [base, stage] as `Network.chains`
    lanes: Ints  # [base, 2]

    @staticmethod
    def of(study: Study, supplier: Ints) -> "OpenSites":
        network, alone = study.network, len(study.sites) == 1
        hubs = network.hubs[network.open_sites(supplier)[network.hubs]]
        number = np.array([*network.bases, *hubs, NO_SITE if alone else network.top])
        place = {own: place for place, own in enumerate(number.tolist())}
        above = np.array([*(place[up] for up in supplier[number[:-1]].tolist()), len(number) - 1])
        return OpenSites(study, supplier, number, len(network.bases), above, *network.chains(supplier))

    def __len__(self) -> int:
        return len(self.number)

    @property
    def stages(self) -> tuple[slice, slice, slice]:
        """The bases, the hubs and the top."""
        return slice(0, self.bases), slice(self.bases, len(self) - 1), slice(len(self) - 1, len(self))

    @property
    def stage_of(self) -> Ints:
        """[site] 0 for a base, 1 for a hub and 2 for the top."""
        return np.repeat(np.arange(len(self.stages)), [stage.stop - stage.start for stage in self.stages])

    @property
    def buyer(self) -> int:
        """The site that buys: the top, or the site that is alone."""
        return len(self) - 1 if len(self.study.sites) > 1 else 0

    def repair_chances(self, part: Ints, level: Ints) -> Reals:
        """`routing.repair_chances` on these chains."""
        return repair_chances(self.study, part, level, self._kinds[0]).take(self._kinds[1], axis=-3)

    def removal_chances(self, level: Ints) -> Reals:
        """The first of `routing.path_chances` on these chains."""
        return path_chances(self.study, level, self._kinds[0])[0].take(self._kinds[1], axis=-2)

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        """The chances differ only in whether a base has a hub. A chain of each kind, and [base] its kind."""
        _, first, kind = np.unique(self.chain[:, 1] == NO_SITE, return_index=True, return_inverse=True)
        return self.chain[first], kind

    def to_study(self, stock: Ints | Reals | Flags) -> Ints:
        """[..., site of the study] from [..., site]. A closed hub gets 0."""
        target = np.zeros((*stock.shape[:-1], len(self.study.sites)), np.int32)
        target[..., self.number[self.number != NO_SITE]] = stock[..., self.number != NO_SITE]
        return target

    def from_study(self, target: Ints) -> Reals:
        """[..., site] from [..., site of the study]."""
        return target[..., self.number] * (self.number != NO_SITE).astype(float)

    def to_suppliers(self, values: Reals) -> Reals:
        """[..., site] the sum over the sites that each supplies."""
        total = np.zeros_like(values)
        for site, above in enumerate(self.above[:-1].tolist()):
            total[..., above] += values[..., site]
        return total

    def from_chains(self, values: Reals) -> Reals:
        """[..., site] the sums of values [..., base, stage] over the chains that each site is on."""
        total = np.zeros((*values.shape[:-2], len(self)))
        if len(self.study.sites) == 1:
            total[..., 0] = values[..., 0, -1]
            return total
        total[..., : self.bases] = values[..., 1]
        total = self.to_suppliers(total)
        total[..., : self.bases], total[..., -1] = values[..., 0], values[..., 2].sum(axis=-1)
        return total
