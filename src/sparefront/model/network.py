"""Sites, and the lanes among which each chooses its supplier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparefront.model.units import NO_SITE, Flags, Ints, Reals


@dataclass(frozen=True, eq=False)
class Network:
    sites: tuple[str, ...]  # sorted
    echelon: Ints  # [site]
    holding_factor: Reals  # [site]
    lane_site: Ints  # [lane], sorted by site and supplier
    lane_supplier: Ints  # [lane]

    @cached_property
    def top(self) -> int:
        return int(self.echelon.argmax())

    @cached_property
    def bases(self) -> Ints:
        """The sites at which equipment can fail. A site that is alone is one, whatever its echelon."""
        return np.flatnonzero((self.echelon == 1) | (len(self.sites) == 1))

    @cached_property
    def hubs(self) -> Ints:
        """The depots between the bases and the top."""
        return np.flatnonzero((self.echelon > 1) & (self.echelon < self.echelon.max()))

    @cached_property
    def suppliers(self) -> list[Ints]:
        """Each site's choices. The top has the one choice NO_SITE."""
        return [
            np.array([NO_SITE]) if site == self.top else self.lane_supplier[self.lane_site == site]
            for site in range(len(self.sites))
        ]

    @cached_property
    def lane(self) -> Ints:
        """[site, supplier] the lane between them, or -1."""
        lane = np.full((len(self.sites), len(self.sites)), -1)
        lane[self.lane_site, self.lane_supplier] = np.arange(len(self.lane_site))
        return lane

    def open_sites(self, supplier: Ints) -> Flags:
        """[..., site] False for a hub that supplies nobody, given suppliers [..., site]."""
        is_open = np.ones(supplier.shape, bool)
        for hub in self.hubs:
            is_open[..., hub] = (supplier == hub).any(axis=-1)
        return is_open

    def chains(self, supplier: Ints) -> tuple[Ints, Ints]:
        """Each base's way up, as sites [..., base, 3] and the lanes [..., base, 2] that leave the first two.

        The three *stages* are the base, its hub and the top. A stage that the base lacks has site and lane -1: the hub
        of a base that hangs on the top, and the first two stages of a site that is alone.
        """
        above = supplier[..., self.bases]
        base = np.where(above == NO_SITE, NO_SITE, self.bases)
        hub = np.where(above == self.top, NO_SITE, above)
        sites = np.stack([base, hub, np.full_like(hub, self.top)], axis=-1)
        lanes = np.stack([self.lane[base, above], self.lane[hub, self.top]], axis=-1)
        return sites, np.where(sites[..., :2] == NO_SITE, -1, lanes)
