"""The page, driven in headless Chromium. Any console message or request for another file fails a test."""

import csv
from dataclasses import replace

import fastexcel
import numpy as np
import openpyxl
import polars as pl
import pytest
from helpers.generated import random_plans, random_study, study_of
from helpers.pages import bars, cells, saved
from helpers.reported import (
    BENCH,
    DEPOT,
    FORMULA,
    HUB,
    MACHINE,
    MARKUP,
    NAMES,
    NORTH,
    PARTS,
    SOUTH,
    UMLAUT,
    awkward_results,
    awkward_study,
    report_on,
)
from helpers.running import table
from helpers.searching import method_front
from search.families.test_resources import sharing, workshop

import sparefront
from sparefront.analysis import effort
from sparefront.model.plans import Plans
from sparefront.report.wording import amount, figure_text

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory)


@pytest.fixture
def page(visit, out):
    return visit(out)


@pytest.fixture
def front(out):
    return table(out / "front.parquet").rows(named=True)


def assert_shows(page, plan):
    assert page.text_content("#plan-name") == plan["plan"]
    for figure in ("cost", "investment", "downtime", "availability", "fill_rate"):
        assert float(page.get_attribute(f"#figure-{figure}", "data-value")) == plan[figure]
        assert page.text_content(f"#figure-{figure}") == figure_text(figure, plan[figure])


def test_a_click_on_the_chart_shows_that_plan(page, out, front):
    plans, by_base = table(out / "plans.parquet"), table(out / "analysis" / "drivers_by_base.parquet")
    for number, plan in enumerate(front):
        page.locator("#chart .dot").nth(number).click(force=True)
        assert_shows(page, plan)
        own = plans.filter(plan=plan["plan"])
        stock = own.filter(pl.col("target") > 0).select("part", "site", "target", "reorder", "level").cast(pl.String)
        assert [(row[0], *row[2:6]) for row in cells(page, "#stock-list")] == stock.sort("part", "site").rows()[:15]
        assert {row[0]: row[2] for row in cells(page, "#level-list")} == dict(own.select("part", "level").rows())
        bases = by_base.filter(pl.col("downtime") > 0, plan=plan["plan"])
        assert bars(page, "#downtime-by-base") == dict(bases.select("base", "downtime").rows())
        assert sum(bars(page, "#downtime-by-part").values()) == pytest.approx(plan["downtime"])
        assert sum(bars(page, "#cost-by-kind").values()) == pytest.approx(plan["cost"])
        bad_year = table(out / "analysis" / "bad_years.parquet").filter(plan=plan["plan"])
        assert cells(page, "#risk-body")[1][2] == amount(bad_year["downtime"].item())


def test_the_address_may_name_a_plan(visit, out, front):
    assert_shows(visit(out, fragment="#plan=families-002"), front[1])


def test_the_network_the_resources_and_the_changes_follow_the_plan(page, out):
    page.click("[data-mark=cheapest]")
    assert page.locator("#network-body .site b").all_text_contents() == [DEPOT, NORTH, SOUTH]
    assert f"Closed under this plan: {HUB}" in page.text_content("#network-body")
    assert cells(page, "#resources") == [[BENCH, DEPOT, "200", MARKUP]]
    best = table(out / "analysis" / "unit_changes.parquet").row(0, named=True)
    expected = [best["site"], f"−{amount(-best['downtime_change'])}", f"+{amount(best['cost_change'])}"]
    assert cells(page, "#changes-body")[0][2:5] == expected
    page.click("[data-mark='least downtime']")
    assert page.locator("#network-body .branch .branch .site b").all_text_contents() == [HUB, SOUTH]
    assert cells(page, "#resources") == [[BENCH, NORTH, "300", MARKUP], [BENCH, SOUTH, "300", MARKUP]]
    # From 4 of each of five parts at the depot, to 3 there, 1 at the hub and 2 at each base. One of each costs 1,705.5.
    summary = "Adds 25 units (8,528) and removes 5 units (1,706). Changes 1 repair level and 2 suppliers."
    assert page.text_content("#compare-summary") == summary


def test_a_long_list_of_a_resources_parts_is_folded_but_searched(visit, tmp_path):
    study = workshop(sharing(9), {"bench": 100}, validation_scenarios=5, scenarios=5)
    page = visit(report_on(study, method_front(study)[:1], tmp_path, figures=False))
    page.fill("#resources input", "P08")
    assert page.inner_text("#resources td details") == "9 parts"
    page.click("#resources summary")
    assert ", ".join(sharing(9)) in page.inner_text("#resources td details")


