"""Where a study's history is found, and files of that name that are none."""

import datetime
import io

import polars as pl
import pytest
from helpers.history_files import NETWORK, UNRATED, demands_of, periods_of
from helpers.input_files import ONE_LIST, assert_same, assert_says, refusal, workbook, write
from helpers.other_workbooks import ods, xls

from sparefront.tables.loading import examine_study, load_study

MONTHS = [datetime.date(2021, month, 1) for month in (1, 2, 3)]
DEMANDS = [("A", "2021-01-01", 4), ("A", "2021-03-01", 1), ("B", "2021-02-01", 2)]
HISTORY = "part,JAN21,FEB21,MAR21\nA,4,0,1\nB,0,2,0\n"
IN_PARTS = "part,unit_price,lead_days,JAN21,FEB21,MAR21,Total\nA,100,30,4,0,1,5\nB,250,10,0,2,0,2\nTotal,,,4,2,1,7\n"


def as_parquet(columns):
    pl.DataFrame(columns).write_parquet(data := io.BytesIO())
    return data.getvalue()


def examined(folder, files, overrides=()):
    study, findings = examine_study(write(folder, files), overrides)
    return study, "\n".join(findings.warnings)


ROWS = [["part", "unit_price", "lead_days", *MONTHS], ["A", 100, 30, 4, 0, 1], ["B", 250, 10, 0, 2, 0]]
PLACES = {
    "own table": {"parts": UNRATED, "history": HISTORY},
    "parts list": {"parts": IN_PARTS},
    "xlsx": {"parts.xlsx": workbook({"Sheet1": IN_PARTS})},
    "xls": {"parts.xls": xls({"Sheet1": ROWS})},
    "ods": {"parts.ods": ods({"Sheet1": ROWS})},
    "parquet": {"parts.parquet": as_parquet({str(column[0]): column[1:] for column in zip(*ROWS, strict=True)})},
    "parquet, a row a period": {
        "parts": UNRATED,
        "history.parquet": as_parquet({"part": ["A", "B", "A"], "month": MONTHS, "units": [4, 2, 1]}),
    },
}


@pytest.mark.parametrize("place", PLACES)
def test_a_history_gives_the_rates(place, tmp_path):
    study, warnings = examined(tmp_path, PLACES[place])
    assert (demands_of(study.tables), periods_of(study.tables)[-1], warnings) == (DEMANDS, "2021-03-01 2021-03-31", "")
    assert (study.expected_removals[study.spares] > 0).all()


def test_a_parts_list_with_sites_and_a_repeated_part(tmp_path):
    parts = "part,site,unit_price,lead_days,2020,2021\nA,North,9,5,1,2\nA,South,9,5,1,2\nA,South,9,5,1,2\n"
    study = load_study(write(tmp_path, NETWORK | {"parts": parts}))
    assert [row[2:] for row in demands_of(study.tables)] == [(1, "North"), (1, "South"), (2, "North"), (2, "South")]


def test_demand_without_a_part(tmp_path):
    assert_says(refusal(write(tmp_path, {"parts": IN_PARTS.replace("Total,,,4", ",,,9")})), "row 4", "no part")


def test_periods_beside_stated_rates_need_a_setting(tmp_path):
    parts = "part,failures_per_year,unit_price,lead_days,JAN21,FEB21,MAR21\nA,2,100,30,4,0,1\nB,1,250,10,0,2,0\n"
    study, warnings = examined(tmp_path / "with", {"parts": parts})
    assert_same(study, load_study(write(tmp_path / "without", {"parts": ONE_LIST})))
    assert_says(warnings, '"JAN21" to "MAR21"', "history.in_parts")
    assert demands_of(load_study(tmp_path / "with", ["history.in_parts=true"]).tables) == DEMANDS
    assert examined(tmp_path / "with", {}, ["history.in_parts=false"])[1] == ""
    assert_says(refusal(tmp_path / "with", ["history.backtest_from=2021-02-01"]), "history.in_parts")


