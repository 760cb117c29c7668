"""Families of one part give the same tallies together as they do in the plain simulator."""

import numpy as np
import pytest
from helpers.generated import random_plans, study_of
from helpers.plain_simulator import plain_tallies
from helpers.simulating import compiled_case, same

from sparefront.demand.sampling import draw_failures
from sparefront.model.plans import Plans
from sparefront.simulation import single_parts
from sparefront.simulation.by_family import family_breakdowns

pytestmark = pytest.mark.slow

BREAKDOWNS = [(), ("scenario",), ("scenario", "part"), ("part",)]


@pytest.fixture(autouse=True)
def small_groups(monkeypatch):
    monkeypatch.setattr(single_parts, "_MANY_SINGLE_PARTS", 1)
    monkeypatch.setattr(single_parts, "_MOST_PARTS", 4)


def check(study, plans):
    assert single_parts.grouped_families(study).any()
    failures = draw_failures(study, "validation")
    for by, ours in zip(BREAKDOWNS, family_breakdowns(study, plans, "validation", BREAKDOWNS), strict=True):
        same(ours.values, plain_tallies(study, plans, failures, by))


def test_on_networks_and_beside_larger_families():
    cases = [compiled_case(number, spares=4, lots=True, money=True) for number in range(12)]
    cases = [(study, plans) for study, plans, _ in cases if any(len(family) == 1 for family in study.families)]
    assert len(cases) >= 3
    for study, plans in cases:
        check(study, plans[[0, 1, 0, 2, 3, 1]])


def test_a_store_whose_quick_parts_skip_most_of_the_warm_up():
    ids = [f"P{number}" for number in range(9)]
    each = {"failures_per_year": 40, "units_per_failure": 3, "unit_price": 4, "holding_cost": 1, "no_fault_share": 0.2}
    study = study_of(
        {"horizon_days": 30, "warmup_days": 90, "validation_scenarios": 3},
        parts=[{"part": "E"}, *({"part": part, "lead_days": 5 * n} | each for n, part in enumerate(ids))],
        structure=[{"parent": "E", "child": part} for part in ids],
        repairs=[{"part": part, "echelon": 1, "days": 20, "test_days": 30, "success": 0.5} for part in ids[::2]],
    )
    drawn = random_plans(study, 0, count=20, most=15)
    reorder = np.where(np.arange(10)[:, None] == 3, drawn.reorder, drawn.target - 1)
    check(study, Plans(drawn.target, reorder, drawn.level, drawn.supplier))
