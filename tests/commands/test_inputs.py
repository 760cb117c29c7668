"""`check` and `init`, and the studies that the limits must let through."""

import re

import polars as pl
import pytest
from helpers.input_files import CLEAN, ONE_LIST, assert_same, assert_says, edited, study, write
from helpers.layouts import tree
from helpers.running import COMMAND, PROJECT, WITHOUT_REPORT, call
from openpyxl import load_workbook

from sparefront.commands.inputs import check, init
from sparefront.errors import InputError
from sparefront.tables.loading import examine_study, load_study

STUDIES = PROJECT / "config" / "studies"


def test_check_says_what_it_understood(tmp_path, capsys):
    changes = edited("parts", "lead_days", "Lead Time (hours),Bin", "mtbf_hours", "MTBF")
    check(study(tmp_path, changes | edited("repairs", ",420,", ",2700,")), ["warmup_days=60"])
    assert_says(
        " ".join(capsys.readouterr().out.split()),
        "Parts: 4, down to 2 levels",
        'Equipment: "603"; 5 in the fleet',
        "2 bases and 2 depots, with 4 lanes",
        'Failures a year: 11.5; most of "12E3" (4.5)',
        "Families: 1; the largest has 4 parts",
        "Window: day 60 to day 790",
        '"MTBF" is read as mtbf_hours',
        '"Lead Time (hours)" is read as lead_days, times 0.0416667',
        'ignored the columns "Bin"',
        "downtime_cost is 1 in every row",
        "seed 0",
        "Warning: repairs.csv, row 4",
    )


def test_check_shows_the_tree_and_the_parts_that_weigh_most(tmp_path, capsys):
    # Ten machines work 40,000 hours a year. Their 20 winches fail twice, 60 brakes 12 times and 120 pads 3 times.
    check(write(tmp_path, tree()), [])
    shown = " ".join(capsys.readouterr().out.split())
    assert_says(shown, "2 x KA-10 Winch 18.6 3 x KA-11 Brake, holds 1 part 15", "Share KB-20 Cooler 66 2,600 60")


def test_check_counts_the_search_space(tmp_path, capsys):
    # A Poisson mean of 1 has P(N <= 1) = 0.74 and P(N <= 2) = 0.92. Targets 0, 1 and 2 have 1 + 1 + 2 policies.
    parts = "part,failures_per_year,unit_price,lead_days\nA,1,5,0\nB,1,5,0\n"
    check(write(tmp_path, {"parts": parts}), ["stock_confidence=0.9"])
    assert "Search space: 16 plans" in " ".join(capsys.readouterr().out.split())


def test_a_fault_exits_with_2(tmp_path):
    done = call([*COMMAND, "check", study(tmp_path, edited("lanes", ",14,", ",-14,"))], status=2)
    assert done.stdout == "" and "lanes.csv, row 5" in done.stderr


@pytest.mark.parametrize("example", sorted(folder.name for folder in STUDIES.iterdir()))
def test_init_writes_each_example_in_both_formats(example, tmp_path):
    shipped = load_study(STUDIES / example)
    for format in ("csv", "xlsx"):
        init(tmp_path / format, example, format)
        assert_same(load_study(tmp_path / format), shipped)


def test_the_workbook_explains_every_header(tmp_path):
    init(tmp_path, None, "xlsx")
    book = load_workbook(tmp_path / "study.xlsx")
    assert all(cell.comment.text for sheet in book for cell in sheet[1])
    assert book["parts"]["C1"].comment.text.startswith("Operating hours between failures")


@pytest.mark.parametrize(("there", "format"), [("fleet.csv", "csv"), ("Parts.xlsx", "csv"), ("study.xlsx", "xlsx")])
def test_init_overwrites_and_mixes_nothing(there, format, tmp_path):
    with pytest.raises(InputError, match=there):
        init(write(tmp_path, {there: "mine"}), None, format)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {there: "mine"}


def test_init_lists_the_examples(tmp_path):
    with pytest.raises(InputError, match='no example "../studies".*"one-list"'):
        init(tmp_path, "../studies", "csv")


def test_one_list_runs_to_a_front(tmp_path):
    write(tmp_path / "study", {"parts": ONE_LIST})
    call([*COMMAND, "run", tmp_path / "study", "--out", tmp_path / "out", "--cores", 1, *WITHOUT_REPORT])
    front = pl.read_parquet(tmp_path / "out" / "front.parquet")
    # With no stock, each failure waits for its lead time: 2 x 30 + 10 days, and costs its price: 2 x 100 + 250.
    assert front.select("investment", "downtime", "cost").row(0) == pytest.approx((0, 70, 450), rel=0.1)
    assert len(front) > 3 and front["downtime"][-1] < 1


def test_the_limits_leave_room_for_large_fleets(tmp_path):
    tables = {file.stem: pl.read_csv(file, infer_schema=False) for file in (STUDIES / "fleet-2000").glob("*.csv")}
    ids = pl.col("^(part|parent|child)$")

    def ten_times(table):
        copies = (pl.when(ids.str.starts_with("HELO")).then(ids).otherwise(ids + f"/{n}") for n in range(10))
        return pl.concat(table.with_columns(copy.name.keep()) for copy in copies).unique().write_csv()

    large = load_study(write(tmp_path / "large", {name: ten_times(table) for name, table in tables.items()}))
    assert len(large.spares) == 20_000 and large.expected_removals[large.spares].sum() > 200_000
    assert load_study(STUDIES / "fleet-2000", {"failure_scale": 10, "validation_scenarios": 1000}).rate.sum() > 50_000

    files = {name: table.write_csv() for name, table in tables.items()}
    files["parts"] += "SCREW,,1,0,10,50000\n"
    files["structure"] += "".join(f"{part},SCREW,4\n" for part in tables["parts"]["part"] if part.startswith("SRU"))
    assert max(map(len, load_study(write(tmp_path / "common", files)).families)) > 1500


def test_each_step_of_the_inputs_page_is_a_valid_study(tmp_path):
    page = (PROJECT / "docs" / "inputs.md").read_text(encoding="utf-8")
    for step in re.findall(r"^## \d\..*?(?=^## )", page, re.DOTALL | re.MULTILINE):
        write(tmp_path, dict(re.findall(r"`(\w+\.csv)`(?:(?!\.csv`).)*?```csv\n(.*?)```", step, re.DOTALL)))
        found, findings = examine_study(tmp_path)
        assert findings.warnings == []
    assert all(len(found.tables[name]) for name in CLEAN)
