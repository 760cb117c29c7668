"""Lots, sound removals, large orders and the weights of downtime, against the plain simulator and arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.generated import random_failures, random_plans, study_of
from helpers.plain_simulator import plain_figures, plain_tallies
from helpers.simulating import compiled_case, same

from sparefront.demand.sampling import draw_failures
from sparefront.model.failures import Failures
from sparefront.model.figures import COSTS, SERVICE
from sparefront.model.limits import MOST_HUBS
from sparefront.model.plans import Plans
from sparefront.simulation.batched import tiles
from sparefront.simulation.by_family import family_tallies
from sparefront.simulation.evaluator import Evaluator

pytestmark = pytest.mark.slow

KINDS = [{"lots": True}, {"money": True}, {"lots": True, "money": True}]
OF_FAILURES = slice(len(COSTS), len(COSTS) + len(SERVICE))


@pytest.mark.parametrize("kind", KINDS, ids="-".join)
@pytest.mark.parametrize("number", range(60))
def test_figures_equal_the_plain_simulator(number, kind):
    study, plans, failures = compiled_case(number, **kind)
    ours = Evaluator(study, failures).figures(plans)
    for name, plain in plain_figures(study, plans, failures).items():
        same(ours[name], plain)


@pytest.mark.parametrize("number", range(6))
def test_breakdowns(number):
    study, plans, failures = compiled_case(number, lots=True, money=True, horizon_days=30)
    axes = ("scenario", "part"), ("base", "equipment"), ("period",)
    by_scenario, by_place, by_period = (own.values for own in Evaluator(study, failures, *axes).breakdowns(plans))
    same(by_scenario, plain_tallies(study, plans, failures, axes[0]))
    same(by_place[OF_FAILURES], plain_tallies(study, plans, failures, axes[1])[OF_FAILURES])
    for period in (0, 4, 9):
        start = study.warmup_hours + period * 72
        plain = plain_tallies(study, plans, failures, window=(start, start + 72))
        same(by_period[OF_FAILURES, :, period], plain[OF_FAILURES])


@pytest.mark.parametrize("number", range(6))
def test_drawn_scenarios_family_by_family(number):
    study, plans, _ = compiled_case(number, lots=True, money=True, spares=6)
    plain = plain_tallies(study, plans, draw_failures(study, "validation"), ["part"])
    same(family_tallies(study, plans, "validation", ["part"]).values, plain)


@pytest.mark.parametrize("number", range(3))
def test_hundreds_of_lots_of_one_part(number):
    study, _, _ = compiled_case(number, lots=True, money=True, spares=2, horizon_days=200)
    failures, plans = random_failures(study, number, scenarios=2, most=700), random_plans(study, number, 4, most=60)
    failures = replace(failures, units=np.where(study.paths.depth[failures.path] > 0, 1 + failures.hour % 5, 1))
    failures = replace(failures, no_fault=None)
    same(Evaluator(study, failures).tallies(plans).values, plain_tallies(study, plans, failures))


def test_lots_of_hundreds_of_millions():
    """Stock of 7e8 and a lead time of 10 days. Lots of 4e8 on days 1 and 2: the second waits 9 days for 1e8 of them."""
    parts = [{"part": "E"}, {"part": "P", "lead_days": 10, "unit_price": 2, "holding_cost": 1}]
    study = study_of({"horizon_days": 20, "warmup_days": 0}, parts=parts, structure=[{"parent": "E", "child": "P"}])
    one, target = np.ones(2, int), np.array([[[0], [700_000_000]]])
    failures = Failures(1, 0 * one, np.array([24, 48]), 0 * one, one, np.zeros((2, 1)), units=400_000_000 * one)
    figures = Evaluator(study, failures).figures(Plans(target, target - 1, np.array([[1, 4]]), np.array([[-1]])))
    same([figures[name][0] for name in ("down_days", "fill_rate", "replacement")], [9, 0.5, 16e8])
    same(figures["holding"], 7e8 + 3e8 + 3e8 + 8 * 7e8)  # the days from 0, 1, 11 and 12


def test_the_most_hubs_that_are_allowed():
    hubs, bases = [f"H{n}" for n in range(MOST_HUBS)], ["B1", "B2", "B3"]
    echelons = {"top": 3} | dict.fromkeys(hubs, 2) | dict.fromkeys(bases, 1)
    pairs = [(hub, "top") for hub in hubs] + [(base, other) for base in bases for other in ("H0", "H99", "top")]
    study = study_of(
        {"horizon_days": 30, "warmup_days": 2},
        parts=[{"part": "E"}, {"part": "P", "lead_days": 6, "unit_price": 9, "holding_cost": 1}],
        structure=[{"parent": "E", "child": "P"}],
        repairs=[{"part": "P", "echelon": 2, "days": 3, "cost": 5, "success": 0.6}],
        sites=[{"site": site, "echelon": own, "holding_factor": len(site)} for site, own in echelons.items()],
        lanes=[{"site": site, "supplier": other, "days": len(site), "cost": len(other)} for site, other in pairs],
    )
    assert len(tiles.hub_slots(study)) == MOST_HUBS + 1
    plans, failures = random_plans(study, 0), random_failures(study, 0)
    same(Evaluator(study, failures).tallies(plans).values, plain_tallies(study, plans, failures))
