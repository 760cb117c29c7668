"""The order in which a plan's units are added."""

import numpy as np
import pytest
from helpers.depot_and_bases import depot_and_bases, only_network, plans_of
from helpers.generated import random_plans, random_study
from scipy.stats import poisson

from sparefront.metric.marginal import marginal_steps
from sparefront.metric.vari_metric import Metric
from sparefront.model.units import DISCARD


def test_a_unit_at_one_site_removes_the_chance_that_it_is_needed():
    """EBO(s) - EBO(s + 1) = P(X > s), here for a pipeline of 2."""
    study = depot_and_bases({"failures_per_year": 18.25}, bases=0)
    steps = marginal_steps(study, plans_of(study, [DISCARD], [[[5]]]), np.array([[0], [1]]))
    assert steps.units.tolist() == [1] * 4
    assert steps.downtime_removed == pytest.approx(365 * poisson.sf(np.arange(1, 5), 2), rel=1e-5)


@pytest.mark.parametrize(("bases", "lot"), [(0, 5000), (3, 1), (3, 5000)])
def test_an_lrus_steps_are_few_and_remove_what_the_plan_does(bases, lot):
    study = depot_and_bases({"failures_per_year": 30, "units_per_failure": lot}, bases=bases)
    target = np.array([[[[2] * bases + [5]]], [[[0] * (bases + 1)]]])[:, 0] * lot
    plans = plans_of(study, [DISCARD], target)
    steps = marginal_steps(study, plans[:1], plans.target[1])
    stocked, empty = Metric(study, only_network(study)).figures(plans).downtime.sum(axis=1)
    assert len(steps.units) <= 30
    assert steps.downtime_removed.sum() == pytest.approx(empty - stocked, rel=0.01)
    assert steps.site[0] == study.network.top


@pytest.mark.parametrize("seed", range(8))
def test_the_steps_add_up_to_what_is_lacking(seed):
    study = random_study(seed, lots=seed % 2, money=True)
    plan = random_plans(study, seed, count=1, most=9).without_closed_stock(study)
    stock = plan.target[0] // 3
    steps = marginal_steps(study, plan, stock)
    np.add.at(stock, (steps.part, steps.site), steps.units)
    assert (stock == plan.target[0]).all() and (steps.units > 0).all() and (steps.downtime_removed >= 0).all()
