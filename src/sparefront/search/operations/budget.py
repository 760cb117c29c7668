"""How much the search may simulate. Work is counted in removals, so results depend on neither machine nor cores."""

from typing import NamedTuple

import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.simulation.breakdowns import FOLDS

_EFFORT = {"quick": 0.25, "normal": 1, "thorough": 5}
_REMOVALS_A_PART, _LEAST_REMOVALS, _MOST_REMOVALS = 5e6, 3e7, 5e8  # in the whole search
_SIMULATIONS_A_SHELF, _LEAST_SIMULATIONS, _MOST_SIMULATIONS = 40, 150, 2000
_MOST_SCENARIOS = 20_000
_REMOVALS_TO_VALIDATE, _FEWEST_PLANS, _MOST_PLANS = 4e4, 48, 400  # the first is of all the plans, in one scenario


class Budget(NamedTuple):
    scenarios: int  # in each sample
    simulations: int  # of one plan on one sample, in all
    plans: int  # in the result


def budget_of(study: Study) -> Budget:
    removals = study.expected_removals.sum() + 5  # a scenario takes a moment even without any
    work = np.clip(_REMOVALS_A_PART * len(study.spares), _LEAST_REMOVALS, _MOST_REMOVALS)
    work *= _EFFORT[study.settings.families.effort]
    shelves = len(study.spares) * len(study.sites)
    wanted = np.clip(_SIMULATIONS_A_SHELF * shelves, _LEAST_SIMULATIONS, _MOST_SIMULATIONS)
    scenarios = FOLDS * int(np.clip(round(work / wanted / removals / FOLDS), 1, _MOST_SCENARIOS // FOLDS))
    simulations = int(np.clip(work / scenarios / removals, _LEAST_SIMULATIONS, 2 * wanted))
    return Budget(scenarios, simulations, int(np.clip(_REMOVALS_TO_VALIDATE / removals, _FEWEST_PLANS, _MOST_PLANS)))


def evenly(plans: Plans, most: int) -> Plans:
    """At most so many, with the first and the last."""
    return plans[np.unique(np.linspace(0, len(plans) - 1, min(most, len(plans))).round().astype(int))]


def affordable(study: Study, plans: Plans, share: float) -> Plans:
    """With operations, each plan to validate takes a simulation of the whole fleet: they get a share of the front's."""
    return evenly(plans, int(share * budget_of(study).plans)) if study.policies else plans
