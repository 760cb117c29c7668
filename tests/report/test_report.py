"""The workbook, the figures and the words."""

import fastexcel
import openpyxl
import polars as pl
import pytest
from helpers.reported import (
    BENCH,
    DEPOT,
    FORMULA,
    MARKUP,
    NAMES,
    NORTH,
    PARTS,
    PRICES,
    SOUTH,
    awkward_results,
    sheet_rows,
    svg_texts,
)
from helpers.running import table
from matplotlib.image import imread

pytestmark = pytest.mark.slow

FIGURES = ("front", "runs", "convergence", "cost_breakdown", "downtime_drivers", "network")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory)


@pytest.fixture(scope="module")
def book(out):
    return openpyxl.load_workbook(out / "results.xlsx")


def test_the_workbook_has_the_front_as_numbers(out, book):
    front, rows = table(out / "front.parquet"), sheet_rows(book["Front"])
    assert [row["Plan"] for row in rows] == front["plan"].to_list()
    for heading, figure in {
        "Cost": "cost",
        "Investment": "investment",
        "Downtime high (days)": "downtime_high",
    }.items():
        assert [row[heading] for row in rows] == pytest.approx(front[figure].to_list())
    for sheet in book:
        assert sheet.freeze_panes == "B2"
        for cell in (cell for row in sheet.iter_rows(min_row=2) for cell in row if cell.value is not None):
            assert cell.data_type == "s" or (cell.data_type == "n" and cell.number_format != "General")


def test_each_marked_plan_has_its_stock_levels_resources_and_drivers(out, book):
    plans, front = table(out / "plans.parquet"), table(out / "front.parquet")
    marked = front.join(table(out / "analysis" / "marks.parquet"), "plan", "semi")
    assert len(marked) >= 3 and "Stock current" in book
    for plan in marked.iter_rows(named=True):
        name, own = plan["plan"], plans.filter(plan=plan["plan"])
        stock = sheet_rows(book[f"Stock {name}"])
        listed = {(row["Part"], row["Site"], row["Target"], row["Reorder"]) for row in stock}
        assert listed == set(own.filter(pl.col("target") > 0).select("part", "site", "target", "reorder").rows())
        assert all(row["Value"] == PRICES[row["Part"]] * row["Target"] for row in stock)
        levels = {row["Part"]: row[f"Level in {name}"] for row in sheet_rows(book["Repair levels"])}
        assert levels == dict(own.select("part", "level").rows())
        bought = [row for row in sheet_rows(book["Resources"]) if row["Plan"] == name]
        sites = [DEPOT] if levels[MARKUP] == "3" else [NORTH, SOUTH]
        assert [(row["Resource"], row["Site"], row["Parts"]) for row in bought] == [(BENCH, s, MARKUP) for s in sites]
        assert sum(row["Value"] for row in stock) + sum(row["Price"] for row in bought) == plan["investment"]
        downtime = [row["Downtime (days)"] for row in sheet_rows(book["Drivers by part"]) if row["Plan"] == name]
        assert sum(downtime) == pytest.approx(plan["downtime"]) and downtime == sorted(downtime, reverse=True)


def test_names_stand_in_the_workbook_as_typed(out):
    levels = fastexcel.read_excel(out / "results.xlsx").load_sheet("Repair levels").to_polars()
    assert dict(levels.select("Part", "Name").rows()) == {part: NAMES.get(part) for part in PARTS}


def test_names_stand_in_the_figures_as_typed(out):
    drivers = svg_texts(out / "figures" / "downtime_drivers.svg")
    assert {"$x^{$", "Ölfilter", NORTH, SOUTH, f"{MARKUP} ({NAMES[MARKUP]})", f"{FORMULA} ({NAMES[FORMULA]})"} < set(
        drivers
    )
    assert {DEPOT, NORTH, SOUTH} < set(svg_texts(out / "figures" / "network.svg"))


@pytest.mark.parametrize("name", FIGURES)
def test_a_run_draws_each_figure_with_units(finished, name):
    units = {"convergence": "% of hypervolume", "network": "units, worth", "downtime_drivers": "Downtime (days)"}
    path = finished / "out" / "figures" / name
    assert units.get(name, "Cost (currency units over 365 days)") in " ".join(svg_texts(path.with_suffix(".svg")))
    assert imread(path.with_suffix(".png")).std() > 0.02


def test_the_answer_comes_first_and_compares_with_the_current_plan(out, book):
    marks = dict(table(out / "analysis" / "marks.parquet").rows())
    front, today = table(out / "front.parquet"), table(out / "analysis" / "current.parquet").row(0, named=True)
    balanced, same_cost, same_downtime = (
        front.filter(plan=marks[mark]).row(0, named=True) for mark in ("balanced", "same cost", "same downtime")
    )
    assert today["investment"] == 4 * sum(PRICES.values()) + 200
    page = (out / "report.html").read_text(encoding="utf-8").partition("Choose a plan")[0]
    summary = " ".join(str(row[0]) for row in book["Summary"].values)
    for words in (
        f"{balanced['plan']}, costs {balanced['cost']:,.0f} over 365 days",
        f"investment of {balanced['investment']:,.0f}",
        f"{same_cost['plan']} has {100 - 100 * same_cost['downtime'] / today['downtime']:.3g}% less downtime",
        f"saving {today['cost'] - same_downtime['cost']:,.0f}.",
    ):
        assert words in page and words in summary


def test_a_study_without_the_columns_of_money_sees_nothing_of_them(out, book):
    new = ("ordering", "upkeep", "drawdown", "life-cycle", "min order")
    headings = [str(cell.value).lower() for sheet in book for cell in sheet[1]]
    assert not [heading for heading in headings if heading.startswith(new)]
    assert "purchase" not in [cell.value.lower() for name in ("Summary", "Front") for cell in book[name][1]]
    assert not {"Purchase front", "Cost by year"} & set(book.sheetnames)
    visible = (out / "report.html").read_text(encoding="utf-8").partition("<script")[0].lower()
    assert not [word for word in (*new, 'id="new_money"', 'id="life"', "limit-purchase") if word in visible]
    assert {path.stem for path in (out / "figures").iterdir()} == set(FIGURES)


def test_the_workbook_has_the_fill_rate_and_each_bases_availability(out, book):
    front, by_base = table(out / "front.parquet"), table(out / "analysis" / "drivers_by_base.parquet")
    assert [row["Fill rate"] for row in sheet_rows(book["Front"])] == pytest.approx(front["fill_rate"].to_list())
    rows = {row["Plan"]: row for row in sheet_rows(book["Availability by base"])}
    for plan, base, down_days in by_base.select("plan", "base", "down_days").rows():
        assert rows[plan][f"Availability at {base}"] == pytest.approx(1 - down_days / (5 * 365))
