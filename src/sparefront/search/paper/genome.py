"""A plan as a row of whole numbers: its genes."""

from typing import NamedTuple

import numpy as np

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.model.plans import Plans, least_order, policy_groups
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, Ints
from sparefront.search.level_order import LevelOrder


class Sections(NamedTuple):
    """Views into genes [plan, gene], so that writing to one changes the genes."""

    target: Ints  # [plan, part, policy]
    reorder: Ints  # [plan, part, policy]
    level: Ints  # [plan, part]
    supplier: Ints  # [plan, base]


class Genome:
    """The genes' layout and ranges. With three echelons, a policy each, n parts and m bases have 7n + m genes."""

    def __init__(self, study: Study) -> None:
        self.study, self.order = study, LevelOrder(study)
        self.policy_of = policy_groups(study)  # [site]
        self.policies = int(self.policy_of.max()) + 1
        network = study.network
        self.top_policy = self.policy_of[network.top]
        self.least, most = target_range(study)  # [part]
        self.most = np.tile(most[:, None], self.policies)  # [part, policy]
        self.most[:, self.top_policy] = top_bounds(study)
        self.length = len(study.parts) * (2 * self.policies + 1) + len(network.bases)
        self.dtype = np.min_scalar_type(-1 - max(self.most.max(), len(study.sites), DISCARD))

        choices = [network.suppliers[base] for base in network.bases]
        self.supplier_counts = np.array([len(suppliers) for suppliers in choices])  # [base]
        self.supplier_choices = np.array([np.resize(row, self.supplier_counts.max()) for row in choices])
        self._first_choices = np.array([suppliers[0] for suppliers in network.suppliers])
        self._follows = np.eye(self.policies, dtype=int)[self.policy_of]  # [site, policy]

    def sections(self, genes: Ints) -> Sections:
        parts = len(self.study.parts)
        cells, shape = parts * self.policies, (len(genes), parts, self.policies)
        target, reorder = genes[:, :cells].reshape(shape), genes[:, cells : 2 * cells].reshape(shape)
        return Sections(target, reorder, genes[:, 2 * cells : 2 * cells + parts], genes[:, 2 * cells + parts :])

    def suppliers(self, genes: Ints) -> Ints:
        """[plan, site]"""
        supplier = np.tile(self._first_choices, (len(genes), 1))
        supplier[:, self.study.network.bases] = self.sections(genes).supplier
        return supplier

    def expressed(self, genes: Ints) -> tuple[Ints, Ints]:
        """The genes as they show in a plan, so that equal plans have equal rows; and the plans' units.

        The policies of closed hubs are blanked. Where the top would order less than the least order, its reorder point
        is lowered, and its target raised if that is not enough. The genes themselves stay as they are, for the day when
        a descendant opens the hub again or no longer scraps the part.
        """
        open_sites = self.study.network.open_sites(self.suppliers(genes)) @ self._follows  # [plan, policy]
        shown = genes.copy()
        target, reorder, level, _ = self.sections(shown)
        if (self.study.min_order > 1).any():
            least, top = least_order(self.study, level, self.suppliers(genes)), self.top_policy
            target[..., top] = np.maximum(target[..., top], least - 1)
            reorder[..., top] = np.minimum(reorder[..., top], target[..., top] - least)
        plan, policy = np.nonzero(open_sites == 0)
        target[plan, :, policy], reorder[plan, :, policy] = 0, -1
        return shown, np.einsum("kpg,kg->k", target.astype(int), open_sites)

    def plans(self, genes: Ints) -> Plans:
        target, reorder, level, _ = self.sections(self.expressed(genes)[0].astype(int))
        plans = Plans(target[..., self.policy_of], reorder[..., self.policy_of], level, self.suppliers(genes))
        return plans.without_closed_stock(self.study)
