import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans, random_study, study_of

from sparefront.analysis.costs import costs_by_kind, costs_by_year, drawdown_by_year
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.investment import drawdown, outlay, total_targets


def invented_figures(study, plans, seed):
    """The model's figures for random tallies, and [plan, part] the replacement cost among those."""
    tallies = np.random.default_rng(seed).uniform(0, 300, (len(TALLIES), *plans.level.shape))
    replacement = tallies[TALLIES.index("replacement")]
    tallies[TALLIES.index("ordering")] *= study.order_cost > 0
    tallies[TALLIES.index("drawdown")] = drawdown(study, total_targets(study, plans), replacement)
    figures = Tallies(tallies.sum(axis=-1)).figures(study, outlay(study, plans))
    return pl.DataFrame({"plan": [str(plan) for plan in range(len(plans))], **figures}), replacement


@pytest.mark.parametrize("seed", range(12))
def test_the_kinds_add_up_to_the_cost_and_the_years_to_the_life_cycle_cost(seed):
    study = random_study(seed, money=True, life_years=7, discount_rate=0.05)
    plans = random_plans(study, seed, 3)
    figures, replacement = invented_figures(study, plans, seed)
    assert costs_by_kind(study, figures).sum_horizontal().to_numpy() == pytest.approx(figures["cost"].to_numpy())
    years = costs_by_year(study, figures, drawdown_by_year(study, total_targets(study, plans), replacement))
    present = years["present_value"].to_numpy().reshape(3, 8).sum(axis=1)
    assert present == pytest.approx(figures["life_cycle_cost"].to_numpy())


def test_a_study_without_the_columns_of_money_has_only_the_first_kinds():
    study = random_study(0)
    figures, _ = invented_figures(study, random_plans(study, 0), 0)
    assert costs_by_kind(study, figures).columns == ["holding", "shipping", "repair", "replacement", "capital_charge"]


def test_spare_units_are_used_up_year_by_year():
    parts = [{"part": "E"}, {"part": "P", "unit_price": 10, "owned": 7, "lead_days": 1}]
    study = study_of({"life_years": 4, "horizon_days": 730}, parts=parts, structure=[{"parent": "E", "child": "P"}])
    # Five spare units, and two scrapped a year.
    assert drawdown_by_year(study, np.array([[0, 2]]), np.array([[0, 40.0]])).tolist() == [[20, 20, 10, 0]]
