"""The fronts for a purchase budget and for the worst base, through the workflow's steps."""

import numpy as np
import polars as pl
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.searching import flat_study, least_by_budget, plans_of, poisson_backorders, results_of

from sparefront.analysis.choice import best_within
from sparefront.analysis.marks import current_plan
from sparefront.model.plans import Plans
from sparefront.simulation.by_family import family_tallies

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("seed", "parts"), [(0, 4), (1, 7), (2, 10)])
def test_each_purchase_budget_is_within_two_percent_of_the_optimum(seed, parts, tmp_path):
    """By Palm's theorem each pipeline is Poisson, so both sides are judged by their exact weighted backorders."""
    rng, stock = np.random.default_rng(seed), np.arange(30)
    columns = {
        "unit_price": rng.integers(1, 60, parts),
        "failures_per_year": rng.uniform(1, 25, parts),
        "lead_days": rng.integers(10, 80, parts),
        "owned": rng.integers(0, 3, parts),
        "criticality": rng.choice([0.2, 0.5, 1], parts),
        "holding_cost": rng.uniform(0, 0.02, parts),
    }
    job = results_of(flat_study(pl.DataFrame(columns).to_dicts()), tmp_path)
    price, owned, pipeline = (
        columns["unit_price"],
        columns["owned"],
        columns["failures_per_year"] * columns["lead_days"] / 365,
    )
    short = np.array([poisson_backorders(mean, stock) for mean in pipeline]) * columns["criticality"][:, None]
    least = least_by_budget(np.maximum(stock - owned[:, None], 0) * price[:, None], short, 8 * price.sum())

    own = job.read("purchase_front.parquet")
    assert own.columns == job.read("front.parquet").columns
    assert own["purchase"][0] == 0 and own["purchase"].diff().min() > 0 and own["downtime"].diff().max() < 0
    both = pl.concat([own, job.read("front.parquet")])
    both = both.with_columns(exact=short[np.arange(parts), plans_of(job, both).target[:, :parts, 0]].sum(axis=1))
    for budget in np.flatnonzero(least > 0.02 * least[0]):
        assert best_within(both, "purchase", budget)["exact"] <= 1.02 * least[budget]


def test_a_study_that_owns_nothing_at_one_site_has_neither_front(tmp_path):
    results_of(flat_study([{"unit_price": 5, "failures_per_year": 3, "lead_days": 20, "rate_cv": 0.2}]), tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*front.parquet")) == ["front.parquet"]


MACHINES = np.array([60, 3])
REMOTE = {
    "sites": [{"site": site, "echelon": echelon} for site, echelon in {"A": 1, "B": 1, "Depot": 2}.items()],
    "lanes": [{"site": "A", "supplier": "Depot", "days": 2}, {"site": "B", "supplier": "Depot", "days": 45}],
    "fleet": [{"equipment": "Z", "site": site, "count": count} for site, count in zip("AB", MACHINES, strict=True)],
}
TWO_PARTS = [
    {"unit_price": 100, "failures_per_year": 40, "lead_days": 15},
    {"unit_price": 35, "failures_per_year": 30, "lead_days": 20},
]


def cheapest_for_marks(study, marks):
    """The least investment with which every base meets each mark, among all one-for-one plans up to a size."""
    stock = np.indices((7, 7 if study.settings.stock_by == "echelon" else 4, 9)).reshape(3, -1).T
    stock = stock[(stock[:, 0] == stock[:, 1]) | (study.settings.stock_by == "site")]
    down_days = []
    for part in study.spares:
        own = study.subset(np.array([part]))[0]
        target = np.stack([stock, 0 * stock], axis=1)
        plans = Plans(target, target - 1, np.tile([4, 1], (len(stock), 1)), np.tile([2, 2, -1], (len(stock), 1)))
        down_days.append(family_tallies(own, plans, "validation", by=("base",))["down_days"])
    worst = ((down_days[0][:, None] + down_days[1]) / MACHINES / 365).max(axis=-1)
    investment = 100 * stock.sum(axis=1)[:, None] + 35 * stock.sum(axis=1)
    return np.array([investment[1 - worst >= mark].min() for mark in marks])


@pytest.mark.parametrize("stock_by", ["site", "echelon"])
def test_a_small_remote_base_is_not_starved(stock_by, tmp_path):
    study = flat_study(TWO_PARTS, {"stock_by": stock_by, "validation_scenarios": 300}, **REMOTE)
    job, marks = results_of(study, tmp_path), np.array([0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995])

    def investments(front):
        plans = plans_of(job, front)
        assert_in_search_space(study, plans)
        worst = (family_tallies(study, plans, "validation", by=("base",))["down_days"] / MACHINES / 365).max(axis=1)
        return np.where(1 - worst >= marks[:, None], front["investment"], np.inf).min(axis=1)

    front = job.read("front.parquet")
    filtered, offered = investments(front), investments(pl.concat([front, job.read("base_front.parquet")]))
    # Of many thousand plans some meet a mark by luck, so they must beat it by one standard error at the small base.
    best = cheapest_for_marks(study, 1 - 0.95 * (1 - marks))
    assert (filtered / best).max() > 1.3
    assert (offered / best).max() < 1.15 and (offered / best).mean() < 1.05


@pytest.mark.parametrize("has_current", [True, False])
def test_with_nothing_to_spend_the_owned_stock_is_moved(has_current, tmp_path):
    """Today all of it lies at the remote base, and the first part is repaired though discard is cheaper."""
    repairs = [{"part": "P0000", "echelon": 2, "days": 20, "cost": 150}]
    today = [
        {"plan": "current", "part": part, "site": site, "target": units, "reorder": units - 1, "level": level}
        | {"supplier": None if site == "Depot" else "Depot"}
        for part, level in (("P0000", "2"), ("P0001", "discard"))
        for site, units in (("A", 0), ("B", 4), ("Depot", 0))
    ]
    parts = [row | {"owned": 4} for row in TWO_PARTS]
    study = flat_study(parts, {"validation_scenarios": 100}, repairs=repairs, current=today * has_current, **REMOTE)
    job = results_of(study, tmp_path)
    front = job.read("purchase_front.parquet")
    plans = plans_of(job, front)
    assert front["purchase"][0] == 0 and len(front) > 10
    assert plans.target[0, :2].sum(axis=1).tolist() == [4, 4]
    assert (plans.level[:, 0] == (2 if has_current else 4)).all()
    assert front["downtime"].to_numpy() == pytest.approx(family_tallies(study, plans, "validation")["downtime"])
    if has_current:
        assert front["downtime"][0] < 0.5 * family_tallies(study, current_plan(study), "validation")["downtime"][0]
