"""The work that a plan's levels and suppliers send to each shop, at the usual tempo and with every machine up."""

from typing import NamedTuple

import numpy as np

from sparefront.model.operations import NO_SHOP
from sparefront.model.plans import Plans, distinct_rows
from sparefront.model.routing import path_chances, screening_chances
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, NO_SITE, Flags, Ints, Reals

_ROUNDING = 1e-9


class Work(NamedTuple):
    """[part, site] for repairs and tests that come at r units an hour and take S hours each."""

    places: Reals  # r E[S]: the places that they hold on average (Little's law)
    square: Reals  # r E[S^2], on which the wait in a queue depends


def repair_work(study: Study, level: Ints, supplier: Ints) -> Work:
    """For one plan's levels [part] and suppliers [site], whether or not a shop limits the repair."""
    assert study.operations is not None
    paths, chain = study.paths, study.network.chains(supplier)[0]
    is_own = paths.depth[:, None] == 0
    units = np.where(is_own, study.rate, study.through_rate + study.rate * (study.lots.mean[paths.part, None] - 1))
    arriving = [(path_chances(study, level, chain)[1] * units[..., None], study.repair_hours)]
    if study.no_fault_share.any():
        tested = screening_chances(study, paths.part[:, None], level[paths.part, None], chain)
        arriving.append((tested * study.no_fault_rate[..., None], study.test_hours))

    shape = len(study.parts), len(study.sites)
    shelf = (paths.part[:, None, None] * shape[1] + chain.clip(0)).ravel()
    row = np.arange(shape[0])[:, None], np.where(study.depth[:, None] > 0, study.network.echelon - 1, 0)
    places, square = np.zeros((2, *shape))
    for yearly, hours in arriving:
        rate = np.bincount(shelf, (yearly * (chain != NO_SITE)).ravel(), places.size).reshape(shape) / HOURS_A_YEAR
        places += rate * hours[row]
        square += rate * hours[row] ** 2.0 * (1 + study.operations.repair_cv[row] ** 2)
    return Work(places, square)


def by_shop(study: Study, amounts: Reals) -> Reals:
    """[shop] the sums of amounts [part, site]."""
    assert study.operations is not None
    shop_of = study.operations.shop_of
    return np.bincount(shop_of[shop_of != NO_SHOP], amounts[shop_of != NO_SHOP], len(study.operations.shops)).astype(
        float
    )


def shop_loads(study: Study, plans: Plans) -> Reals:
    """[plan, shop] its work over its capacity. Above 1 it cannot keep up."""
    assert study.operations is not None
    if not len(study.operations.shops) or not len(plans):
        return np.zeros((len(plans), len(study.operations.shops)))
    first, place = distinct_rows(np.hstack([plans.level, plans.supplier]))
    work = [by_shop(study, repair_work(study, plans.level[own], plans.supplier[own]).places) for own in first]
    return np.array(work)[place] / study.operations.capacity


def cannot_keep_up(study: Study, plans: Plans) -> Flags:
    """[plan, shop]"""
    return shop_loads(study, plans) > 1 + _ROUNDING


def overload(study: Study, plans: Plans) -> Reals:
    """[plan] the loads above 1, added up over the shops. It is 0 in a finite fleet, whose failures slow down."""
    if not limits_the_search(study):
        return np.zeros(len(plans))
    return np.maximum(shop_loads(study, plans) - 1 - _ROUNDING, 0).sum(axis=1)


def limits_the_search(study: Study) -> bool:
    """Whether a search must keep the shops within their capacity."""
    return "shops" in study.policies and "finite fleet" not in study.policies


def may_be_offered(study: Study, plans: Plans) -> Flags:
    """[plan] those that overload no shop; or all of them, if every one does."""
    keeps_up = overload(study, plans) == 0
    return keeps_up | ~keeps_up.any()
