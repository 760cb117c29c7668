"""The search under operations, against optima that can be worked out."""

from itertools import product

import numpy as np
import pytest
from helpers.markov import Part, columns_of, mean_machines_down
from helpers.operating import BASE, fleet_of, mixed_case

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.model.plans import least_order, policy_groups
from sparefront.model.shop_work import overload, shop_loads
from sparefront.search.level_order import LevelOrder
from sparefront.search.operations import budget
from sparefront.search.operations.formulas import stocked
from sparefront.search.operations.steering import steer
from sparefront.steps.families import search_families
from sparefront.steps.job import Job
from sparefront.steps.merging import merge_fronts, validate_front
from sparefront.steps.outputs import OFFERED
from sparefront.steps.packed import CompactPlans
from sparefront.steps.scenarios import write_scenarios
from sparefront.steps.searches import search_exhaustively, search_paper_run
from sparefront.tables.store import write_study

pytestmark = pytest.mark.slow


def front_of_run(study, out):
    """The plans that a run offers, by the workflow's own steps."""
    write_study(study, out)
    job, (method,) = Job(out, run=1, tell=lambda news: None), study.settings.methods
    searches = {"families": search_families, "paper": search_paper_run, "exhaustive": search_exhaustively}
    for step in (write_scenarios, searches[method], merge_fronts, validate_front):
        step(job)
    return CompactPlans(out / OFFERED)[:]


def test_with_redundant_parts_each_budget_buys_nearly_the_least_downtime(tmp_path):
    parts, prices = [Part(120, 40, 2, 1), Part(200, 30), Part(150, 35, 3, 2)], np.array([2000, 5000, 3000])
    columns = {name: columns_of(own, unit_price=price) for name, own, price in zip("PQR", parts, prices, strict=True)}
    study = fleet_of(1, columns, warmup_days=365)
    stocks = list(product(range(5), repeat=3))
    ours = front_of_run(study, tmp_path).target[:, study.spares, 0]
    down = {stock: mean_machines_down(1, parts, stock) for stock in {*stocks, *map(tuple, ours)}}
    for most in range(0, 25_000, 1000):
        best, found = (min(down[tuple(own)] for own in among if prices @ own <= most) for among in (stocks, ours))
        assert found <= 1.05 * best, most


def two_parts_and_one_bench(**settings):
    """Either part takes 70% of the bench. The depot is slow and dear, so without the limit both stay at the base."""
    part = {"failures_per_year": 36.5, "unit_price": 500, "days": 7, "cost": 10, "shop": "bench"}
    return fleet_of(
        50,
        {"P": part, "Q": part},
        lanes=[{"site": BASE, "supplier": "depot", "days": 10, "cost": 50}],
        repairs=[{"part": name, "echelon": 2, "days": 10, "cost": 100} for name in "PQ"],
        shops=[{"shop": "bench", "site": BASE, "capacity": 1}],
        validation_scenarios=100,
        **settings,
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"families": {"effort": "quick"}},
        {"methods": ["paper"], "scenarios": 10, "paper": {"runs": 1, "generations": 30, "gene_mutation_rate": 0.3}},
        {"methods": ["exhaustive"], "scenarios": 4, "stock_confidence": 0.5, "horizon_days": 20, "warmup_days": 10},
    ],
    ids=["families", "paper", "exhaustive"],
)
def test_of_two_parts_that_want_one_bench_one_goes_to_the_depot(settings, tmp_path):
    study = two_parts_and_one_bench(**settings)
    front = front_of_run(study, tmp_path)
    levels = np.sort(front.level[:, study.spares], axis=1)
    assert len(front) > 3 and levels[0].tolist() == [1, 2]
    assert (levels[:, 1] == 2).all() and shop_loads(study, front).max() == pytest.approx(0.7)


@pytest.mark.parametrize("seed", [0, 2, 3, 6, 9, 10, 12, 18])
def test_steered_plans_stay_within_the_search_space(seed, monkeypatch):
    monkeypatch.setitem(budget._EFFORT, "normal", 0.001)
    study = mixed_case(seed)[0]
    order, top = LevelOrder(study), study.network.top
    level = order.restored(order.choices.argmax(axis=1)[None] + 1)[0]
    supplier = np.array([choices[0] for choices in study.network.suppliers])
    plans = steer(study, stocked(study, level, supplier, 10.0 ** np.arange(-1, 5)))

    assert np.take_along_axis(order.below_parents(plans.level), plans.level[..., None] - 1, -1)[:, study.spares].all()
    assert ((plans.reorder >= -1) & (plans.reorder < plans.target)).all()
    assert (plans.target - plans.reorder >= least_order(study, plans.level, plans.supplier)[..., None])[..., top].all()
    assert (plans.target <= top_bounds(study)[:, None]).all()
    for target, is_open in zip(plans.target, study.network.open_sites(plans.supplier), strict=True):
        assert (target[:, is_open] >= target_range(study)[0][:, None]).all() and not target[:, ~is_open].any()
        for group in set(policy_groups(study)[is_open]):
            assert not np.ptp(target[:, is_open & (policy_groups(study) == group)], axis=1).any()
    assert len(set(overload(study, plans) > 0)) == 1
