"""The incremental simulator against the plain one."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.generated import random_failures, random_plans, random_study, study_of
from helpers.plain_simulator import plain_figures, plain_tallies
from helpers.simulating import case, same

from sparefront.model.failures import Failures
from sparefront.model.figures import COSTS, SERVICE
from sparefront.model.plans import Plans
from sparefront.simulation import cores
from sparefront.simulation.incremental import evaluator
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator
from sparefront.simulation.incremental.schedule import schedule

pytestmark = pytest.mark.slow

OF_FAILURES = slice(len(COSTS), len(COSTS) + len(SERVICE))


def walk(study, seed, steps=14):
    """Plans that each differ from the one before in one part's targets, order quantity or level, or in the network."""
    rng, drawn = np.random.default_rng(seed), random_plans(study, seed, count=steps, most=5)
    plans = drawn[np.zeros(steps, int)]
    for step in range(1, steps):
        part, kind = rng.choice(study.spares), rng.integers(4)
        if kind == 0:
            plans.target[step:, part] += 1
            plans.reorder[step:, part] += 1
        elif kind == 1:
            plans.target[step:, part] += 1
        elif kind == 2:
            plans.level[step:, part] = drawn.level[step, part]
        else:
            plans.supplier[step:] = drawn.supplier[step]
    return plans.without_closed_stock(study)


@pytest.mark.parametrize("seed", range(150))
def test_figures_equal_the_plain_simulator(seed):
    study, plans, failures = case(seed, lots=seed % 2, money=seed % 3)
    plans = walk(study, seed) if seed % 5 < 3 else plans
    ours = IncrementalEvaluator(study, failures).figures(plans)
    for name, plain in plain_figures(study, plans, failures).items():
        same(ours[name], plain)


@pytest.mark.parametrize("seed", range(12))
def test_as_python_it_stays_within_its_arrays(seed, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    study, plans, failures = case(seed, lots=True, money=True, echelons=1 + seed % 3)
    ours = IncrementalEvaluator(study, failures, ["scenario"], ["period"], ["base"]).breakdowns(plans)[0]
    same(ours.values, plain_tallies(study, plans, failures, ["scenario"]))


@pytest.mark.parametrize("seed", range(10))
def test_breakdowns(seed):
    study, _, failures = case(seed, lots=seed % 2, money=True, horizon_days=30)
    plans = walk(study, seed)
    of_costs, of_places = [("scenario",), ("part",), ("family",)], [("base",), ("equipment", "part", "base")]
    *found, by_period = IncrementalEvaluator(study, failures, *of_costs, *of_places, ["period"]).breakdowns(plans)
    whole = plain_tallies(study, plans, failures)
    for by, ours in zip(of_costs + of_places, found, strict=True):
        compared = slice(None) if by in of_costs else OF_FAILURES
        same(ours.values[compared], plain_tallies(study, plans, failures, by)[compared])
        same(ours.values.reshape(*whole.shape, -1).sum(axis=-1) / (3 if "scenario" in by else 1), whole)
    for period in (0, 4, 9):
        start = study.warmup_hours + period * 72
        plain = plain_tallies(study, plans, failures, window=(start, start + 72))
        same(by_period.values[OF_FAILURES, :, period], plain[OF_FAILURES])


def test_folds_are_means_of_their_scenarios():
    study = random_study(2, money=True)
    plans, failures = random_plans(study, 2), random_failures(study, 2, scenarios=32, most=6)
    plain = plain_tallies(study, plans, failures, ["scenario"])
    same(IncrementalEvaluator(study, failures, ["fold"]).tallies(plans).values, (plain[..., :16] + plain[..., 16:]) / 2)


@pytest.mark.parametrize("count", [5, 12])
def test_each_family_may_have_its_own_network(count):
    study = random_study(1, bases=3, echelons=3, spares=7)
    plans, failures = random_plans(study, 1, count), random_failures(study, 1)
    supplier = np.repeat(plans.supplier[:, None], len(study.parts), axis=1)
    supplier[:, study.families[0]] = supplier[::-1, study.families[0]]
    mixed = IncrementalEvaluator(study, failures, ["family"]).tallies(replace(plans, supplier=supplier)).values
    same(
        mixed[..., 0], plain_tallies(study, replace(plans, supplier=plans.supplier[::-1]), failures, ["family"])[..., 0]
    )
    same(mixed[..., 1:], plain_tallies(study, plans, failures, ["family"])[..., 1:])


def test_lots_of_hundreds_of_millions():
    """Stock of 7e8 and a lead time of 10 days. Lots of 4e8 on days 1 and 2: the second waits 9 days for 1e8 of them."""
    parts = [{"part": "E"}, {"part": "P", "lead_days": 10, "unit_price": 2}]
    study = study_of({"horizon_days": 20, "warmup_days": 0}, parts=parts, structure=[{"parent": "E", "child": "P"}])
    one, target = np.ones(2, int), np.array([[[0], [700_000_000]]])
    failures = Failures(1, 0 * one, np.array([24, 48]), 0 * one, one, np.zeros((2, 1)), units=400_000_000 * one)
    plan = Plans(target, target - 1, np.array([[1, 4]]), np.array([[-1]]))
    figures = IncrementalEvaluator(study, failures).figures(plan)
    assert [figures[name][0] for name in ("downtime", "replacement", "fill_rate")] == [9, 1.6e9, 0.5]


def test_neither_threads_nor_other_plans_show_in_a_plan_s_figures(monkeypatch):
    monkeypatch.setattr(evaluator, "_FAILURES_A_BLOCK", 10)
    study = random_study(4, spares=7, lots=True, money=True)
    plans, failures = walk(study, 4), random_failures(study, 4, scenarios=12)

    def values(which):
        found = IncrementalEvaluator(study, failures, [], ["scenario"], ["period"]).breakdowns(plans[which])
        return np.concatenate([own.values.reshape(len(own.values), len(which), -1) for own in found], axis=2)

    together = values(np.arange(len(plans)))
    monkeypatch.setattr(cores, "_threads", 3)
    monkeypatch.setattr(evaluator, "_PARTS_AT_ONCE", 2 * len(study.parts))
    assert values([9, 3, 5]).tobytes() == together[:, [9, 3, 5]].tobytes()


def test_a_unit_more_of_a_part_simulates_only_that_part_and_those_around_it():
    parts = [{"part": "E"}, *({"part": name, "lead_days": 5, "failures_per_year": 1} for name in "ABCD")]
    structure = [{"parent": parent, "child": child} for parent, child in ("EA", "AB", "AC", "ED")]
    study = study_of(parts=parts, structure=structure)
    plans = random_plans(study, 0)[[0, 0]]
    plans.target[1, 1] += 1
    plans.reorder[1, 1] += 1
    tasks = schedule(study, plans, plans.supplier[:, None]).tasks
    assert [(study.parts[own["part"]], own["issues"]) for own in tasks if own["plan"]] == [("B", True), ("A", True)]
