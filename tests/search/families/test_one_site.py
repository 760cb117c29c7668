"""One-part families at one site: the formulas against the evaluator, and the fronts against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.generated import random_study
from helpers.searching import flat_study, method_front, poisson_backorders, validated
from scipy.stats import nbinom

from sparefront.demand.sampling import draw_failures
from sparefront.search.families import choose_designs, family_tasks
from sparefront.search.families.fronts import fleet_plans
from sparefront.search.families.one_site import one_site_fronts
from sparefront.simulation.choice import evaluator_for

PART = {"unit_price": 20, "holding_cost": 0.02, "failures_per_year": 9, "lead_days": 50}
REPAIR = {"part": "P0000", "echelon": 1, "days": 12, "cost": 7, "success": 0.7, "test_days": 3, "test_cost": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"units_per_failure": 300, "rate_cv": 0.6, "owned": 900, "level": "discard"}, {"life_years": 5}),
        ({"units_per_failure": 4, "rate_cv": 0.5, "criticality": 0.4, "swap_hours": 9, "level": "1"}, {}),
        ({"units_per_failure": 3, "no_fault_share": 0.4, "level": "1"}, {"capital_charge": 0.1}),
        ({"order_cost": 90, "min_order": 4, "no_fault_share": 0.2, "owned": 6}, {"capital_charge": 0.2}),
        ({"order_cost": 300, "units_per_failure": 5, "level": "discard"}, {"warmup_days": 400}),
        ({"units_per_failure": 2}, {"warmup_days": 0, "horizon_days": 90}),
    ],
)
def test_the_formulas_give_the_evaluators_figures(columns, settings):
    study = flat_study([PART | columns], settings, repairs=[REPAIR])
    (front,) = one_site_fronts(study, is_fine=True)
    removable = front.figures[:, 1] - front.figures[-1, 1]
    points = np.searchsorted(-removable, -removable[0] * np.array([1, 0.7, 0.4, 0.15]))
    plans = fleet_plans(study, np.array([-1]), [front], points[:, None])
    figures = evaluator_for(study, draw_failures(study, "search", 20_000)).figures(plans)
    assert front.figures[points, 0] == pytest.approx(figures["cost"], rel=0.015)
    assert front.figures[points, 1] == pytest.approx(figures["downtime"], rel=0.035)


@pytest.mark.parametrize("seed", range(12))
def test_plans_are_distinct_and_inside_the_search_space(seed):
    study = random_study(seed, spares=1, echelons=1, lots=True, money=True)
    plans = method_front(study)
    assert 0 < len(plans) == len(plans.distinct()[0])
    assert_in_search_space(study, plans)


@pytest.mark.parametrize("zero", ["unit_price", "lead_days", "failures_per_year", "criticality"])
def test_a_part_with_nothing_to_trade_has_one_plan(zero):
    study = flat_study([PART | {"units_per_failure": 40, "holding_cost": 0, zero: 0}])
    (plan,) = method_front(study).target
    assert (plan[0, 0] > 100) if zero == "unit_price" else (plan[0, 0] == 0)


@pytest.mark.slow
@pytest.mark.parametrize(("order_cost", "min_order", "charge"), [(50, 1, 1), (50, 1, 0.12), (5, 60, 1)])
def test_at_any_price_of_downtime_the_front_is_within_two_percent_of_the_best_order_policy(
    order_cost, min_order, charge
):
    """The position is uniform on r + 1 ... r + Q, and the pipeline is Poisson (Hadley and Whitin 1963)."""
    rate, days, price, holding = 200, 20, 0.5, 0.001
    columns = {"unit_price": price, "holding_cost": holding, "failures_per_year": rate, "lead_days": days}
    study = flat_study([columns | {"order_cost": order_cost, "min_order": min_order}], {"capital_charge": charge})
    mean = rate * days / 365
    below = np.append(0, poisson_backorders(mean, np.arange(1000)).cumsum())

    def figures(reorder, quantity):
        backorders = (below[reorder + quantity + 1] - below[reorder + 1]) / quantity
        on_hand = reorder + (quantity + 1) / 2 - mean + backorders
        cost = charge * price * (reorder + quantity) + order_cost * rate / quantity + 365 * holding * on_hand
        return np.column_stack([cost, 365 * backorders])  # without the replacement, which no policy changes

    front = validated(study, method_front(study))
    ours = figures(front.reorder[:, 0, 0], (front.target - front.reorder)[:, 0, 0])
    every = figures(*(own.ravel() for own in np.meshgrid(np.arange(-1, 60), np.arange(min_order, 900))))
    weights = np.vstack([np.ones(40), np.append(0, np.geomspace(1e-3, 1e3, 39))])
    assert ((ours @ weights).min(axis=0) / (every @ weights).min(axis=0)).max() <= 1.02


def test_a_large_store_is_searched_in_fixed_chunks_and_no_budget_falls_in_a_gap():
    rng, count, stock = np.random.default_rng(0), 1100, np.arange(80)
    price, rate = rng.lognormal(3, 1.5, count), rng.uniform(0.3, 4, count)
    rows = [{"unit_price": p, "failures_per_year": r, "lead_days": 365} for p, r in zip(price, rate, strict=True)]
    study = flat_study([row | {"rate_cv": 0.5} for row in rows], {"stock_confidence": 0.99999})
    assert [len(task.families) for task in family_tasks(study, choose_designs(study))] == [1000, 100]

    # Marginal analysis, written out: the unit after `stock` removes P(pipeline > stock) backorders.
    gain = nbinom.sf(stock, 4, 4 / (4 + rate[:, None]))
    order = np.argsort(price[:, None] / gain, axis=None)
    spent, left = price.repeat(len(stock))[order].cumsum(), rate.sum() - gain.ravel()[order].cumsum()
    target = method_front(study).target[:, :count, 0]
    ours = (gain * (stock >= target[..., None])).sum(axis=(1, 2))
    assert len(target) < 500
    just_too_little = np.interp((target @ price)[1:], spent, left)
    assert (ours[:-1] / just_too_little)[ours[:-1] > 0.003 * ours[0]].max() < 1.025


def test_a_small_plain_study_keeps_a_task_for_each_family():
    study = flat_study([PART] * 3)
    assert [task.kind for task in family_tasks(study, choose_designs(study))] == ["family"] * 3
    owning = replace(study, owned=study.owned + 1)
    assert [task.kind for task in family_tasks(owning, choose_designs(owning))] == ["fine"]
