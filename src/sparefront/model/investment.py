"""What a plan buys at the outset: stock, and the resources that its repairs need."""

from typing import NamedTuple

import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.routing import path_chances, screening_chances
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, NO_SITE, Flags, Ints, Reals


class Outlay(NamedTuple):
    """The figures that follow from a plan without a simulation. Each is [plan]."""

    investment: Reals  # what its stock and resources are worth
    purchase: Reals  # what must be bought, given what is owned and installed
    upkeep: Reals  # of its resources, over the horizon


def repair_sites(study: Study, level: Ints, supplier: Ints) -> Flags:
    """[part, site] whether, under one plan's levels and suppliers, it may be repaired or tested there."""
    chain = study.network.chains(supplier)[0]
    rate = np.where(study.paths.depth[:, None] == 0, study.rate, study.through_rate)
    # The chances differ only between the bases that have a hub and those that have none.
    _, first, kind = np.unique(chain[:, 1] == NO_SITE, return_index=True, return_inverse=True)
    happens = (path_chances(study, level, chain[first])[1] > 0)[:, kind] & (rate > 0)[..., None] & (chain != NO_SITE)
    path, base, stage = np.nonzero(happens)
    repaired = np.zeros((len(study.parts), len(study.sites)), bool)
    repaired[study.paths.part[path], chain[base, stage]] = True
    if study.no_fault_share.any():
        path, base = np.nonzero(study.no_fault_rate)
        part = study.paths.part[path]
        which, stage = np.nonzero(screening_chances(study, part, level[part], chain[base]))
        repaired[part[which], chain[base[which], stage]] = True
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


def resource_outlay(study: Study, level: Ints, supplier: Ints) -> Outlay:
    """Of the resources alone, for levels [plan, part] and suppliers [plan, site]."""
    needed, echelon = resources_bought(study, level, supplier), study.network.echelon - 1
    price, upkeep = study.resource_cost[:, echelon], study.yearly_cost[:, echelon] * study.horizon_hours / HOURS_A_YEAR
    return Outlay(*((needed * money).sum(axis=(1, 2)) for money in (price, price * ~study.installed, upkeep)))


def resource_charges(study: Study) -> Reals:
    """[resource, site] what having it there adds to the cost: upkeep, and the capital charge unless it is installed."""
    echelon = study.network.echelon - 1
    capital = study.capital_charge * study.resource_cost[:, echelon] * ~study.installed
    return capital + study.yearly_cost[:, echelon] * study.horizon_hours / HOURS_A_YEAR


def resource_investment(study: Study, level: Ints, supplier: Ints) -> Reals:
    """[plan]"""
    return resource_outlay(study, level, supplier).investment


def total_targets(study: Study, plans: Plans) -> Ints:
    """[plan, part] over the open sites. Suppliers may be [plan, part, site]."""
    is_open = study.network.open_sites(plans.supplier).astype(np.int64)
    return np.einsum("kps,kps->kp" if is_open.ndim == 3 else "kps,ks->kp", plans.target, is_open)


def stock_value(study: Study, plans: Plans) -> Reals:
    """[plan, part] unit_price x T, where T is the total target."""
    return total_targets(study, plans) * study.unit_price


def stock_purchase(study: Study, plans: Plans) -> Reals:
    """[plan, part] unit_price x max(0, T - owned)."""
    return np.maximum(total_targets(study, plans) - study.owned, 0) * study.unit_price


def drawdown(study: Study, total_target: Ints, replacement: Reals, parts: Ints | int | slice = slice(None)) -> Reals:
    """[..., part] the purchases that the owned units beyond the targets save, given the mean replacement cost.

    With V = unit_price x max(0, owned - T) and R the replacement cost of the window, it is min(V, R). With a life,
    year y uses min(V, y R') - min(V, (y - 1) R'), where R' is R a year, and counts (1 + r)^-y.
    """
    spare = np.maximum(study.owned[parts] - total_target, 0) * study.unit_price[parts]
    if study.settings.life_years is None:
        return np.minimum(spare, replacement)
    yearly, saved = replacement * HOURS_A_YEAR / study.horizon_hours, np.zeros(spare.shape)
    for years_before, discount in enumerate(study.discount_factors):
        saved += discount * np.clip(spare - years_before * yearly, 0, yearly)
    return saved


def outlay(study: Study, plans: Plans) -> Outlay:
    resources, total = resource_outlay(study, plans.level, plans.supplier), total_targets(study, plans)
    value, bought = ((units * study.unit_price).sum(axis=1) for units in (total, np.maximum(total - study.owned, 0)))
    return Outlay(value + resources.investment, bought + resources.purchase, resources.upkeep)


def investment(study: Study, plans: Plans) -> Reals:
    """[plan]"""
    return outlay(study, plans).investment
