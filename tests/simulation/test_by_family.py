"""Family by family, and with families of one part in groups, the tallies are those of the plain simulator."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.generated import random_plans, random_study, study_of
from helpers.plain_simulator import plain_tallies
from helpers.simulating import compiled_case, same

from sparefront.demand.sampling import draw_failures
from sparefront.model.figures import COSTS
from sparefront.model.plans import Plans
from sparefront.simulation import by_family, cores, groups
from sparefront.simulation.by_family import family_breakdowns, family_tallies
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator
from sparefront.tables.saved import saving_in

pytestmark = pytest.mark.slow

BREAKDOWNS = [(), ("scenario",), ("part",)]


@pytest.fixture
def small_groups(monkeypatch):
    monkeypatch.setattr(groups, "_MANY_SINGLE_PARTS", 1)
    monkeypatch.setattr(groups, "_MOST_PARTS", 4)


def check(study, plans):
    failures = draw_failures(study, "validation")
    for by, ours in zip(BREAKDOWNS, family_breakdowns(study, plans, "validation", BREAKDOWNS), strict=True):
        same(ours.values, plain_tallies(study, plans, failures, by))


def test_on_networks_and_beside_larger_families(small_groups):
    cases = [compiled_case(number, spares=4, lots=True, money=True) for number in range(12)]
    cases = [(study, plans) for study, plans, _ in cases if any(len(family) == 1 for family in study.families)]
    assert len(cases) >= 3
    for study, plans in cases:
        check(study, plans[[0, 1, 0, 2, 3, 1]])


def test_a_store_whose_quick_parts_skip_most_of_the_warm_up(small_groups):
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


def test_threads_do_not_show_in_the_figures(monkeypatch):
    study = random_study(4, spares=7, bases=3, scenarios=6)
    plans, values = random_plans(study, 4), []
    for threads in (1, 3):
        monkeypatch.setattr(cores, "_threads", threads)
        values.append(family_tallies(study, plans, "search").values)
    assert values[0].tobytes() == values[1].tobytes()


@pytest.mark.parametrize("by", [(), ("scenario",), ("part", "base"), ("equipment", "part")])
@pytest.mark.parametrize("seed", range(4))
def test_family_by_family_equals_the_whole(seed, by):
    study = random_study(seed, spares=6, bases=3)
    plans = random_plans(study, seed)[[0, 1, 0, 2, 1]]
    whole, of_failures = plain_tallies(study, plans, draw_failures(study, "validation"), by), len(COSTS) * (len(by) > 1)
    same(family_tallies(study, plans, "validation", by).values[of_failures:], whole[of_failures:])


def test_a_scale_multiplies_every_rate():
    study = random_study(5, spares=6)
    plans, failures = random_plans(study, 5), draw_failures(replace(study, rate=1.5 * study.rate), "validation")
    same(family_tallies(study, plans, "validation", failure_scale=1.5).values, plain_tallies(study, plans, failures))


def test_several_breakdowns_from_one_simulation():
    study, breakdowns = random_study(1, spares=6, bases=3), [("part",), ("base", "equipment"), ("scenario",)]
    plans, failures = random_plans(study, 1), draw_failures(study, "validation")
    by_part, by_place, by_scenario = family_breakdowns(study, plans, "validation", breakdowns)
    same(by_part.values, plain_tallies(study, plans, failures, breakdowns[0]))
    same(by_scenario.values, plain_tallies(study, plans, failures, breakdowns[2]))
    same(by_place.values[len(COSTS) :], plain_tallies(study, plans, failures, breakdowns[1])[len(COSTS) :])


def test_saved_figures_are_reused_only_for_the_same_family_and_plans(tmp_path, monkeypatch):
    parts = [{"part": name, "failures_per_year": 20, "lead_days": 30, "unit_price": 5} for name in "AB"]
    structure = [{"parent": "E", "child": name} for name in "AB"]
    study = study_of({"validation_scenarios": 60}, parts=[{"part": "E"}, *parts], structure=structure)
    plans, dearer = random_plans(study, 0), replace(study, unit_price=study.unit_price * [2, 1, 1])
    expected = [family_tallies(own, plans, "validation").values for own in (study, dearer)]
    drawn = []
    monkeypatch.setattr(
        by_family,
        "draw_failures",
        lambda own, why, since: drawn.extend(own.parts) or draw_failures(own, why, since=since),
    )

    def simulated(own, plans, wanted, version="1"):
        drawn.clear()
        with saving_in(tmp_path / "store", version):
            assert family_tallies(own, plans, "validation").values.tobytes() == wanted.tobytes()
        return sorted(set(drawn) - {"E"})

    assert simulated(study, plans, expected[0]) == ["A", "B"]
    assert simulated(study, plans, expected[0]) == []
    assert simulated(dearer, plans, expected[1]) == ["A"]
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:50])
    assert simulated(dearer, plans, expected[1]) == ["A", "B"]
    assert simulated(dearer, plans, expected[1], version="2") == ["A", "B"]
    assert simulated(dearer, plans[1:], expected[1][:, 1:], version="2") == ["A", "B"]


@pytest.mark.parametrize("seed", range(3))
def test_a_rerun_simulates_only_the_new_plans_and_gives_the_figures_of_a_fresh_run(seed, tmp_path, monkeypatch):
    study = random_study(seed, spares=6, bases=3)
    plans, simulated, breakdowns = random_plans(study, seed, count=6), [], IncrementalEvaluator.breakdowns
    later = plans[[5, 2, 0, 4, 2]]
    fresh = family_breakdowns(study, later, "validation", BREAKDOWNS)
    with saving_in(tmp_path / "store", "1"):
        family_breakdowns(study, plans[:4], "validation", BREAKDOWNS)
    monkeypatch.setattr(
        IncrementalEvaluator, "breakdowns", lambda self, some: simulated.append(len(some)) or breakdowns(self, some)
    )
    with saving_in(tmp_path / "store", "1"):
        again = family_breakdowns(study, later, "validation", BREAKDOWNS)
    assert max(simulated) == 2
    assert [own.values.tobytes() for own in again] == [own.values.tobytes() for own in fresh]
    simulated.clear()
    with saving_in(tmp_path / "store", "1"):  # it has kept only the plans of the last run
        family_breakdowns(study, plans[[4, 1, 0]], "validation", BREAKDOWNS)
    assert max(simulated) == 1
