"""The evaluator against the plain simulator."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.generated import random_failures, random_plans, random_study, study_of
from helpers.plain_simulator import plain_figures, plain_tallies
from helpers.simulating import case, same, seed_with_two_hubs

from sparefront.demand.sampling import draw_failures
from sparefront.model.figures import COSTS
from sparefront.simulation import cores, evaluator
from sparefront.simulation.batched import layout, tiles
from sparefront.simulation.evaluator import Evaluator
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(120))
def test_figures_equal_the_plain_simulator(seed):
    study, plans, failures = case(seed, bases=3)
    ours = Evaluator(study, failures).figures(plans)
    for name, plain in plain_figures(study, plans, failures).items():
        same(ours[name], plain)


@pytest.mark.parametrize("by", [("scenario",), ("part",), ("family", "scenario"), ("scenario", "part")])
@pytest.mark.parametrize("seed", range(5))
def test_breakdowns(seed, by):
    study, plans, failures = case(seed, bases=3)
    same(Evaluator(study, failures, by).tallies(plans).values, plain_tallies(study, plans, failures, by))


@pytest.mark.parametrize("by", [("base",), ("equipment",), ("part", "base", "equipment")])
@pytest.mark.parametrize("seed", range(5))
def test_downtime_by_place(seed, by):
    study, plans, failures = case(seed, bases=3)
    ours = Evaluator(study, failures, by).tallies(plans).values
    same(ours[len(COSTS) :], plain_tallies(study, plans, failures, by)[len(COSTS) :])
    same(ours.reshape(len(ours), len(plans), -1).sum(axis=-1), plain_tallies(study, plans, failures))


def test_folds_are_means_of_their_scenarios():
    study = random_study(2, bases=3)
    plans, failures = random_plans(study, 2), random_failures(study, 2, scenarios=32, most=6)
    plain = plain_tallies(study, plans, failures, ["scenario"])
    same(Evaluator(study, failures, ["fold"]).tallies(plans).values, (plain[..., :16] + plain[..., 16:]) / 2)


@pytest.mark.parametrize("seed", range(5))
def test_periods(seed):
    study, plans, failures = case(seed, bases=3, horizon_days=30)
    ours = Evaluator(study, failures, ["period", "part"]).tallies(plans).values
    for period in range(10):
        start = study.warmup_hours + period * 3 * 24
        plain = plain_tallies(study, plans, failures, ["part"], window=(start, start + 3 * 24))
        same(ours[len(COSTS) :, :, period], plain[len(COSTS) :])
    same(ours.sum(axis=2), plain_tallies(study, plans, failures, ["part"]))


@pytest.mark.parametrize("seed", range(5))
def test_each_family_may_have_its_own_network(seed):
    study, plans, failures = case(seed, bases=3, echelons=3, spares=7)
    supplier = np.repeat(plans.supplier[:, None], len(study.parts), axis=1)
    supplier[:, study.families[0]] = supplier[::-1, study.families[0]]
    mixed = Evaluator(study, failures, ["family"]).tallies(replace(plans, supplier=supplier)).values
    turned = replace(plans, supplier=plans.supplier[::-1])
    same(mixed[..., 0], plain_tallies(study, turned, failures, ["family"])[..., 0])
    same(mixed[..., 1:], plain_tallies(study, plans, failures, ["family"])[..., 1:])


@pytest.mark.parametrize("simulator", [Evaluator, IncrementalEvaluator])
def test_a_thousand_removals_of_one_part(simulator):
    study = random_study(3, spares=3, echelons=3, bases=3, horizon_days=200)
    study = replace(study, rate=study.rate * 1400 / study.expected_removals[study.spares].max())
    failures, plans = draw_failures(study, "search", 1), random_plans(study, 3, count=4, most=30)
    assert len(failures) > 1000
    same(simulator(study, failures).tallies(plans).values, plain_tallies(study, plans, failures))


@pytest.mark.parametrize("by", [(), ("scenario", "part")])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("sizes", [layout.MANY_PLANS, layout.FEW_PLANS])
def test_short_and_long_cells_in_several_blocks_and_batches(sizes, seed, by, monkeypatch):
    monkeypatch.setattr(Evaluator, "_sizes", lambda *_: sizes)
    monkeypatch.setattr(evaluator, "split", lambda *given: tiles.split(*given[:2], sizes._replace(block=60, parts=2)))
    study = random_study(seed_with_two_hubs(seed), bases=3, echelons=3)
    failures = random_failures(study, seed, scenarios=20, most=[3, 8, 70][seed % 3])
    plans, order = random_plans(study, seed, count=6), np.arange(sizes.plans + 3) % 6
    same(
        Evaluator(study, failures, by).tallies(plans[order]).values, plain_tallies(study, plans, failures, by)[:, order]
    )


def test_threads_do_not_show_in_the_figures(monkeypatch):
    monkeypatch.setattr(evaluator, "split", lambda *given: tiles.split(*given[:2], given[2]._replace(block=20)))
    (study, plans, failures), values = case(4, spares=7, bases=3), []
    for threads in (1, 3):
        monkeypatch.setattr(cores, "_threads", threads)
        values.append(Evaluator(study, failures).tallies(plans).values)
    assert values[0].tobytes() == values[1].tobytes()


def test_no_failures_leaves_the_shelves_full():
    parts = [{"part": "E"}, {"part": "P", "holding_cost": 2, "lead_days": 5}]
    study = study_of({"horizon_days": 10}, parts=parts, structure=[{"parent": "E", "child": "P"}])
    plans = random_plans(study, 0)
    figures = Evaluator(study, draw_failures(study, "search")).figures(plans)
    same(figures["holding"], plans.units * 2 * 10)
    assert not figures["downtime"].any()
