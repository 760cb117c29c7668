"""Untidy files give the very tables that clean ones do."""

import sys

import polars as pl
import pytest
from helpers.input_files import (
    CLEAN,
    FORMS,
    ONE_LIST,
    SETTINGS,
    SETTINGS_SHEET,
    assert_same,
    assert_says,
    edited,
    joined,
    rows,
    study,
    workbook,
    write,
)
from helpers.running import call

from sparefront.tables.loading import examine_study, load_study
from sparefront.tables.store import write_table


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return load_study(study(tmp_path_factory.mktemp("clean")))


def test_the_clean_study_is_read_as_typed(clean):
    assert clean.parts == ("00123", "12E3", "5310-00-123-4567", "603", "NA")
    assert clean.tables["parts"].row(0)[:9] == ("00123", "Ölpumpe", None, 2400, 1234.56, 0.5, 14, 1, None)
    # 4,800 hours a year: two pumps of 2,400 hours, one radio of 4,800, and 4.5 + 2 given as totals.
    assert clean.rate.sum() == pytest.approx(4 + 1 + 6.5)
    assert (clean.settings.horizon_days, clean.settings.paper.runs) == (730, 3)
    assert ("current", "00123", "North", 2, 1, "1", "Hub") in clean.tables["current"].rows()


@pytest.mark.parametrize("form", FORMS)
def test_every_table_in_another_form(form, clean, tmp_path):
    extension, change = FORMS[form]
    files = {name.title() + extension: change(text) for name, text in CLEAN.items()}
    assert_same(load_study(write(tmp_path, files | {"study.yaml": SETTINGS})), clean)


@pytest.mark.parametrize("given", ["Fleet study.xlsx", ""])
def test_one_workbook_or_its_folder(given, clean, tmp_path):
    sheets = {"Read me": "Kept by hand\n"} | {f"{name.upper()} ": f"Title\n\n{text}" for name, text in CLEAN.items()}
    write(tmp_path, {"Fleet study.xlsx": workbook(sheets | {"Settings": SETTINGS_SHEET}), "~$parts.xlsx": b"lock"})
    assert_same(load_study(tmp_path / given), clean)


def _in_other_unit(table, column, header, values):
    cells = rows(CLEAN[table])
    position = cells[0].index(column)
    for row, value in zip(cells, [header, *values], strict=True):
        row[position] = value
    return {table: joined(cells)}


def _parts_list(column, places):
    details = {row[0]: row for row in rows(CLEAN["parts"])}
    listing = [[*details[part], place, quantity] for part, place, quantity in [("part", column, "Qty"), *places]]
    return {"parts": joined(listing), "structure": None}