def test_a_limit_chooses_as_pick_does(page, front):
    for figure, text, number in [
        ("cost", repr(front[1]["cost"]), 1),
        ("cost", f"{front[3]['cost'] - 1:,.0f}", 2),
        ("cost", "1.5M", 4),
        ("investment", "2k", 1),
        ("downtime", repr(front[2]["downtime"] - 1e-6), 3),
        ("availability", f"{100 * front[2]['availability'] - 1e-4:.6f}%", 2),
        ("availability", repr(front[1]["availability"]), 1),
        ("fill_rate", repr(front[2]["fill_rate"]), 2),
    ]:
        page.fill(f"#limit-{figure}", text)
        assert_shows(page, front[number])
    page.fill("#limit-cost", "1,5")
    assert "Type a number" in page.text_content("#limit-result")
    page.fill("#limit-cost", "1")
    assert "No plan has cost of at most 1. The nearest is families-001" in page.text_content("#limit-result")
    page.click("#dearer")
    assert_shows(page, front[1])
    page.click("[data-value=availability]")
    assert "Availability (% of the fleet)" in page.text_content("#chart")


def test_the_stock_list_can_be_searched_sorted_and_saved(page, tmp_path):
    page.click("[data-mark='least downtime']")
    page.click("#stock-list th:has-text('Value') button")
    assert [row[-1] for row in cells(page, "#stock-list")[:3]] == ["2,700", "1,800", "1,800"]
    page.fill("#stock-list input", "ölFIL")
    assert [row[0] for row in cells(page, "#stock-list")] == [UMLAUT] * 4
    page.fill("#stock-list input", "=1+ depot")
    with saved(page, "#stock-list", "csv", tmp_path).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[1:] == [
        ["families-005", f"'{FORMULA}", f"'{NAMES[FORMULA]}", f"'{DEPOT}", "3", "0", "discard", "", "400", "1200"]
    ]


def test_a_list_saved_for_excel_holds_names_as_text_and_evaluates_to_the_plan(page, front, tmp_path):
    page.check("#whole-plan")
    for number in (0, 2, 4):
        page.fill("#slider", str(number))
        path = saved(page, "#stock-list", "xlsx", tmp_path)
        assert {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row} == {"s", "n"}
        rows = fastexcel.read_excel(path).load_sheet(0, dtypes="string").to_polars()
        assert dict(rows.select("part", "name").rows()) == {part: NAMES.get(part) for part in PARTS}
        figures = sparefront.evaluate(awkward_study(), path, validation=True)
        assert figures.row(0) == pytest.approx(tuple(front[number][name] for name in figures.columns))


def test_names_appear_as_typed_and_make_no_markup(page):
    assert page.text_content("h1").endswith(MACHINE) and page.title().endswith(MACHINE)
    assert {row[0]: row[1] for row in cells(page, "#level-list")} == {part: NAMES.get(part, "") for part in PARTS}
    assert page.locator("r, td *, h1 *, #answer p *").count() == 0


def test_a_run_gives_a_page_that_fits_a_phone(visit, finished):
    page, front = visit(finished / "out", width=360), table(finished / "out" / "front.parquet")
    page.click("[data-mark='least downtime']")
    assert_shows(page, front.row(-1, named=True))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert [row[0] for row in cells(page, "#methods > .card:not(details)")] == ["families", "paper"]


def test_a_plan_that_was_not_examined_says_how_to_get_its_analyses(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(effort, "_WORK", 0)
    part = {"part": "P", "failures_per_year": 60, "unit_price": 10, "lead_days": 30}
    study = study_of(
        {"scenarios": 2, "validation_scenarios": 2},
        parts=[{"part": "E"}, part],
        structure=[{"parent": "E", "child": "P"}],
    )
    target = np.array([0, 1, 2, 3, 4, 300])[:, None, None] * np.array([[0], [1]])
    plans = Plans(target, target - 1, np.tile([1, 4], (6, 1)), np.full((6, 1), -1))
    page = visit(report_on(study, plans, tmp_path, figures=False))
    page.fill("#slider", "1")
    assert "sparefront explain RESULTS --plan families-002" in page.text_content("#risk-body")
    page.click("#changes-body button")
    assert page.text_content("#plan-name") == "families-001" and len(cells(page, "#risk-body")) == 5
    page.fill("#limit-downtime", "0")
    assert cells(page, "#stock-list")[0][:4] == ["P", "base", "300", "299"]


def free_and_never_down():
    parts = [{"part": "E"}, {"part": "P", "failures_per_year": 2, "lead_days": 0}]
    study = study_of({"validation_scenarios": 5}, parts=parts, structure=[{"parent": "E", "child": "P"}])
    return study, random_plans(study, 0)


def sixty_sites():
    study = random_study(5, spares=2, echelons=2, bases=59, resources=1)
    plans = random_plans(study, 0)
    return study, replace(plans, reorder=plans.target - 1)


@pytest.mark.parametrize("make", [free_and_never_down, sixty_sites])
def test_extreme_studies_get_a_whole_report(visit, tmp_path, make):
    page = visit(report_on(*make(), tmp_path), width=360)
    for mark in ("cheapest", "least downtime"):
        page.click(f"[data-mark='{mark}']")
        assert not any(word in page.inner_html("main") for word in ("NaN", "undefined", "Infinity", "null"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
