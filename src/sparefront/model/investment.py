"""What a plan buys at the outset: stock, and the resources that its repairs need."""

import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.routing import path_chances
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Flags, Ints, Reals


def repair_sites(study: Study, level: Ints, supplier: Ints) -> Flags:
    """[part, site] whether, under one plan's levels and suppliers, it has a chance of being repaired there."""
    chain = study.network.chains(supplier)[0]
    rate = np.where(study.paths.depth[:, None] == 0, study.rate, study.through_rate)
    # The chances differ only between the bases that have a hub and those that have none.
    _, first, kind = np.unique(chain[:, 1] == NO_SITE, return_index=True, return_inverse=True)
    happens = (path_chances(study, level, chain[first])[1] > 0)[:, kind] & (rate > 0)[..., None] & (chain != NO_SITE)
    path, base, tier = np.nonzero(happens)
    repaired = np.zeros((len(study.parts), len(study.sites)), bool)
    repaired[study.paths.part[path], chain[base, tier]] = True
    return repaired


def resources_bought(study: Study, level: Ints, supplier: Ints) -> Flags:
    """[plan, resource, site] for levels [plan, part] and suppliers [plan, site]."""
    bought = np.zeros((len(level), len(study.resources), len(study.sites)), bool)
    known: dict[bytes, Flags] = {}
    for plan in range(len(level) if study.needs.any() else 0):
        key = level[plan].tobytes() + supplier[plan].tobytes()
        if key not in known:
            known[key] = study.needs.T @ repair_sites(study, level[plan], supplier[plan])
        bought[plan] = known[key]
    return bought


def resource_investment(study: Study, level: Ints, supplier: Ints) -> Reals:
    """[plan]"""
    price = study.resource_cost[:, study.network.echelon - 1]
    return (resources_bought(study, level, supplier) * price).sum(axis=(1, 2))


def stock_value(study: Study, plans: Plans) -> Reals:
    """[plan, part] over the open sites."""
    is_open = study.network.open_sites(plans.supplier).astype(plans.target.dtype)
    return np.einsum("kps,ks->kp", plans.target, is_open) * study.unit_price


def investment(study: Study, plans: Plans) -> Reals:
    """[plan]"""
    return stock_value(study, plans).sum(axis=1) + resource_investment(study, plans.level, plans.supplier)