RADIO = "5310-00-123-4567"
_ORDER, _QUANTITIES = ["603", "00123", "12E3", "NA", RADIO, "NA"], ["", 2, 1, 3, "", 1]
SAME = {
    "rows reversed": {name: joined([rows(text)[0], *rows(text)[:0:-1]]) for name, text in CLEAN.items()},
    "usual names": edited("parts", "part,name", "Part Number,Description", "mtbf_hours,unit_price", "MTBF,Price")
    | edited("structure", "parent,child,quantity", "NHA,NSN,Qty")
    | edited("repairs", "part,echelon,days,cost", "P/N,Level,Repair Time,Repair Cost"),
    "nsn beside an item number": edited("parts", "part,", "NSN,", "lead_days", "Lead Time,Item"),
    "columns setting": edited(
        "parts", "part,name", "Artikel,part", "unit_price", "Preis (€)", "lead_days", "lead_days,x"
    )
    | {"study.yaml": SETTINGS + "columns: {parts: {part: Artikel, name: part, unit_price: Preis (€)}}"},
    "weeks": _in_other_unit("parts", "lead_days", "Lead Time (weeks)", ["", 2, 73 / 7, 365 / 7, 1]),
    "months": _in_other_unit("parts", "lead_days", "Lead Time (months)", ["", 14 * 12 / 365, 2.4, 12, 7 * 12 / 365]),
    "units in cells": _in_other_unit("parts", "lead_days", "Lead time", ["", "2 weeks", "73 d", "1 year", "168h"]),
    "mtbf in days": _in_other_unit("parts", "mtbf_hours", "MTBF (days)", ["-", 100, "n/a", 200, ""]),
    "monthly failures": _in_other_unit("parts", "failures_per_year", "Failures/month", ["", "", 0.375, "", 2 / 12]),
    "yearly holding": _in_other_unit("parts", "holding_cost", "Holding cost (£/yr)", ["", 182.5, 91.25, 273.75, 18.25]),
    "monthly hours": _in_other_unit("fleet", "hours_per_year", "Hours per month", [100, 50]),
    "hours": _in_other_unit("repairs", "days", "Hours", [84, 336, 168]),
    "pounds": _in_other_unit("parts", "unit_price", "Unit price (£)", ["", "£1,234.56", "£1,200", "£ 2,600", "90.50"]),
    "thousands": _in_other_unit("parts", "unit_price", "Price (k€)", ["", 1.23456, 1.2, 2.6, 0.0905]),
    "german": _in_other_unit("parts", "unit_price", "Price", ["", "1.234,56 €", "1.200 €", "2.600", "90,5"]),
    "spaced": _in_other_unit("parts", "unit_price", "Price", ["", "1 234.56", "1\u202f200", "2'600", "9.05E1"]),
    "percent in cells": _in_other_unit("repairs", "success", "success", ["85.3%", 1, "85 %"]),
    "percent in the header": _in_other_unit("repairs", "success", "Success (%)", [85.3, 100, "85%"]),
    "decided by the file": {"resources": "resource;echelon;cost\nbench;1,0;5.000\nbench;3,0;4.000\n"},
    "guarded ids": edited("parts", "00123", '"=""00123"""'),
    "a row twice": edited("sites", "Hub,2,1\n", "Hub,2,1\nHub,2,\n"),
    "parent column": _parts_list(
        "NHA", zip(_ORDER, ["-", 603, "00123", "00123", 603, RADIO], _QUANTITIES, strict=True)
    ),
    **{
        f"indenture {depths[2]}": _parts_list("Indenture", zip(_ORDER, depths, _QUANTITIES, strict=True))
        for depths in ("012212", "123323", "ABCCBC", ["0", ".1", "..2", "..2", ".1", "..2"])
    },
    "outline": _parts_list(
        "Indenture", zip(_ORDER, ["1", "1.1", "1.1.1", "1.1.2", "1.2", "1.2.1"], _QUANTITIES, strict=True)
    ),
    "settings as a table": {"study.yaml": None, "Settings.csv": "Our settings\n" + SETTINGS_SHEET},
    "settings, value first": {"study.yaml": None, "settings": joined(row[::-1] for row in rows(SETTINGS_SHEET))},
    "pounds in a tsv": {"resources": "resource\techelon\tcost\nbench\t1\t£5,000\nbench\t3\t£4,000\n"},
    "settings as people write them": {
        "study.yaml": None,
        "Study.YML": "Horizon days: 2 years\ncapital_charge: 15%\nmethods: Paper, families, paper\npaper.runs: 03\n"
        "validation_scenarios: 1,000\nseed:\n".encode("utf-16"),
    },
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_study_in_other_words(form, clean, tmp_path):
    assert_same(load_study(study(tmp_path, SAME[form])), clean)


def test_what_a_workbook_shows_is_what_is_read(clean, tmp_path):
    def touch(book, sheet):
        sheet.write(1, 4, 0.853, book.add_format({"num_format": "0.0%"}))
        sheet.write_blank(50_000, 700, None, book.add_format({"bold": True}))
        sheet.write_formula(1, 3, "=3*100", None, 300)
        sheet.merge_range(1, 0, 2, 0, 123, book.add_format({"num_format": "00000"}))

    text = edited("repairs", "success", "Success (%)", "200,1", "200,100", "0.85\n", "85\n")["repairs"]
    files = {"repairs": None, "repairs.xlsx": workbook({"repairs": text}, touch)}
    assert_same(load_study(study(tmp_path, files)), clean)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        (1252, "Câble £5"),
        (1250, "Łożysko kulkowe"),
        (1251, "Насос"),
        (932, "油圧ポンプ"),
        (936, "液压泵总成密封圈"),
        (936, "零件号"),
        (936, "液压泵/密封圈"),
        (949, "베어링"),
        (1252, "Ölseñal à"),
    ],
)
def test_code_pages(page, name, tmp_path):
    text = ONE_LIST.replace("A,", f"{name},").encode(f"cp{page}")
    assert name in load_study(write(tmp_path, {"parts": text})).parts


@pytest.mark.parametrize(
    "overrides", [{"paper.runs": 7}, {"paper": {"runs": 7}}, ["paper.runs=7"], ["paper={runs: 7}", "seed=0"]]
)
def test_overrides_leave_the_other_settings(overrides, tmp_path):
    folder = write(tmp_path, {"parts": ONE_LIST, "study.yaml": "paper: {runs: 2, population: 010}"})
    paper = load_study(folder, overrides).settings.paper
    assert (paper.runs, paper.population, paper.generations) == (7, 10, 500)


