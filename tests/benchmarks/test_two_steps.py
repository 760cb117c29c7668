"""The integer program that the benchmarks compare the families method with."""

import numpy as np
import pytest
from fleets import STUDIES
from helpers.brute_force import all_levels
from helpers.generated import random_study
from two_steps import expected_cost, least_cost_levels

from sparefront.search.families.networks import nearest
from sparefront.search.families.placements import PlacementSearch
from sparefront.tables.loading import load_study


@pytest.mark.parametrize("seed", range(15))
def test_its_levels_cost_least_of_all(seed):
    study = random_study(seed, spares=4, resources=2, horizon_days=365, capital_charge=0.2)
    supplier = np.array([choices[seed % len(choices)] for choices in study.network.suppliers])
    costs = {levels: expected_cost(study, np.array(levels), supplier) for levels in all_levels(study)}
    assert costs[tuple(least_cost_levels(study, supplier))] == pytest.approx(min(costs.values()))


@pytest.mark.parametrize("hub", ["North hub", "South hub"])
def test_where_downtime_is_free_the_placement_search_matches_it_on_test_benches(hub):
    study = load_study(STUDIES / "test-benches")
    supplier = np.array(nearest(study, {study.sites.index(hub)}))
    search = PlacementSearch(study, supplier, np.zeros(1))
    least = expected_cost(search.study, least_cost_levels(search.study, supplier), supplier)
    assert min(value[0] for value in search.run().values()) == pytest.approx(least, rel=1e-4)