def test_the_table_outranks_the_parts_list(tmp_path):
    study, warnings = examined(tmp_path, {"parts": IN_PARTS, "history": "part,date\nB,2020-05-17\nB,2020-09-17\n"})
    assert len(demands_of(study.tables)) == 2 and "are ignored: the history is in history.csv" in warnings


def test_sites_without_a_sites_table_are_one_store(tmp_path):
    files = {"parts": UNRATED, "history": "part,site,2020,2021\nA,North,1,2\nA,South,3,0\n"}
    study, warnings = examined(tmp_path, files)
    assert demands_of(study.tables) == [("A", "2020-01-01", 4), ("A", "2021-01-01", 2)] and "one store" in warnings


@pytest.mark.parametrize("history", ["", "part,date,units\n", "part,2020,2021\nA,0,0\n"])
def test_an_empty_history(history, tmp_path):
    assert_says(refusal(write(tmp_path, {"parts": UNRATED, "history": history})), "history.csv", "history is empty")
    assert_says(examined(tmp_path, {"parts": ONE_LIST})[1], "history is empty")


def test_no_history_where_one_is_needed(tmp_path):
    write(tmp_path, {"parts": UNRATED, "demand history": HISTORY})
    assert_says(refusal(tmp_path), "nothing ever fails", "demand history.csv", 'name it "history"')
    write(tmp_path, {"parts": ONE_LIST})
    assert_says(refusal(tmp_path, ["history.backtest_from=2021-02-01"]), "A backtest needs a history")


def test_demand_of_equipment_needs_its_repair(tmp_path):
    files = {"parts": "part,parent,unit_price,lead_days\nA,,,\nB,A,250,10\n", "history": HISTORY}
    assert_says(refusal(write(tmp_path, files)), 'row 2: "A" is equipment', "repairs row at echelon 1")
    assert load_study(write(tmp_path, {"repairs": "part,echelon,days\nA,1,2\n"})).rate[0].sum() > 0


def test_demand_where_the_part_is_not_in_use(tmp_path):
    files = NETWORK | {"parts": UNRATED, "fleet": "equipment,site,count\nEQUIPMENT,North,3\n"}
    history = "part,site,2020,2021\nA,North,1,2\nA,South,3,0\n"
    assert_says(examined(tmp_path, files | {"history": history})[1], "row 3", '"South" has no equipment in use')


STRAYS = {
    "history.csv": "Version,Date,Author,Change\n1,2021-03-05,Stores,First draft\n2,2021-04-01,Stores,Prices\n",
    "History.tsv": "Part\tDate\tChange\nA\t2021-03-05\tNew price\n",
    "history.txt": 'The study was begun in May, "and\n',
    "history.json": "{}",
    "history.xlsx": b"PK\x03\x04",
    "histroy.csv": HISTORY,
    "owner.csv": "name\nStores\n",
    "owned.csv": "building,since\nShed,1990\n",
    "installed.txt": "numpy 2.1\npolars 1.9\n",
}


@pytest.mark.parametrize("name", STRAYS)
def test_a_stray_file_gets_one_warning_and_changes_nothing(name, tmp_path):
    study, warnings = examined(tmp_path, {"parts": ONE_LIST, name: STRAYS[name]})
    assert warnings.startswith(f"{name} is not read") and "\n" not in warnings
    assert study.rate.sum() == 3 and not any(len(study.tables[table]) for table in ("periods", "owned", "installed"))


def test_a_sheet_of_revisions_beside_a_real_history(tmp_path):
    book = workbook({"parts": UNRATED, "History": STRAYS["history.csv"]})
    study, warnings = examined(tmp_path, {"study.xlsx": book, "history": HISTORY})
    assert demands_of(study.tables) == DEMANDS and 'sheet "History" is not read' in warnings
    assert_says(refusal(write(tmp_path, {"history.tsv": HISTORY})), "both hold the history")


def test_a_parts_list_on_a_sheet_named_history(tmp_path):
    write(tmp_path, {"list.xlsx": workbook({"History": ONE_LIST})})
    assert load_study(tmp_path / "list.xlsx").rate.sum() == 3