@pytest.mark.parametrize("given", ["", "parts.csv"])
def test_one_list_takes_the_defaults(given, tmp_path):
    found = load_study(write(tmp_path, {"parts": ONE_LIST, "repairs": "part,echelon,days\n"}) / given)
    assert (found.parts, found.sites, found.fleet_size) == (("A", "B", "EQUIPMENT"), ("BASE",), None)
    assert found.tables["structure"].drop("needed").rows() == [("EQUIPMENT", "A", 1), ("EQUIPMENT", "B", 1)]
    assert found.allowed[:2].tolist() == [[False, False, False, True]] * 2
    assert found.rate.ravel().tolist() == [0, 2, 1]


@pytest.mark.parametrize("files", [{"parts": ONE_LIST}, CLEAN], ids=["one list", "every table"])
def test_the_checked_tables_are_a_study_themselves(files, tmp_path):
    found = load_study(write(tmp_path / "given", files))
    for name, table in found.tables.items():
        table.write_parquet(tmp_path / f"{name}.parquet")
    assert_same(load_study(tmp_path), found)


def test_a_fleet_may_name_the_implied_equipment_and_the_only_site(tmp_path):
    parts = "part,Qty,MTBF,lead_days\nA,4,1000,30\nB,,500,10\n"
    fleet = "equipment,site,count,hours_per_year\nEQUIPMENT,Plant,5,100\n"
    found = load_study(write(tmp_path, {"parts": parts, "fleet": fleet}))
    assert (found.sites, found.rate.ravel().tolist()) == (("Plant",), [0, 2, 1])


def test_without_a_fleet_only_an_unpriced_assembly_is_equipment(tmp_path):
    parts = "part,parent,failures_per_year,unit_price,lead_days\nVAN,,,,\nA,VAN,2,9,5\nPUMP,,,80,5\nB,PUMP,1,9,5\n"
    files = {"parts": parts} | {name: CLEAN[name] for name in ("sites",)} | edited("lanes", "South,Depot,7,90,NA\n", "")
    found = load_study(write(tmp_path, files))
    assert [found.parts[part] for part in found.equipment] == ["EQUIPMENT", "VAN"]
    assert found.rate.sum(axis=0).tolist() == [1.5, 1.5]


def test_an_exploded_list_repeats_the_contents_of_a_common_assembly(tmp_path):
    parts = "indenture,part,qty,failures_per_year,lead_days\n1,X\n2,A,1,,5\n3,B,2,6,5\n1,Y\n2,A,2\n3,B,2\n"
    found = load_study(write(tmp_path, {"parts": parts}))
    assert found.tables["structure"].drop("needed").rows() == [("A", "B", 2), ("X", "A", 1), ("Y", "A", 2)]
    assert found.rate.ravel().tolist() == [0, 0, 0, 0, 2, 4]


def test_children_are_taken_off_a_rate_that_includes_them(tmp_path):
    parts = "part,parent,failures_per_year,unit_price,lead_days\nA,,5,9,5\nB,A,2,9,5\n"
    found = load_study(write(tmp_path, {"parts": parts}), {"rates_include_children": True})
    assert found.rate.ravel().tolist() == pytest.approx([0, 3, 2])


def test_reading_loads_no_heavy_library(tmp_path):
    study(tmp_path, {"sites": None, "sites.xlsx": workbook({"sites": CLEAN["sites"]})})
    script = "import sys, sparefront; sparefront.load_study(sys.argv[1]); print({'jax', 'pandas'} & set(sys.modules))"
    assert call([sys.executable, "-c", script, tmp_path]).stdout == "set()\n"


def test_settings_saved_in_a_chinese_code_page(tmp_path):
    settings = '# 备件研究\nseed: 7\ncolumns: {parts: {part: "物料"}}\n'.encode("gbk")
    found = load_study(write(tmp_path, {"parts": ONE_LIST.replace("part,", "物料,"), "study.yaml": settings}))
    assert found.settings.seed == 7 and {"A", "B"} < set(found.parts)


def test_full_width_digits_and_accents_stored_apart(tmp_path):
    parts = "part,name,failures_per_year,unit_price,lead_days\nA,O\u0308l,２,１２．５,３０\n"
    found = load_study(write(tmp_path, {"parts": parts})).tables["parts"]
    assert found.select("name", "failures_per_year", "unit_price", "lead_days").row(0) == ("Öl", 2, 12.5, 30)


def test_a_study_s_own_results_are_passed_over_in_silence(tmp_path):
    before = examine_study(write(tmp_path, {"parts": ONE_LIST}))[1]
    write_table(pl.DataFrame({"part": ["A"]}), tmp_path / "demand.parquet")
    assert examine_study(write(tmp_path, {"results.xlsx": b"", "provenance.json": "{}"}))[1] == before
    pl.DataFrame({"part": ["A"]}).write_parquet(tmp_path / "demand.parquet")
    assert_says(examine_study(tmp_path)[1].warnings[0], "demand.parquet is not read")
