"""The stock that the formulas choose, against all the policies valued one by one."""

import itertools

import numpy as np
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.depot_and_bases import depot_and_bases, only_network, plans_of
from helpers.generated import random_study
from scipy.stats import poisson

from sparefront.metric.vari_metric import Metric
from sparefront.model.units import DISCARD
from sparefront.search.level_order import LevelOrder

PRICES = np.geomspace(0.02, 2000, 11)
UNEQUAL = [{"equipment": "E", "site": f"B{n}", "count": count} for n, count in enumerate((1, 3))]
AT_DEPOT = [{"part": "L", "echelon": 2, "days": 30, "cost": 10, "success": 0.8}]


def losses(study, level, every):
    """[price] how much more cost + price x downtime the chosen stock has than the best of these plans, as a share.

    Shipping, repair and replacement are left out of the whole, since no stock changes them.
    """
    metric = Metric(study, only_network(study))
    chosen = metric.stock(np.tile([1, level], (len(PRICES), 1)), PRICES, 4)[0]
    assert_in_search_space(study, chosen)
    (cost, downtime), (all_costs, all_downtimes) = (np.sum(metric.figures(own), axis=2) for own in (chosen, every))
    least = (all_costs + PRICES[:, None] * all_downtimes).min(axis=1)
    pipelines = metric.of_plan(chosen[:1])[0].pipelines
    unavoidable = (pipelines.running_cost + metric.terms.capital_cost(pipelines, np.zeros(2))).sum()
    return (cost + PRICES * downtime - least) / (least - unavoidable)


def all_targets(*ranges):
    return np.array(list(itertools.product(*ranges)))[:, None]


@pytest.mark.parametrize(
    ("lru", "settings"),
    [
        ({}, {}),
        ({"rate_cv": 0.8}, {}),
        ({"owned": 3}, {}),
        ({"owned": 11}, {}),
        ({"owned": 16, "holding_cost": 0.05}, {}),
        ({"owned": 20}, {"life_years": 10, "discount_rate": 0.08}),
    ],
)
def test_stock_is_near_the_best_at_every_price(lru, settings):
    study = depot_and_bases({"failures_per_year": 25} | lru, repairs=AT_DEPOT, settings=settings, fleet=UNEQUAL)
    found = losses(study, 2, plans_of(study, [2], all_targets(range(10), range(17), range(24))))
    assert found.max() < 0.02


@pytest.mark.parametrize("lot", [4, 3000])
def test_stock_of_lots_is_near_the_best_at_every_price(lot):
    study = depot_and_bases({"failures_per_year": 12, "units_per_failure": lot, "unit_price": 40 / lot}, fleet=UNEQUAL)
    every = all_targets(range(0, 16), range(0, 20), range(0, 24)) * (lot // 2)
    found = losses(study, DISCARD, plans_of(study, [DISCARD], every))
    assert found.max() < 0.02


@pytest.mark.parametrize("lru", [{}, {"min_order": 250}, {"owned": 700, "holding_cost": 0.002}])
def test_a_cheap_busy_part_gets_nearly_the_best_order_quantity_on_a_network(lru):
    study = depot_and_bases(
        {"failures_per_year": 400, "unit_price": 1, "order_cost": 60} | lru, settings={"stock_by": "echelon"}
    )
    quantities = np.unique(np.geomspace(lru.get("min_order", 80), 600, 14).astype(int))
    base, lowest, quantity = all_targets([0, 2, 4, 6, 8, 10, 12, 15, 18], range(0, 75, 3), quantities)[:, 0].T
    every = plans_of(study, [DISCARD], np.column_stack([base, base, lowest + quantity - 1])[:, None], quantity[:, None])
    found = losses(study, DISCARD, every)
    assert found.max() < 0.02


def test_the_best_r_q_policy_of_federgruen_and_zhengs_model():
    """Demand 1.5 a day, lead time 2 days, holding 20, backorders 150 and 100 an order: r = 3 and Q = 5."""
    lru = {"failures_per_year": 547.5, "lead_days": 2, "unit_price": 0, "holding_cost": 20, "order_cost": 100}
    study, n = depot_and_bases(lru, bases=0), np.arange(60)
    at_position = [poisson.pmf(n, 3) @ (20 * np.maximum(y - n, 0) + 150 * np.maximum(n - y, 0)) for y in range(30)]
    costs = {(r, q): (150 + sum(at_position[r + 1 : r + q + 1])) / q for r in range(-1, 12) for q in range(1, 15)}
    plan, figures = Metric(study, only_network(study)).stock(np.array([[1, DISCARD]]), np.array([150.0]), 4)
    reorder, target = plan.reorder[0, 1, 0], plan.target[0, 1, 0]
    assert (reorder, target - reorder) == min(costs, key=costs.get) == (3, 5)
    assert (figures.cost.sum() + 150 * figures.downtime.sum()) / 365 == pytest.approx(costs[3, 5])


@pytest.mark.parametrize("seed", range(12))
def test_chosen_stock_is_in_the_search_space_and_has_the_figures_given(seed):
    study = random_study(seed, spares=4, lots=seed % 2, money=True)
    level = np.tile(LevelOrder(study).restored(study.level_choices.argmax(axis=1) + 1), (3, 1))
    metric = Metric(study, only_network(study))
    plans, figures = metric.stock(level, np.array([1e-9, 30, 3000]), 2)
    assert_in_search_space(study, plans)
    assert np.array(figures) == pytest.approx(np.array(metric.figures(plans)), rel=1e-4, abs=1e-6)
