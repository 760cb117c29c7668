"""Chooses one part's stock over the network, when its backorders have a price."""

import numpy as np

from sparefront.metric.depot_search import best_nearby, depot_steps
from sparefront.metric.descent import descend
from sparefront.metric.echelons import Echelons, Policy
from sparefront.metric.rows import put, taken
from sparefront.model.study import Study
from sparefront.model.units import Flags, Reals

_MOST_PASSES = 8  # in which the depots' stock climbs a long tail


def first_guess(echelons: Echelons) -> Policy:
    """Stock for the mean pipeline, in whole lots, and the economic order quantity sqrt(K D / h) (Harris 1913).

    K is the order cost and D the units scrapped over the horizon. h is what a unit more in each order costs over the
    horizon: its capital charge, which falls on the whole target, and its holding for half the time.
    """
    terms, pipelines, buyer = echelons.terms, echelons.pipelines, echelons.terms.sites.buyer
    a_unit = terms.capital_charge * pipelines.unit_price + terms.holding[pipelines.part, buyer] / 2
    economic = np.sqrt(terms.order_cost[pipelines.part] * pipelines.scrapped_units / np.maximum(a_unit, 1e-100))
    quantity = np.maximum(np.minimum(np.round(economic), terms.most[pipelines.part, buyer]), pipelines.least_order)

    stock = np.round(np.round(pipelines.demands) * terms.shelves.variability.mean_lot[pipelines.part, None])
    for stage in terms.sites.stages if terms.is_by_echelon else ():
        if stock[:, stage].size:
            stock[:, stage] = np.round(stock[:, stage].mean(axis=1, keepdims=True))
    return Policy(stock.clip(*echelons.stock_range(quantity)), quantity)


def needs_descent(study: Study) -> bool:
    return bool(study.owned.any() or study.orders_in_batches.any())


def roughly_improved(echelons: Echelons, price: Reals, policy: Policy) -> Policy:
    """A first step for `improved`, as if nothing were owned and the order quantity were right."""
    return _searched(echelons, price, echelons.terms.capital_charge * echelons.pipelines.unit_price, policy, 1)


def improved(echelons: Echelons, price: Reals, policy: Policy, stride: float) -> Policy:
    """A policy of less cost + price x own backorders. Steps are `stride` standard deviations; start with 1.

    With owned stock the cost of a unit depends on the total. There the depots' search takes a unit at its Lagrange
    multiplier, and a descent then brings the total to where it belongs.
    """
    terms, pipelines = echelons.terms, echelons.pipelines
    capital = terms.capital_charge * pipelines.unit_price
    if not needs_descent(terms.study):
        return _searched(echelons, price, capital, policy, stride)

    # At a site that is alone, the search takes no heed of the order quantity, so its result may be worse.
    is_first = _uses_owned_stock(echelons, policy) | ((policy.quantity > 1) & (len(terms.study.sites) == 1))
    policy, value = Policy(*map(np.copy, policy)), np.full(len(capital), np.inf)
    if (rows := np.flatnonzero(is_first)).size:
        descended, value[rows], capital[rows] = descend(echelons[rows], price[:, rows], taken(policy, rows), stride)
        put(policy, rows, descended)

    found = _searched(echelons, price, capital, policy, stride)
    pays_for_orders = terms.order_cost[pipelines.part] * pipelines.scrapped_demands > 0
    has_moved = (found.stock != policy.stock).any(axis=1)
    is_second = np.where(is_first, has_moved, pays_for_orders | _uses_owned_stock(echelons, found))
    if (rows := np.flatnonzero(is_second)).size:
        descended, new_value, _ = descend(echelons[rows], price[:, rows], taken(found, rows), stride)
        put(found, rows, descended)
        worse = rows[new_value >= value[rows]]
        put(found, worse, taken(policy, worse))
    return found


def _uses_owned_stock(echelons: Echelons, policy: Policy) -> Flags:
    """[row] whether its last unit, or the last that a whole echelon shares, is an owned one."""
    terms = echelons.terms
    owned = terms.study.owned[echelons.pipelines.part]
    return (owned > 0) & (policy.total < owned + (terms.sites.bases if terms.is_by_echelon else 1))


def _searched(echelons: Echelons, price: Reals, capital: Reals, policy: Policy, stride: float) -> Policy:
    """Lots and uncertain rates have long tails, so there a depot that rises by its largest step goes on."""
    step, depots = depot_steps(echelons, policy, stride), slice(echelons.terms.sites.bases, None)
    found = best_nearby(echelons, price, capital, policy, step, from_least=stride >= 1)
    rows = np.flatnonzero(echelons.terms.shelves.is_overdispersed[echelons.pipelines.part])
    before, step = policy.stock[rows], step[rows]
    for _ in range(_MOST_PASSES):
        if not (rows := rows[(found.stock[rows] - before >= 2 * step)[:, depots].any(axis=1)]).size:
            break
        own, here = echelons[rows], taken(found, rows)
        before, step = here.stock, depot_steps(own, here, stride)
        put(found, rows, best_nearby(own, price[:, rows], capital[rows], here, step, from_least=False))
    return found
