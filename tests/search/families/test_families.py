"""The families method: its answers where the best one is known."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.depot_and_bases import depot_and_bases
from helpers.generated import random_study
from helpers.places import STUDIES
from helpers.searching import (
    assert_no_worse,
    flat_study,
    least_by_budget,
    method_front,
    poisson_backorders,
    task_keys,
    validated,
)

from sparefront.metric.vari_metric import Metric
from sparefront.model.build import build_study
from sparefront.search.families import choose_designs, family_tasks, search_family
from sparefront.search.families.family import family_front
from sparefront.search.families.networks import nearest
from sparefront.search.families.sample import sample_assemblies
from sparefront.shares import listening
from sparefront.tables.loading import load_study
from sparefront.tables.saved import saving_in


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "parts"), [(0, 4), (1, 10), (2, 22)])
def test_on_one_site_every_budget_is_within_two_percent_of_the_knapsack(seed, parts):
    """By Palm's theorem a part's pipeline is Poisson, so both sides are judged by their exact backorders."""
    rng = np.random.default_rng(seed)
    price, rate, days = rng.integers(1, 60, parts), rng.uniform(1, 25, parts), rng.integers(10, 80, parts)
    rows = [{"unit_price": price[n], "failures_per_year": rate[n], "lead_days": days[n]} for n in range(parts)]
    study = flat_study(rows, {"seed": seed})
    short = np.array([poisson_backorders(mean, np.arange(100)) for mean in rate * days / 365])  # [part, stock]
    least = least_by_budget(price[:, None] * np.arange(30), short[:, :30], 15 * price.sum())
    budgets = np.arange(np.flatnonzero(least <= 0.05 * least[0])[0] + 1)

    front = validated(study, method_front(study))
    target, reorder = front.target[:, :parts, 0], front.reorder[:, :parts, 0]
    # Under batch orders the position is uniform between the reorder point and the target.
    ours = [
        sum(own[low + 1 : high + 1].mean() for own, low, high in zip(short, *policy, strict=True))
        for policy in zip(reorder, target, strict=True)
    ]
    affordable = np.where(target @ price <= budgets[:, None], ours, np.inf).min(axis=1)
    assert (affordable / least[budgets]).max() <= 1.02


@pytest.mark.slow
def test_no_worse_than_exhaustive_on_fresh_scenarios():
    study = load_study(STUDIES / "tiny")
    assert_no_worse(study, method_front(study), method_front(study, "exhaustive"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_plans_are_distinct_and_inside_the_search_space(seed):
    effort = "normal" if seed % 4 == 0 else "quick"
    study = random_study(
        seed, echelons=1 + seed % 3, bases=3, lots=seed % 5 > 2, money=seed % 5 > 1, families={"effort": effort}
    )
    plans = method_front(study)
    assert 0 < len(plans) == len(plans.distinct()[0])
    assert_in_search_space(study, plans)


@pytest.mark.parametrize(
    "zeroed",
    [
        {"parts": ["unit_price", "holding_cost"]},
        {"parts": ["unit_price", "holding_cost"], "repairs": ["cost"], "lanes": ["cost"], "resources": ["cost"]},
        {"parts": ["lead_days"], "repairs": ["days"], "lanes": ["days"]},
        {"parts": ["failures_per_year"]},
        {"parts": ["downtime_cost"]},
    ],
    ids=["free stock", "nothing costs", "nothing takes time", "nothing fails", "free downtime"],
)
def test_studies_full_of_zeros_have_a_front(zeroed):
    study = random_study(3, spares=4, echelons=3, bases=3, resources=1, families={"effort": "quick"})
    tables = {name: study.tables[name].with_columns(pl.col(columns) * 0) for name, columns in zeroed.items()}
    study = build_study(study.tables | tables, study.settings)
    plans = method_front(study)
    assert len(plans)
    assert_in_search_space(study, plans)


@pytest.mark.parametrize("column", ["unit_price", "failures_per_year", "lead_days"])
def test_a_family_does_not_notice_an_edit_to_another(column):
    study = load_study(STUDIES / "tiny", {"families.effort": "quick", "warmup_days": 180})  # auto follows every part
    doubled = pl.col(column) * pl.when(pl.col("part") == "RADIO").then(2).otherwise(1)
    edited = build_study(study.tables | {"parts": study.tables["parts"].with_columns(doubled)}, study.settings)
    before, after = task_keys(study), task_keys(edited)
    assert before["PUMP"] == after["PUMP"] and not before["RADIO"] & after["RADIO"]
    one, other = (
        next(task for task in family_tasks(own, choose_designs(own)) if task.key == min(before["PUMP"]))
        for own in (study, edited)
    )
    assert search_family(one).equals(search_family(other))


def test_one_family_tells_how_far_its_search_is(monkeypatch):
    monkeypatch.setattr("sparefront.metric.vari_metric._STOCKED_AT_ONCE", 1)
    study, told = load_study(STUDIES / "starter"), []
    with listening(told.append):
        family_front(study.subset(study.families[0])[0], np.array(nearest(study, set())), (0, np.inf), False)
    assert told == pytest.approx(sorted(told)) and told[-1] == 1 and len(set(told)) > 10


def test_networks_are_valued_again_only_if_their_sample_has_changed(tmp_path, monkeypatch):
    study = load_study(STUDIES / "test-benches", {"families.effort": "quick"})
    study = build_study(study.tables | {"needs": study.tables["needs"].clear()}, study.settings)
    sampled, stocked, stock = set(sample_assemblies(study, 100)[0].parts), [], Metric.stock
    monkeypatch.setattr(Metric, "stock", lambda *given: stocked.append(1) or stock(*given))

    def rerun(part):
        dearer = replace(study, unit_price=study.unit_price * np.where(np.array(study.parts) == part, 1.01, 1))
        stocked.clear()
        with saving_in(tmp_path / "store", "1"):
            return choose_designs(dearer), len(stocked)

    first, networks = rerun("")
    outside, inside = rerun(max(set(study.parts) - sampled)), rerun(max(sampled))
    assert outside[0].equals(first) and (outside[1], inside[1]) == (0, networks) and networks > 1

    # In pieces, the sample gives the same designs, and an edit spoils only its own piece.
    monkeypatch.setattr("sparefront.search.families.networks._LEAST_PARTS_A_PIECE", 1)
    in_pieces, stocked_pieces = rerun("")
    assert in_pieces.equals(first) and stocked_pieces > 2 * networks
    assert rerun(max(sampled))[1] == networks


@pytest.mark.parametrize(
    ("columns", "settings", "bases", "simulates"),
    [
        ({}, {}, 30, False),
        ({}, {}, 2, True),
        ({}, {"warmup_days": 0}, 30, True),
        ({}, {"whole_days": True}, 30, True),
        ({}, {"families": {"effort": "thorough"}}, 30, True),
        ({"rate_cv": 0.5}, {}, 30, True),
        ({"units_per_failure": 3}, {}, 30, True),
    ],
)
def test_a_family_is_simulated_only_in_a_tiny_study_or_where_the_formulas_fail(columns, settings, bases, simulates):
    study = depot_and_bases({"failures_per_year": 9, "lead_days": 90} | columns, bases=bases, settings=settings)
    assert [task.simulates for task in family_tasks(study, choose_designs(study))] == [simulates]


@pytest.mark.parametrize("setting", [{"seed": 1}, {"capital_charge": 0.3}, {"min_stock": 1}, {"stock_by": "site"}])
def test_a_setting_that_can_change_a_result_changes_its_key(setting):
    study = load_study(STUDIES / "tiny")
    changed = replace(study, settings=study.settings.model_copy(update=setting))
    assert not task_keys(study)["PUMP"] & task_keys(changed)["PUMP"]
