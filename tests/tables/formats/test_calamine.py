"""Workbooks in the formats .xls and .ods are taken wherever .xlsx is."""

import pytest
from helpers.input_files import CLEAN, ONE_LIST, SETTINGS_SHEET, assert_same, assert_says, refusal, study, typed, write
from helpers.other_workbooks import ERROR, ods, xls

from sparefront.tables.loading import load_study

FORMATS = pytest.mark.parametrize(("extension", "book"), [("xls", xls), ("ods", ods)])


@FORMATS
def test_a_whole_study_and_a_single_table(extension, book, tmp_path):
    clean = load_study(study(tmp_path / "clean"))
    sheets = {name: typed(text) for name, text in (CLEAN | {"settings": SETTINGS_SHEET}).items()}
    write(tmp_path, {f"fleet plan.{extension}": book(sheets)})
    assert_same(load_study(tmp_path / f"fleet plan.{extension}"), clean)
    single = {"parts": None, f"parts.{extension}": book({"Sheet1": sheets["parts"], "Notes": [["Ask first"]]})}
    assert_same(load_study(study(tmp_path / "folder", single)), clean)


@FORMATS
def test_an_error_is_not_a_blank(extension, book, tmp_path):
    rows = [[], ["part", "failures_per_year", "lead_days", "holding_cost"], ["A", 1, 5, 0.5], ["B", 1, 5, ERROR]]
    write(tmp_path, {f"parts.{extension}": book({"Sheet1": rows})})
    assert_says(refusal(tmp_path), 'row 4, column "holding_cost"', "spreadsheet's error")


@FORMATS
def test_a_damaged_file(extension, book, tmp_path):
    data = book({"parts": typed(ONE_LIST)})
    assert_says(refusal(write(tmp_path, {f"parts.{extension}": data[:700]})), f"parts.{extension}", "damaged")


def test_exports_that_only_call_themselves_xls(tmp_path):
    write(tmp_path, {"export.xls": ONE_LIST.replace(",", "\t").encode("utf-16"), "page.xls": "<html><table>"})
    assert load_study(tmp_path / "export.xls").unit_price.tolist() == [100, 250, 0]
    assert_says(refusal(tmp_path / "page.xls"), "web page", "save it as .xlsx")
