"""The resources that a part's other repair levels would need, beside those that the rest of a plan has."""

from typing import NamedTuple

import numpy as np

from sparefront.metric.alternatives import Routes
from sparefront.metric.rows import summed
from sparefront.model.investment import repair_sites, resource_charges
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, Flags, Ints, Reals


class Resources(NamedTuple):
    """Those of one plan. Sites are the study's."""

    names: tuple[str, ...]
    charges: Reals  # [resource, site]
    users: Reals  # [resource, site] the number of parts that need it there
    needs: Flags  # [part, resource]
    is_worked_on: Flags  # [part, site]

    @staticmethod
    def of(study: Study, plan: Plans) -> "Resources":
        is_worked_on = np.zeros(plan.target.shape[1:], bool)
        if study.needs.any():
            is_worked_on = repair_sites(study, plan.level[0], plan.supplier[0])
        users = study.needs.T.astype(float) @ is_worked_on
        return Resources(study.resources, resource_charges(study), users, study.needs, is_worked_on)

    def of_parts(self, parts: Ints) -> "Resources":
        return self._replace(needs=self.needs[parts], is_worked_on=self.is_worked_on[parts])

    def lacking(self, study: Study, supplier: Ints) -> Reals:
        """[part, echelon - 1] the charges for what it needs at that echelon's open sites, and no other part does.

        What a parent needs is left out, since the parent's own option pays for it.
        """
        own, (parent, child) = self.needs.copy(), study.edges
        np.logical_and.at(own, child, ~self.needs[parent])
        is_alone = self.users <= self.needs[..., None] * self.is_worked_on[:, None]
        at_sites = (own[..., None] * is_alone * self.charges).sum(axis=1) * study.network.open_sites(supplier)
        return at_sites @ (study.network.echelon[:, None] == np.arange(1, ECHELONS + 1))

    def needed(self, routes: Routes, is_worked_on: Flags, cases: int) -> tuple[Flags, Flags]:
        """[case, resource, site] what each case needs: that no part outside it does, and that some does.

        `is_worked_on` [row, site] says where the rows of `routes` are repaired or tested.
        """
        rows = np.flatnonzero(self.needs[routes.part].any(axis=1))
        needs = self.needs[routes.part[rows], :, None].astype(float)
        now, before = (
            summed((needs * own[rows, None])[None], routes.case[rows], cases)[0]
            for own in (is_worked_on, self.is_worked_on[routes.part])
        )
        return (now > 0) & (self.users <= before), (now > 0) & (self.users > before)

    def cost(self, needed: Flags) -> Reals:
        """[case] of the resources [case, resource, site]."""
        return (needed * self.charges).sum(axis=(1, 2))

    def named(self, needed: Flags) -> list[list[str]]:
        """[case] the resources [case, resource, site] that it needs anywhere."""
        return [[self.names[own] for own in np.flatnonzero(case.any(axis=1))] for case in needed]
