"""The integer program that the benchmarks compare the families method with."""

import numpy as np
import pytest
from brute_force import all_levels
from generated import random_study
from two_steps import expected_cost, least_cost_levels


@pytest.mark.parametrize("seed", range(15))
def test_its_levels_cost_least_of_all(seed):
    study = random_study(seed, spares=4, resources=2, horizon_days=365, capital_charge=0.2)
    supplier = np.array([choices[seed % len(choices)] for choices in study.network.suppliers])
    costs = {levels: expected_cost(study, np.array(levels), supplier) for levels in all_levels(study)}
    assert costs[tuple(least_cost_levels(study, supplier))] == pytest.approx(min(costs.values()))
