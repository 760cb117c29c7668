"""The tables and columns of operations: what is refused, what is warned of, and what turns a policy on."""

import pytest
from helpers.input_files import CLEAN, assert_same, assert_says, edited, refusal, study, write

from sparefront.runner.devices import simulator_line
from sparefront.tables.examples import example_folder, example_workbook
from sparefront.tables.loading import examine_study, load_study

LOANS, SHOPS, TEMPO = "site,lender,days\n", "shop,site,capacity\n", "from_day,to_day,factor,site\n"


def with_column(table, header, *cells):
    """The first rows get these cells, and the others blanks."""
    lines = CLEAN[table].splitlines()
    cells = [header, *cells, *[""] * len(lines)]
    return {table: "".join(f"{line},{cell}\n" for line, cell in zip(lines, cells, strict=False))}


BENCH = with_column("repairs", "shop", "bench")


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        (with_column("structure", "needed", 3), ["structure.csv, row 2", '"needed"', "more than the quantity of 2"]),
        (with_column("structure", "needed", 1.5), ["structure.csv, row 2", "not a whole number"]),
        ({"loans": LOANS + "North,North,1\n"}, ["loans.csv, row 2", "cannot lend to itself"]),
        ({"loans": LOANS + "North,Suoth,1\n"}, ['column "lender"', 'The nearest is "South"']),
        ({"loans": LOANS + "Hub,South,1\n"}, ['"Hub" is a depot']),
        ({"loans": LOANS + "North,South,1\nNorth,South,2\n"}, ["row 3", "disagrees"]),
        (BENCH | {"shops": SHOPS + "bench,North,0\n"}, ["shops.csv, row 2", '"capacity"', "The least is 1"]),
        (BENCH | {"shops": SHOPS + "bench,North,1.5\n"}, ['"capacity"', "not a whole number"]),
        (BENCH | {"shops": SHOPS + "bench,West,1\n"}, ['"West" is not in sites.csv']),
        ({"tempo": TEMPO + "20,10,2,\n"}, ["tempo.csv, row 2", "not after from_day"]),
        ({"tempo": TEMPO + "10,20,-1,\n"}, ['"factor"', "negative"]),
        ({"tempo": TEMPO + "10,20,2,Hub\n"}, ['"Hub" is a depot']),
        (
            edited("fleet", "North,3", "North,2.5") | with_column("parts", "cannibalise", "", "yes"),
            ["fleet.csv, row 2", "not a whole number of machines", "cannibalise makes the fleet finite"],
        ),
        (
            edited("structure", "00123,2", "00123,2.5") | {"study.yaml": "finite_fleet: true"},
            ["structure.csv, row 2", "not a whole number of positions", "finite_fleet is set"],
        ),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(changes, phrases, tmp_path):
    assert_says(refusal(study(tmp_path, changes)), *phrases)


def test_a_finite_fleet_needs_a_fleet_table(tmp_path):
    parts = "part,failures_per_year,lead_days,cannibalise\nA,2,30,yes\n"
    assert_says(refusal(write(tmp_path, {"parts": parts})), "Add a fleet table", '{cannibalise: ""}')


def test_half_a_machine_is_allowed_without_a_finite_fleet(tmp_path):
    changes = edited("fleet", "North,3", "North,2.5") | {"loans": LOANS + "North,South,1\n"}
    assert load_study(study(tmp_path, changes)).policies == ("loans",)


@pytest.mark.parametrize(
    ("changes", "policies"),
    [
        (with_column("structure", "needed", 1), ("finite fleet", "redundancy")),
        (with_column("parts", "cannibalise", "", "true"), ("finite fleet", "cannibalisation")),
        (BENCH | {"shops": SHOPS + "bench,North,2\n"}, ("shops",)),
        (with_column("lanes", "days_cv", 0.3), ("random times",)),
        (with_column("repairs", "days_cv", "30%"), ("random times",)),
        (with_column("parts", "lead_cv", "", 0.3), ("random times",)),
    ],
)
def test_each_policy_is_named_as_the_reason_for_the_simulator(changes, policies, tmp_path):
    found = load_study(study(tmp_path, changes))
    assert found.policies == policies
    assert_says(simulator_line(found), "events", *policies)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"ships": "ship,site,capacity\nVictory,North,4\n"}, "ships.csv is not read"),
        ({"loans": "bank,amount\nFirst,100\n"}, "loans.csv is not read"),
        (with_column("structure", "needed", 40, 12, 9), "so it is not read"),
        (with_column("structure", "needed", 2, 1, 2), "fitted directly to equipment"),
        (with_column("parts", "cannibalise", "", "no", "yes"), "fitted directly to equipment"),
        (BENCH | {"shops": SHOPS + "bunch,North,2\n"}, "limits nothing"),
        (BENCH | with_column("lanes", "days_cv", 0) | with_column("structure", "needed", 2), None),
        ({"loans": LOANS, "tempo": TEMPO + "0,10,1,\n"}, None),
    ],
)
def test_what_has_no_effect_leaves_the_study_as_it_was(changes, warning, tmp_path):
    found, findings = examine_study(study(tmp_path / "changed", changes))
    plain, usual = examine_study(study(tmp_path / "plain"))
    assert found.operations is None and found.digest() == plain.digest() and "batched" in simulator_line(found)
    new = [own for own in findings.warnings if own not in usual.warnings]
    assert any(warning in own for own in new) if warning else new == []


def test_a_part_that_is_never_needed_is_pointed_out(tmp_path):
    warnings = examine_study(study(tmp_path, with_column("structure", "needed", 0)))[1].warnings
    assert any("no machine ever stops" in own for own in warnings)


def test_the_example_has_every_policy_as_a_folder_and_as_a_workbook(tmp_path):
    folder = example_folder("squadron")
    found, findings = examine_study(folder)
    assert_same(found, load_study(write(tmp_path, {"study.xlsx": example_workbook(folder)})))
    assert len(found.policies) == 6 and found.tempo is not None and findings.warnings == []
