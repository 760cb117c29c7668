"""Each fault is refused with its place, its value and its mend; what only looks wrong gets a warning."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from helpers.input_files import CLEAN, ONE_LIST, assert_says, edited, refusal, study, workbook, write

from sparefront.tables.loading import examine_study, load_study


def added(table, line):
    return {table: f"{CLEAN[table]}{line}\n"}


def touched(touch):
    return {"parts": None, "parts.xlsx": workbook({"List": CLEAN["parts"]}, touch)}


def with_level(level):
    return edited("parts", "lead_days", "lead_days,Level", "0.25,73", f"0.25,73,{level}")


def _unsaved_formula():
    book, data = openpyxl.load_workbook(io.BytesIO(workbook({"List": CLEAN["parts"]}))), io.BytesIO()
    book.active["G3"] = "=7*2"
    book.save(data)
    return {"parts": None, "parts.xlsx": data.getvalue()}


FAULTS = {
    "cycle": (added("structure", "12E3,00123,1"), "structure.csv, row 7", "00123 > 12E3 > 00123"),
    "unknown id": (
        edited("repairs", "00123,3", "123,3"),
        'repairs.csv, row 3, column "part": "123"',
        'nearest is "00123"',
    ),
    "unknown site": (edited("fleet", "South", "Suoth"), 'fleet.csv, row 3, column "site"', 'nearest is "South"'),
    "unknown resource": (edited("needs", "bench", "Bench"), "needs.csv, row 2", 'nearest is "bench"'),
    "rows disagree": (
        added("repairs", "00123,1,4,300,0.853"),
        'row 5, column "days": "4" disagrees with "3.5" in row 2',
    ),
    "parts disagree": (added("parts", "NA,Card,2,,91,0.05,7"), 'row 7, column "unit_price"', '"90.5" in row 6'),
    "quantities disagree": (added("structure", "603,00123,3"), "row 7", "in row 2", "repeated_rows: add"),
    "a place twice": (added("structure", "603,00123,2"), "row 7", "already in", "row 2"),
    "a fleet row twice": (added("fleet", "603,North,3,1200"), "fleet.csv, row 4", "repeats row 2"),
    "negative time": (edited("lanes", ",14,", ",-14,"), 'lanes.csv, row 5, column "days": "-14" is negative'),
    "row below a title": (
        {"lanes": 'Title\n\n"a\nb"\n' + edited("lanes", ",14,", ",-1,")["lanes"]},
        "lanes.csv, row 8",
    ),
    "over 100 years": (edited("parts", ",365", ",40000"), 'row 5, column "lead_days"', "100 years"),
    "no number": (edited("parts", ",1200,", ",ask Sam,"), 'row 4, column "unit_price": "ask Sam" is not a number'),
    "infinite": (edited("parts", ",1200,", ",1e999,"), "row 4", "too large"),
    "dash for success": (edited("repairs", "0.853", "-"), "row 2", "not a number"),
    "success of 85": (edited("repairs", "0.853", "85"), 'column "success"', "add %"),
    "fractions as percent": ({"shares": "part,site,Share (%)\n12E3,North,0.5\n"}, "a fraction or a percentage"),
    "half an echelon": (edited("repairs", "4567,2,", "4567,2.5,"), "row 4", "whole number"),
    "blank days": (edited("repairs", ",7,420", ",,420"), 'row 4, column "days": the blank needs a value'),
    "two decimal marks": (edited("parts", "90.5", '"90,5"'), 'row 6, column "unit_price"', "row 3 has a decimal point"),
    "1.234 alone": ({"resources": "resource;echelon;cost\nbench;1;5.000\nbench;3;9\n"}, "row 2", "could be 5 or 5000"),
    "two currencies": (edited("resources", "5000", "£5000", "4000", "€4000"), "row 3", "one currency"),
    "a unit on one cell": (edited("repairs", ",14,", ",2 weeks,", "4567,2,7,", "4567,2,7d,"), "row 2", "has no unit"),
    "shifted cells": (edited("parts", "90.5", "90,5"), "parts.csv, row 6", "beyond the last header"),
    "open quote": (edited("parts", "Seal", '"Seal'), "parts.csv, row 4", "not closed"),
    "unknown unit": (edited("parts", "lead_days", "Lead time (working days)"), "row 1", "weeks, months"),
    "misspelt unit": (edited("parts", "lead_days", "lead_time_wekes"), '"lead_time_wekes" has no unit'),
    "foreign unit": (
        edited("parts", "lead_days", "Aika (viikkoa)") | {"study.yaml": "columns.parts.lead_days: Aika (viikkoa)"},
        '"Aika (viikkoa)" has no unit',
    ),
    "totals": (added("parts", "Total,,6.5,,5125,1.55,459"), "row 7", "a row of totals"),
    "rate without a unit": (edited("parts", "failures_per_year", "Failure rate"), '"Failure rate"', "per day"),
    "misspelt column": (edited("parts", "holding_cost", "holdng cost"), 'misspelt "holding_cost"'),
    "misspelt with a unit": (edited("parts", "lead_days", "Laed Time (weeks)"), 'misspelt "lead_days"'),
    "missing column": (edited("lanes", "days", "Dauer"), 'no column "days"', "columns: {lanes: {days:"),
    "two id columns": (edited("parts", "part,name", "Part Number,NSN"), '"Part Number", "NSN"', "columns:"),
    "a header twice": (edited("repairs", "days,cost", "days,days"), '"days", "days"'),
    "no header": ({"sites": "Depot,3\nHub,2\n"}, "sites.csv: no row is a header"),
    "named header absent": (
        {"study.yaml": "columns: {parts: {name: Nmae}}"},
        "columns.parts.name",
        'nearest is "name"',
    ),
    "error cell": (
        touched(lambda _, s: s.write_formula("E3", "=1/0", None, "#DIV/0!")),
        'sheet "List", row 3',
        "#DIV/0!",
    ),
    "error in a csv": (edited("parts", "2400", "#N/A"), 'row 3, column "mtbf_hours": "#N/A"', "error"),
    "formula without a value": (_unsaved_formula(), 'row 3, column "lead_days": "=7*2"', "no stored value"),
    "formula never calculated": (touched(lambda _, s: s.write_formula("G3", "=7*2")), "row 3", "no stored value"),
    "date": (
        touched(lambda b, s: s.write("G3", datetime.date(2024, 5, 1), b.add_format({"num_format": "d-mmm"}))),
        '"2024-05-01" is a date',
    ),
    "two files": ({"Parts.tsv": CLEAN["parts"]}, "Parts.tsv and parts.csv"),
    "misnamed file": ({"shares": None, "share.csv": CLEAN["shares"]}, "share.csv", 'name it "shares"'),
    "old format": ({"shares": None, "shares.xls": b"\xd0\xcf"}, "shares.xls", "Save it as .xlsx"),
    "no workbook": ({"shares": None, "shares.xlsx": b"part,site"}, "shares.xlsx cannot be read"),
    "mixed encodings": ({"parts": CLEAN["parts"].encode() + "É,,1,,1,1,1".encode("cp1252")}, "line 7", "UTF-8"),
    "no parts": ({"parts": None}, "no parts table"),
    "empty parts": ({"parts": ""}, "parts.csv lists no parts"),
    "no way to the top": (
        edited("lanes", "South,Depot,14,40,\nSouth,Depot,7,90,NA\n", ""),
        "sites.csv, row 5",
        "no way",
    ),
    "lane downwards": (added("lanes", "Depot,North,1,1,"), "lanes.csv, row 7", "higher echelon"),
    "lane of one part only": (added("lanes", "South,Hub,1,1,NA"), "lanes.csv, row 7", "no general"),
    "two tops": (added("sites", "Works,3,1"), "sites.csv, row 6", '"Depot"'),
    "no sites table": ({"sites": None}, "Add a sites table"),
    "neither repaired nor bought": (
        edited("parts", "0.25,73", "0.25,"),
        "row 4",
        '"12E3" cannot be bought',
        "echelon 3",
    ),
    "repair lacks its resource": (
        edited("parts", "0.5,14", "0.5,") | edited("resources", "bench,3,4000\n", ""),
        'resource "bench" at echelon 3',
    ),
    "blank price": (edited("parts", ",1200,", ",,"), 'row 4, column "unit_price"', "other parts have a price"),
    "fitted to nothing": (added("parts", "X,Stray,1,,5,0,5"), "parts.csv, row 7", "fitted to nothing"),
    "two rates": (edited("parts", "4.5,,", "4.5,900,"), 'row 4, column "mtbf_hours"', "one of the two"),
    "mtbf of 0": (edited("parts", "2400", "0"), "row 3", "leave it blank"),
    "mtbf without hours": ({"fleet": "equipment,site,count\n603,North,3\n603,South,1\n"}, "hours_per_year"),
    "blank hours": (edited("fleet", ",600", ","), 'fleet.csv, row 3, column "hours_per_year"'),
    "fleet at a depot": (added("fleet", "603,Hub,1,10"), "fleet.csv, row 4", "is a depot"),
    "fleet of a part": (added("fleet", "12E3,North,1,10"), "fleet.csv, row 4", 'a part of "00123"'),
    "equipment never mended": (edited("parts", "Truck,", "Truck,3"), "row 2", "repairs row at echelon 1"),
    "shares without use": (edited("fleet", "603,South,2,600\n", ""), "shares.csv, row 3", "no equipment in use"),
    "shares with an mtbf": (added("shares", "00123,North,1"), "shares.csv, row 4", "has an MTBF"),
    "pin not allowed": (with_level(2), 'row 4, column "Level"', "repairs row at echelon 2"),
    "level as indenture": (with_level(4), "1, 2, 3 or discard", '"indenture"'),
    "two structures": (edited("parts", "lead_days", "lead_days,NHA", "0.25,73", "0.25,73,603"), "row 4", "one place"),
    "current not stated": (edited("current", "1,Hub", "1,"), "current.csv", '"North" no supplier', '"Depot", "Hub"'),
    "current too large": (edited("current", "North,2", "North,2e9"), "current.csv, row 2", "1,000,000,000"),
    "unknown setting": ({"study.yaml": "seed: 1\nhorizon_day: 5"}, "study.yaml, line 2", 'nearest is "horizon_days"'),
    "setting out of range": ({"study.yaml": "paper:\n  runs: 0"}, "line 2", 'paper.runs cannot be "0"', "equal to 1"),
    "1.000 as a setting": ({"study.yaml": "min_stock: 1.000"}, "could mean 1 or 1000"),
    "setting twice": ({"study.yaml": "seed: 1\nseed: 2"}, "line 2", "twice", "line 1"),
    "unknown method": ({"study.yaml": "methods: [papr]"}, "methods", "'paper'"),
    "settings in one column": ({"study.yaml": None, "settings": "seed: 1\n"}, "settings.csv needs two columns"),
    "broken yaml": ({"study.yaml": "seed: 1\n  x: ["}, "study.yaml, line 2"),
    "endless yaml": ({"study.yaml": "paper: &a {runs: *a}"}, "nested more deeply"),
    "children exceed the total": ({"study.yaml": "rates_include_children: yes"}, "row 3", "4 failures", "6.214"),
    "mtbf in years": (edited("parts", "2400", "0.01"), 'row 3, column "mtbf_hours"', "150,000", "unit"),
    "rate past all bounds": (edited("parts", "2400", "1e-320"), 'row 3, column "mtbf_hours"', "150,000"),
    "too many scenarios": ({"study.yaml": "scenarios: 1000000\nfailure_scale: 10"}, "100,000,000", "set scenarios to"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_one_fault_gives_one_message(fault, tmp_path):
    changes, *phrases = FAULTS[fault]
    message = refusal(study(tmp_path, changes))
    assert_says(message, *phrases)
    assert "\n" not in message


def _layers(depth, width):
    names = [["TOP"], *([f"P{layer}-{n}" for n in range(width)] for layer in range(depth))]
    pairs = (f"{a},{b}\n" for above, below in zip(names, names[1:], strict=False) for a in above for b in below)
    parts = "".join(f"{part},1,5\n" for layer in names[1:] for part in layer)
    return {"parts": f"part,failures_per_year,lead_days\nTOP\n{parts}", "structure": "parent,child\n" + "".join(pairs)}


SMALL_FAULTS = {
    "nothing fails": ({"parts": "part,unit_price,lead_days\nA,5,5\n"}, "nothing ever fails"),
    "skipped indenture": ({"parts": "indenture,part,failures_per_year,lead_days\n1,X\n3,A,1,5\n"}, "row 3", "one less"),
    "own parent": ({"parts": "part,NHA,failures_per_year,lead_days\nA,A,1,5\n"}, "row 2", "A > A"),
    "reserved name": ({"parts": ONE_LIST.replace("B,", "EQUIPMENT,")}, "row 3", "Rename"),
    "level order": (
        {
            "parts": "part,parent,failures_per_year,unit_price,lead_days,level\nA,,1,5,5,2\nB,A,1,5,,\n",
            "repairs": "part,echelon,days\nA,2,1\nB,1,1\n",
        },
        "row 3",
        "its parent is pinned",
    ),
    "too deep": (_layers(2000, 1), "row 52", "50 levels"),
    "too many paths": (_layers(45, 2), "paths", "1,000,000"),
    "too many parts": ({"parts": "part\n" + "\n".join(map(str, range(200_001)))}, "200,001 parts", "200,000"),
    "too many rows": ({"parts": "part\n" + "A\n" * 500_001}, "500,001 rows", "500,000"),
    "too wide": ({"parts": "part" + ",x" * 2000}, "1,000 columns"),
}


@pytest.mark.parametrize("fault", SMALL_FAULTS)
def test_faults_of_whole_studies(fault, tmp_path):
    files, *phrases = SMALL_FAULTS[fault]
    assert_says(refusal(write(tmp_path, files)), *phrases)


def test_large_files_are_refused_unread(tmp_path):
    with (tmp_path / "parts.csv").open("wb") as file:
        file.truncate(10**10)
    assert_says(refusal(tmp_path), "parts.csv", "100 MB")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    assert_says(refusal(tmp_path / "big.xlsx"), "unpacks to 101 MB")


def test_faults_come_together(tmp_path):
    names = ("negative time", "unknown id", "no number", "cycle", "unknown setting", "unknown resource")
    message = refusal(study(tmp_path, {key: text for name in names for key, text in FAULTS[name][0].items()}))
    assert_says(message, "6 faults:", *(FAULTS[name][1] for name in names))


def test_one_cause_in_many_rows_is_one_message(tmp_path):
    parts = ONE_LIST + "".join(f"P{n},1,1,-{n + 1}\n" for n in range(500))
    (line,) = refusal(write(tmp_path, {"parts": parts})).splitlines()
    assert_says(line, 'row 4, column "lead_days": "-1" is negative', 'Likewise row 5 ("-2")', "and 492 more rows")


def test_faults_are_capped_and_counted(tmp_path):
    repairs = "part,echelon,days\n" + "".join(f"{'A' if n % 3 else n},1,1\n" for n in range(60))
    lines = refusal(write(tmp_path, {"parts": ONE_LIST, "repairs": repairs})).splitlines()
    assert (lines[0], len(lines), lines[-1].strip()) == ("20 faults:", 10, "... and 12 more.")


@pytest.mark.parametrize(("hubs", "phrase"), [(501, "has 501 depots between"), (999, "has 1,001 sites")])
def test_more_sites_than_the_evaluator_can_number(hubs, phrase, tmp_path):
    sites = "site,echelon\nTop,3\nBase,1\n" + "".join(f"H{n},2\n" for n in range(hubs))
    lanes = "site,supplier,days\nBase,H0,1\n" + "".join(f"H{n},Top,1\n" for n in range(hubs))
    assert_says(refusal(write(tmp_path, {"parts": ONE_LIST, "sites": sites, "lanes": lanes})), "sites.csv", phrase)


def test_bad_overrides_and_paths(tmp_path):
    assert_says(refusal(study(tmp_path), ["paper.run=3"]), "--set", 'nearest is "paper.runs"')
    assert_says(refusal(tmp_path, ["seed"]), "KEY=VALUE")
    assert_says(refusal(tmp_path, {"scenarios": True}), "scenarios cannot be")
    assert_says(refusal(tmp_path / "absent"), "There is no study at", "absent")


def test_a_message_holds_no_control_character(tmp_path):
    assert_says(refusal(study(tmp_path, added("needs", "\x1b[2J,bench"))), r'"\x1b[2J"')


DOUBTS = {
    "dear repair": (edited("repairs", ",420,", ",2700,"), "repairs.csv, row 4", "more than a new unit"),
    "short warm-up": ({"study.yaml": "warmup_days: 90"}, "parts.csv, row 5", "far beyond the warm-up of 90"),
    "rate with children": (edited("parts", ",,4800", ",0.2857,"), "parts.csv, row 5", "rates_include_children"),
    "holding a year": (edited("parts", "0.25,73", "120,73"), "parts.csv, row 4", "for a year"),
    "never fails": (edited("parts", "Card,2", "Card,"), "parts.csv, row 6", "never fails"),
    "falling success": (edited("repairs", "200,1", "200,0.5"), "repairs.csv, row 3", "lower echelon"),
    "resource absent": (added("repairs", "00123,2,5,100,0.9"), "repairs.csv, row 5", 'resource "bench"'),
    "column nearly known": (edited("parts", "holding_cost", "Est. holding"), '"Est. holding" is ignored'),
    "table nearly known": ({"shares": None, "shares 2024.csv": CLEAN["shares"]}, "shares 2024.csv is not read"),
    "empty file": ({"shares": ""}, "shares.csv is empty"),
    "currencies": (edited("parts", "unit_price", "Price (£)") | edited("lanes", "cost", "Cost (EUR)"), "GBP", "EUR"),
    "closed stock": ({"current": CLEAN["current"].replace("1,Hub", "1,Depot") + "NA,Hub,1,,\n"}, "row 4", "closed"),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_what_looks_wrong_gets_one_warning(doubt, tmp_path):
    changes, *phrases = DOUBTS[doubt]
    (warning,) = examine_study(study(tmp_path, changes))[1].warnings
    assert_says(warning, *phrases)


def test_an_assembly_that_lost_its_price_is_not_taken_as_equipment_unseen(tmp_path):
    files = {"parts": "part,NHA,failures_per_year,unit_price,lead_days\nPUMP,,,,60\nSEAL,PUMP,2,9,5\n"}
    (warning,) = examine_study(write(tmp_path, files))[1].warnings
    assert_says(warning, "row 2", "taken as equipment")


def test_loading_logs_the_warnings(tmp_path, caplog):
    load_study(study(tmp_path, DOUBTS["dear repair"][0]))
    assert_says(caplog.text, "more than a new unit")


def test_a_column_that_only_looks_misspelt_can_be_declared_absent(tmp_path):
    changes = edited("parts", "lead_days", "lead_days,Lever") | {"study.yaml": 'columns: {parts: {level: ""}}'}
    assert examine_study(study(tmp_path, changes))[1].warnings == []
