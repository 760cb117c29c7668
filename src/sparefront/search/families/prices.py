"""Prices of a day's downtime. The best plans for a ladder of prices are the convex hull of the Pareto front."""

import math

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import Reals

RESIDUE = 1e-6  # the share of the downtime that stock could remove at which a front ends
TRACE = 1e-9  # stands for the price 0, so that stock which is free is still put to use
EVERY_PRICE = 0.0, math.inf


def unit_costs(study: Study, by_purchase: bool = False) -> Reals:
    """[spare] what one more unit on a shelf costs over the horizon. Where stock is free, what a removal may cost."""
    stock = study.unit_price if by_purchase else study.capital_charge * study.unit_price + _holding_costs(study)
    removal = study.unit_price + study.repair_cost.max(axis=1) + study.lane_cost.max(axis=1)
    return np.where(stock > 0, stock, np.where(removal > 0, removal, 1))[study.spares]


def _holding_costs(study: Study) -> Reals:
    return study.holding_cost * study.network.holding_factor.max() * study.horizon_days


def downtime_weights(study: Study) -> Reals:
    """The weights above 0 that a day down can have: a base's downtime_cost times an LRU's criticality."""
    paths = study.paths
    lrus = np.flatnonzero(paths.depth == 1)
    weights = study.base_downtime_cost[paths.equipment[lrus]] * study.criticality[paths.part[lrus], None]
    return weights[weights > 0] if weights.any() else np.ones(1)


def ladder(low: float, high: float, steps_a_decade: int) -> Reals:
    """The powers of 10^(1 / steps) that span a range. They are the same in every study, so an edit seldom moves one."""
    first, last = np.floor(np.log10(low) * steps_a_decade), np.ceil(np.log10(high) * steps_a_decade)
    return 10 ** (np.arange(first, last + 1) / steps_a_decade)


def family_prices(
    study: Study, steps_a_decade: int, price_range: tuple[float, float], by_purchase: bool = False
) -> Reals:
    """0, and then from where no unit can pay to where stock pays for removing the residue; within the range."""
    costs, weights, spares = unit_costs(study, by_purchase), downtime_weights(study), study.spares
    # An owned unit costs its holding, and some of its price if it would otherwise be used up.
    if_owned = np.where(_holding_costs(study)[spares] > 0, _holding_costs(study)[spares], costs / 10)
    cheapest = np.where((study.owned[spares] > 0) & (not by_purchase), if_owned, costs).min()
    # With lots, it takes E[J^2] / E[J] units to do what one does otherwise.
    dearest = (costs * (study.lots.mean_square / study.lots.mean)[spares]).max()
    # Without stock, each failure takes about a month.
    days = np.clip(30 * study.rate.sum() * study.horizon_days / 365, 1, study.horizon_days)
    low, high = cheapest / weights.max() / study.horizon_days / 3, dearest / weights.min() / days / RESIDUE
    prices = np.append(0, ladder(low, high, steps_a_decade))
    first = max(np.searchsorted(prices, price_range[0], side="right") - 1, 0)
    return prices[first : np.searchsorted(prices, price_range[1]) + 1]


def fleet_prices(study: Study) -> Reals:
    """A few prices that span the front of a whole fleet, from where the average demand's stock can begin to pay."""
    removals, costs = study.expected_removals[study.spares] + 1e-9, unit_costs(study) * study.lots.mean[study.spares]
    low = np.average(costs, weights=removals) / downtime_weights(study).max() / study.horizon_days
    return np.append(0, ladder(low, low, 1)[-1] * 10.0 ** np.arange(6))
