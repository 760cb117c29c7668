"""The fronts for a purchase budget and for the worst base, through the workflow's steps."""

import numpy as np
import polars as pl
import pytest
from helpers.searching import flat_study, least_by_budget, plans_of, poisson_backorders, results_of

from sparefront.analysis.choice import best_within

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
