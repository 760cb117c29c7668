"""A plan as a row of whole numbers: its genes."""

from typing import NamedTuple

import numpy as np

from sparefront.demand.bounds import target_range
from sparefront.model.plans import Plans, policy_groups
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
    """With three echelons and a policy for each, n parts and m bases have 7n + m genes."""

    def __init__(self, study: Study) -> None:
        self.study, self.order = study, LevelOrder(study)
        self.least, self.most = target_range(study)
        self.policy_of = policy_groups(study)  # [site]
        self.policies = int(self.policy_of.max()) + 1
        network = study.network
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
        """The genes with the policies of closed hubs blanked, so that equal plans have equal rows; and their units.

        The genes themselves keep those policies, for the day when a descendant opens the hub again.
        """
        open_sites = self.study.network.open_sites(self.suppliers(genes)) @ self._follows  # [plan, policy]
        shown = genes.copy()
        target, reorder, _, _ = self.sections(shown)
        plan, policy = np.nonzero(open_sites == 0)
        target[plan, :, policy], reorder[plan, :, policy] = 0, -1
        return shown, np.einsum("kpg,kg->k", target.astype(int), open_sites)

    def plans(self, genes: Ints) -> Plans:
        target, reorder, level, _ = self.sections(genes.astype(int))
        plans = Plans(target[..., self.policy_of], reorder[..., self.policy_of], level, self.suppliers(genes))
        return plans.without_closed_stock(self.study)


def row_keys(genes: Ints) -> list[bytes]:
    """Each row as a key for a dict. Its genes must lie side by side in memory."""
    keys: list[bytes] = genes.view(f"V{genes.shape[1] * genes.itemsize}")[:, 0].tolist()
    return keys
