from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans, random_study
from helpers.reported import DEPOT, MARKUP, NORTH, PRICES, SOUTH, awkward_study, plan_rows

from sparefront.analysis import effort
from sparefront.analysis import unit_changes as changes_module
from sparefront.analysis.risk import risk_tables
from sparefront.analysis.unit_changes import unit_changes
from sparefront.analysis.validation import validate
from sparefront.demand.sampling import draw_failures
from sparefront.model.figures import FIGURES
from sparefront.model.plans import Plans
from sparefront.simulation.evaluator import Evaluator
from sparefront.tables.plans import read_plans

NAMES = ["b", "c", "a"]


def close(values):
    return pytest.approx(values, rel=1e-9, abs=1e-7, nan_ok=True)


def case(seed, **options):
    study = random_study(seed, **options)
    return study, random_plans(study, seed, len(NAMES)).without_closed_stock(study)


def evaluated(study, plans, by=()):
    """The whole study at once, where the analyses go family by family."""
    return Evaluator(study, draw_failures(study, "validation"), by).figures(plans)


def changed(study, plan, part, site, target, reorder):
    plan = plan[[0]]
    place = 0, study.parts.index(part), study.sites.index(site)
    plan.target[place], plan.reorder[place] = target, reorder
    return plan


def assert_changes_are_evaluations(study, plans, table):
    for plan, name in enumerate(NAMES):
        rows = table.filter(plan=name)
        policies = rows.select("part", "site", "target", "reorder").rows()
        figures = evaluated(
            study, Plans.concatenate([plans[[plan]], *(changed(study, plans[[plan]], *p) for p in policies)])
        )
        for figure in ("cost", "investment", "downtime", "down_days"):
            assert rows[f"{figure}_change"].to_numpy() == close(figures[figure][1:] - figures[figure][0])
        before = [plans.target[plan, study.parts.index(part), study.sites.index(site)] for part, site, *_ in policies]
        assert (rows["target"] - rows["step"]).to_list() == before
        assert ((rows["reorder"] < rows["target"]) & ((rows["reorder"] >= 0) | (rows["target"] == 0))).all()


@pytest.mark.parametrize("seed", range(12))
def test_a_change_of_one_unit_equals_the_evaluation_of_the_changed_plan(seed):
    study, plans = case(seed, min_stock=0)
    table = unit_changes(study, NAMES, plans)
    assert len(table) and (table["tried"] == table["possible"]).all()
    assert_changes_are_evaluations(study, plans, table)


def test_changes_stay_exact_where_only_some_can_be_tried(monkeypatch):
    monkeypatch.setattr(effort, "_WORK", 0)
    monkeypatch.setattr(effort, "_LEAST_SLOTS", 0)
    study, plans = case(3, spares=7, echelons=3, bases=4)
    table = unit_changes(study, NAMES, plans)
    assert len(table) and (table["tried"] < table["possible"]).all()
    assert_changes_are_evaluations(study, plans, table)


@pytest.mark.parametrize("seed", range(6))
def test_the_shortest_list_holds_the_unit_that_removes_most_downtime(seed, monkeypatch):
    monkeypatch.setattr(changes_module, "_BEST", 0)
    monkeypatch.setattr(changes_module, "_LARGEST", 3)
    study, plans = case(seed, spares=6, echelons=3, bases=3)
    plan = replace(plans[[0]], target=plans.target[:1] // 3, reorder=plans.target[:1] // 3 - 1)
    every = [
        changed(study, plan, study.parts[part], name, plan.target[0, part, site] + 1, plan.target[0, part, site])
        for part in study.spares
        for site, name in enumerate(study.sites)
    ]
    downtime = evaluated(study, Plans.concatenate([plan, *every]))["downtime"]
    assert downtime.min() < downtime[0]
    assert unit_changes(study, ["a"], plan)["downtime_change"].min() == close(downtime.min() - downtime[0])


def test_changes_are_ranked_by_what_they_gain_for_what_they_lose():
    study = awkward_study()
    plan = read_plans(study, pl.DataFrame(plan_rows("a", {NORTH: 1, SOUTH: 1}, "3", DEPOT)))[1]
    table = unit_changes(study, ["a"], plan).with_columns(rate=-pl.col("downtime_change") / pl.col("cost_change"))
    more, fewer = table.filter(step=1), table.filter(step=-1)
    assert more["rate"].is_sorted(descending=True) and fewer["rate"].is_sorted()
    assert more["rank"].to_list() == list(range(1, len(more) + 1))
    # The parts fail equally often, so the cheapest is the one to add and the dearest the one to give up.
    assert (more["part"][0], fewer["part"][0]) == (min(PRICES, key=PRICES.get), MARKUP)


@pytest.mark.parametrize("seed", range(4))
def test_risks_are_those_of_the_scenarios_and_of_the_scaled_study(seed):
    study, plans = case(seed, validation_scenarios=11)
    bad_years, periods, scaled = risk_tables(study, validate(study, NAMES, plans), plans).values()
    by_scenario, means = evaluated(study, plans, by=("scenario",)), evaluated(study, plans)
    for figure in ("cost", "downtime"):
        assert bad_years[figure].to_numpy() == close(np.sort(by_scenario[figure])[:, 9])  # the tenth of eleven
    assert periods["downtime"].to_numpy().reshape(len(NAMES), -1).sum(axis=1) == close(means["downtime"])
    assert (periods["from_day"].min(), periods["to_day"].max()) == (0, study.settings.horizon_days)
    if study.fleet_size:
        machine_days = study.fleet_size * (periods["to_day"] - periods["from_day"])
        assert periods["availability"].to_numpy() == close((1 - periods["down_days"] / machine_days).clip(0).to_numpy())

    for scale in (0.8, 1.25, 1.5):
        expected = evaluated(random_study(seed, validation_scenarios=11, failure_scale=scale), plans)
        for figure in FIGURES:
            assert scaled.filter(failure_scale=scale)[figure].to_numpy() == close(expected[figure])


def test_all_plans_are_examined_in_a_small_study_and_the_marked_ones_in_a_large(monkeypatch):
    study = random_study(1, spares=5)
    plans, names = random_plans(study, 1, 40), [f"{number:02}" for number in range(40)]

    def examined(work):
        monkeypatch.setattr(effort, "_WORK", work)
        return effort.examined_plans(study, names, ["39", "07", "07"], lambda some: plans[[int(n) for n in some]])

    assert examined(1e8) == names
    assert examined(0) == ["07", "39"]
    some = examined(effort._work(study, plans) * 0.7)
    assert len(some) == 20 and {"07", "39"} < set(some) and some == sorted(some)
