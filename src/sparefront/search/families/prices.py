"""Prices of a day's downtime. The best plans for a ladder of prices are the corners of the front."""

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import Reals

RESIDUE = 1e-6  # the share of the downtime that stock could remove at which a front ends


def unit_costs(study: Study) -> Reals:
    """[spare] what one more unit on a shelf costs over the horizon. Where stock is free, what a removal may cost."""
    factor = study.network.holding_factor.max()
    stock = study.capital_charge * study.unit_price + study.holding_cost * factor * study.horizon_days
    flow = study.unit_price + study.repair_cost.max(axis=1) + study.lane_cost.max(axis=1)
    return np.where(stock > 0, stock, np.where(flow > 0, flow, 1))[study.spares]


def downtime_costs(study: Study) -> Reals:
    """The equipment's, where they are above 0."""
    costs = study.downtime_cost[study.equipment]
    return costs[costs > 0] if costs.any() else np.ones(1)


def ladder(low: float, high: float, steps_a_decade: int) -> Reals:
    """The rungs are the same in every study, so a small edit seldom moves one."""
    first, last = np.floor(np.log10(low) * steps_a_decade), np.ceil(np.log10(high) * steps_a_decade)
    return 10 ** (np.arange(first, last + 1) / steps_a_decade)


def family_prices(study: Study, steps_a_decade: int, band: tuple[float, float]) -> Reals:
    """From 0, and from where no unit can pay, to where a unit pays for removing the residue; within the band."""
    costs, weights = unit_costs(study), downtime_costs(study)
    # Without stock, each failure takes about a month.
    days = np.clip(30 * study.rate.sum() * study.horizon_days / 365, 1, study.horizon_days)
    low, high = costs.min() / weights.max() / study.horizon_days / 3, costs.max() / weights.min() / days / RESIDUE
    prices = np.append(0, ladder(low, high, steps_a_decade))
    first = max(np.searchsorted(prices, band[0], side="right") - 1, 0)
    return prices[first : np.searchsorted(prices, band[1]) + 1]


def fleet_prices(study: Study) -> Reals:
    """A few prices that span the front of a whole fleet."""
    removals = study.expected_removals[study.spares] + 1e-9
    low = np.average(unit_costs(study), weights=removals) / downtime_costs(study).max() / study.horizon_days
    return np.append(0, ladder(low, low, 1)[-1] * 10.0 ** np.arange(6))
