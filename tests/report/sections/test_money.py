"""The sections of the budget meeting, in the page, the workbook and the figures."""

import shutil

import fastexcel
import openpyxl
import polars as pl
import pytest
from helpers.pages import bars, cells, saved
from helpers.reported import DIGITS, FORMULA, MARKUP, NORTH, SOUTH, awkward_results, money_study, sheet_rows, svg_texts
from helpers.running import table

from sparefront.analysis.buy_list import buy_list
from sparefront.commands.pick import open_results
from sparefront.report.page import write_page
from sparefront.report.sections import buy_list as section
from sparefront.report.wording import percent
from sparefront.tables.store import write_table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory, money_study)


@pytest.fixture(scope="module")
def found(out):
    return open_results(out)


@pytest.fixture(scope="module")
def book(out):
    return openpyxl.load_workbook(out / "results.xlsx")


def saved_list(page, folder):
    sheet = fastexcel.read_excel(saved(page, "#buy_list", "xlsx", folder)).load_sheet(0)
    return sheet.to_polars().drop("plan", "name")


def test_the_pages_buy_list_is_that_of_the_terminal(visit, out, found, tmp_path):
    page = visit(out)
    for name, marks in found.marks.items():
        page.click(f"[data-mark='{marks[0]}']")
        expected = buy_list(found.study, found.plans([name]))
        shown = saved_list(page, tmp_path).cast(expected.schema)
        assert shown.drop("downtime_removed").rows() == expected.drop("downtime_removed").rows()
        removed = [lines["downtime_removed"].fill_null(0).to_numpy() for lines in (shown, expected)]
        assert removed[0] == pytest.approx(removed[1], rel=1e-3)


def test_a_list_in_a_borrowed_order_moves_and_buys_the_plans_own_units(visit, found, tmp_path, monkeypatch):
    monkeypatch.setattr(section, "_MOST_ORDERED", 2)
    section._orders.cache_clear()
    write_page(found, tmp_path / "report.html")
    borrowers = [name for name in found.figures["plan"] if name not in section._orders(found)]
    for name in borrowers[:: len(borrowers) // 3]:
        page, expected = visit(tmp_path, fragment=f"#plan={name}"), buy_list(found.study, found.plans([name]))
        shown = saved_list(page, tmp_path).cast(expected.schema)
        for lines, keys in ((pl.col("action") != "left over", ["part", "to_site"]), (True, ["part", "action"])):
            units = [set(own.filter(lines).group_by(keys).agg(pl.sum("units")).rows()) for own in (shown, expected)]
            assert units[0] == units[1]
        assert shown["running_total"][-1] == pytest.approx(found.figures.filter(plan=name)["purchase"].item())
        assert f"--plan {name} --buy-list" in page.text_content("#buy_list-borrowed")


def test_the_workbooks_buy_list_keeps_ids_as_text(found, book):
    plan = found.marked["least downtime"]
    sheet = book[f"Buy list {plan['plan']}"]
    assert {FORMULA, DIGITS, MARKUP} < {row["Part"] for row in sheet_rows(sheet)}
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    assert sheet_rows(sheet)[-1]["Running total"] == pytest.approx(plan["purchase"])


def test_every_split_of_the_cost_adds_up(visit, out, found, book):
    page = visit(out)
    for name, marks in found.marks.items():
        plan = found.marked[marks[0]]
        page.click(f"[data-mark='{marks[0]}']")
        for chart, figure in (("#cost-by-kind", "cost"), ("#life-kinds", "life_cycle_cost")):
            shown = bars(page, chart)
            assert "All others" not in shown and sum(shown.values()) == pytest.approx(plan[figure])
        (kinds,) = (row for row in sheet_rows(book["Cost by kind"]) if row["Plan"] == name)
        parts = [kinds[key] for key in kinds if key not in ("Plan", "Cost", "Investment", "Purchase")]
        assert sum(parts) == pytest.approx(plan["cost"]) and kinds["Ordering"] > 0 > kinds["Drawdown credit"]
        years = [row["Present value"] for row in sheet_rows(book["Cost by year"]) if row["Plan"] == name]
        assert len(years) == 9 and sum(years) == pytest.approx(plan["life_cycle_cost"])
    assert {"Ordering", "Upkeep", "Drawdown credit"} < set(svg_texts(out / "figures" / "cost_breakdown.svg"))
    assert {"Ordering", "Upkeep", "Drawdown"} < set(svg_texts(out / "figures" / "cost_by_year.svg"))


def test_limits_on_purchase_and_on_each_base_choose_as_pick_does(visit, out, found, book):
    page, offered = visit(out), found.offered
    page.fill("#limit-purchase", "0")
    free = offered.filter(purchase=0).sort("downtime")["plan"][0]
    assert page.text_content("#plan-name") == free and f"nothing to spend, {free}" in page.text_content("#answer")
    assert page.locator("#new_money .dot").count() == len(sheet_rows(book["Purchase front"])) > 1
    assert "What new money buys, given what is owned" in svg_texts(out / "figures" / "purchase_front.svg")

    page.fill("#limit-worst_base_availability", "97")
    by_base = table(out / "analysis" / "drivers_by_base.parquet").filter(plan=page.text_content("#plan-name"))
    machines = {NORTH: 9, SOUTH: 1}
    expected = {base: 1 - days / (machines[base] * 180) for base, days in by_base.select("base", "down_days").rows()}
    assert min(expected.values()) >= 0.97
    assert {row[0]: row[3] for row in cells(page, "#bases")} == {base: percent(own) for base, own in expected.items()}


def test_a_horizon_of_half_a_year_has_no_bad_year(visit, out, book):
    assert cells(visit(out), "#risk-body")[1][0] == "A bad stretch of 180 days (1 in 10)"
    assert sheet_rows(book["Risk"])[1]["Case"] == "a bad stretch of 180 days (1 in 10)"


def test_a_parts_view_sets_its_levels_side_by_side(visit, out, found):
    page = visit(out, width=360)
    page.fill("#part-search", "</script>")
    options = found.analysis("level_options", [found.marked["balanced"]["plan"]]).filter(part=MARKUP)
    rows = cells(page, "#part-body")[:3]
    assert [row[0] for row in rows] == ["Echelon 1 (base)", "Echelon 3", "Discard"]
    assert [row[1] == "chosen" for row in rows] == options["chosen"].to_list()
    assert page.locator("#part-body .flag").count() == options["close_call"][0]
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.click(f"#level-list td:text-is('{DIGITS}')")
    assert page.text_content("#part-name").startswith(DIGITS) and "no choice of level" in page.text_content(
        "#part-body"
    )


def test_the_page_says_what_was_assumed(visit, out, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    notes = {"warning": 'The column "<b>Lvl" may be an outline.', "assumption": "Prices are per 100.", "note": "Read."}
    write_table(pl.DataFrame({"kind": list(notes), "text": list(notes.values())}), copy / "notes.parquet")
    write_page(open_results(copy), copy / "report.html")
    page = visit(copy)
    assert notes["warning"] in page.inner_text("#assumed") and notes["assumption"] in page.inner_text("#assumed")
    assert "gave 1 warning" in page.text_content("#answer")
