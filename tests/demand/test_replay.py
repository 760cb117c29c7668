"""A history as a failure log: returns, fractions, totals, and what is drawn. Expected values are worked by hand."""

import numpy as np
import pytest
from helpers.histories import dated, day, month, monthly, poisson_movements, pump_network, store
from helpers.plain_simulator import parts_on

from sparefront.demand.replay import replay
from sparefront.errors import InputError


def log(study):
    """(part, day, units) of each failure."""
    failures = replay(study)[1]
    units = np.ones(len(failures), int) if failures.units is None else failures.units
    parts = [study.parts[part] for part in study.paths.part[failures.path]]
    return list(zip(parts, (failures.hour / 24).tolist(), units.tolist(), strict=True))


def places(study):
    """(path, base) of each failure."""
    failures = replay(study)[1]
    paths = [" ".join(study.parts[part] for part in parts_on(study, path)) for path in failures.path]
    return list(zip(paths, [study.sites[site] for site in study.network.bases[failures.base]], strict=True))


def test_a_return_cancels_the_latest_earlier_demands_and_the_rest_of_it_is_dropped():
    movements = [("A", 1, -9), ("A", 2, 5), ("A", 3, 2), ("A", 4, -3), ("A", 5, 6), ("B", 3, -1), ("B", 3, 1)]
    movements += [("B", 4, 2), ("B", 5, -7), ("B", 6, 1)]
    assert log(dated(store("A", "B"), movements, 30)) == [("A", 2, 4), ("A", 5, 6), ("B", 6, 1)]


def test_fractions_are_rounded_up_after_returns():
    movements = [("A", 1, 0.1), ("A", 2, 0.2), ("A", 3, -0.3), ("A", 4, 2.5), ("A", 5, -0.5), ("A", 6, 0.01)]
    assert log(dated(store("A"), movements, 30)) == [("A", 4, 2), ("A", 6, 1)]


def test_a_return_takes_its_own_bases_demand_of_a_day_first():
    movements = [("PUMP", 1, 1, "North"), ("PUMP", 1, 1, "South"), ("PUMP", 2, -1, "North")]
    assert places(dated(pump_network(), movements, 30)) == [("TRUCK PUMP", "South")]


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({}, [(15, 5)]),
        ({"failures_per_year": 2}, [(3, 1), (9, 1), (15, 1), (21, 1), (27, 1)]),
        ({"units_per_failure": 2}, [(5, 2), (15, 2), (25, 1)]),
        ({"units_per_failure": 2.5}, [(7.5, 3), (22.5, 2)]),
    ],
)
def test_a_total_is_one_failure_unless_the_part_states_a_rate_or_a_lot(stated, expected):
    april = 31 + 29 + 31
    study = monthly(store({"part": "A"} | stated), {"A": [0, 0, 0, 4.2]})
    assert log(study) == [("A", april + when, units) for when, units in expected]


def test_each_unit_of_equipment_is_a_failure():
    assert log(dated(store("A"), [("M", 3, 2)], 30)) == [("M", 3, 1), ("M", 3, 1)]


def test_the_window_runs_from_the_date_to_the_historys_end():
    window = replay(monthly(store("A"), {"A": [1, 0, 2, 0]}, before=month(2)))[0]
    assert (window.warmup_hours, window.horizon_hours) == (60 * 24, 61 * 24)


def test_paths_and_bases_follow_use_unless_the_history_names_a_base_that_uses_the_part():
    movements = [("SEAL", n, 1) for n in range(1000)] + [("RADIO", 5, 1, "North")]
    found = places(dated(pump_network(), movements, 1000))
    assert ("BOAT RADIO", "South") in found
    for place, share in {("TRUCK PUMP SEAL", "North"): 0.6, ("BOAT SEAL", "South"): 0.2}.items():
        assert found.count(place) / 1000 == pytest.approx(share, abs=0.05)
    found = places(dated(pump_network(), [("SEAL", n, 1, "South") for n in range(400)], 1000))
    assert found.count(("TRUCK PUMP SEAL", "South")) == pytest.approx(200, abs=35)
    assert {base for _, base in found} == {"South"}


def test_the_seed_fixes_what_is_drawn():
    def damage(seed):
        return replay(dated(pump_network(), [("PUMP", n, 1) for n in range(200)], 200, seed=seed))[1].damage[:, 0]

    assert (damage(1) == damage(1)).all() and (damage(1) != damage(2)).all()
    assert damage(1).mean() == pytest.approx(0.5, abs=0.07)


def test_a_childs_failure_is_not_replayed_twice_if_its_assemblys_history_includes_it():
    movements = [("PUMP", when, 1, "North") for when in (10, 50, 90)] + [("SEAL", 53, 1, "North")]
    assert len(log(dated(pump_network(), movements, 100))) == 4
    including = dated(pump_network(), movements, 100, rates_include_children=True)
    assert log(including) == [("PUMP", 10, 1), ("SEAL", 53, 1), ("PUMP", 90, 1)]


def test_sound_removals_and_unrecorded_failures_of_equipment_are_drawn():
    tables = store({"part": "A", "no_fault_share": 0.2}, machine={"failures_per_year": 100})
    study = dated(tables, poisson_movements(np.random.default_rng(0), {"A": 400}, 1460), 1460)
    failures, recorded = replay(study)[1], len(study.tables["history"])
    of_machine = study.paths.depth[failures.path] == 0
    assert (~failures.no_fault & ~of_machine).sum() == recorded
    assert failures.no_fault.sum() == pytest.approx(recorded / 4, rel=0.15)
    assert of_machine.sum() == pytest.approx(400, rel=0.15)


def test_a_history_too_large_to_replay_is_refused_before_any_plan_is_made():
    with pytest.raises(InputError, match="300,000 removals of 'A'.*units_per_failure"):
        monthly(store({"part": "A", "failures_per_year": 5}), {"A": [1, 299_999]}, before=day(31))
