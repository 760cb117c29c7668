"""How many scenarios a family's search simulates, and how far it believes them.

Simulation assumes nothing but is noisy, and picking the best of many noisy figures picks luck. With lots and uncertain
rates most downtime comes from rare events. A sample that has missed them shows too little downtime and too little
spread, so the noise is never taken to be less than the model says that it must be.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.variability import variability
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, Reals
from sparefront.simulation.breakdowns import FOLDS

_MOST_SCENARIOS = 50_000
_DRAWS_OF_A_RATE = 400  # scenarios, each with its own draw of an uncertain rate
_MOST_EXTRA = 4  # times the usual number of scenarios, for those draws


class Noise(NamedTuple):
    """Of a mean over the scenarios."""

    shortage: float  # the downtime that one shortage adds to it
    cost: float  # the variance that lots and uncertain rates give a cost, as a share of its square


def scenario_count(study: Study, removals_a_part: int) -> int:
    """A multiple of FOLDS. Rare failures get many scenarios, lots twice as many, and an uncertain rate enough draws."""
    wanted = removals_a_part * len(study.spares) / max(study.expected_removals[study.spares].sum(), 1e-9)
    if study.rate_cv.any():
        wanted = np.clip(_DRAWS_OF_A_RATE, wanted, _MOST_EXTRA * wanted)
    return FOLDS * int(np.ceil(min(wanted * (1 if study.lots.are_single else 2), _MOST_SCENARIOS) / FOLDS))


def noise_of(study: Study, without_stock: Reals, scenarios: int) -> Noise:
    """`without_stock` [part] is the downtime that each part causes if nothing is stocked.

    A shortage of single units lasts about a third of a wait without stock. A huge lot waits in full, and so do the
    demands behind it, which are half a pipeline on average. A high draw of a rate with the coefficient of variation c
    lasts the whole scenario, and leaves about c^2 times the mean pipeline waiting.
    """
    years, varies = study.horizon_hours / HOURS_A_YEAR, variability(study)
    failures = max((study.rate.sum() + study.no_fault_rate.sum()) * years, 1e-300)
    wait, share = without_stock.sum() / failures, without_stock / max(without_stock.sum(), 1e-300)
    shortage = wait / 3 + share @ (without_stock * varies.rate_cv**2)
    in_lots = (
        1 - (varies.mean_lot**2 / varies.mean_square_lot).min()
    )  # 0 for equal lots, and 1/2 for large geometric ones
    if not study.lots.are_single:
        weight = study.base_downtime_cost[study.equipment].max() * study.horizon_days
        shortage += in_lots * wait * (1 + share @ without_stock / max(weight, 1e-300) / 2)
    cost = (in_lots / (1 - in_lots) / failures + (varies.rate_cv**2).max()) / scenarios
    return Noise(float(shortage / scenarios), float(cost))


def trusted(formula: Reals, simulated: Reals, shortage: float | Reals, cost_noise: float, doubt: float) -> Reals:
    """[plan, cost and downtime] from the formulas' figures f and simulated ones [plan, cost and downtime, fold].

    With the gap g = mean - f and its variance v, the result is f + g max(0, 1 - doubt^2 v / g^2), as in the estimator
    of James and Stein (1961): the formula's figure within `doubt` standard errors, and the simulated one far beyond.
    Downtime is at least as uncertain as a Poisson count of shortages.
    """
    gap, variance = simulated.mean(axis=-1) - formula, simulated.var(axis=-1, ddof=1) / FOLDS
    least = np.column_stack([formula[:, 0] ** 2 * cost_noise, np.abs(formula[:, 1]) * shortage])
    return formula + gap * (1 - doubt**2 * np.maximum(variance, least) / np.maximum(gap**2, 1e-300)).clip(0)
