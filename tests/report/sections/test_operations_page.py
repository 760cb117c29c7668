"""The operations and the surge, in the page, the workbook and the terminal."""

import openpyxl
import polars as pl
import pytest
from helpers.pages import cells
from helpers.reported import BENCH, DEPOT, MARKUP, NORTH, SOUTH, awkward_results, awkward_study, sheet_rows

from sparefront.commands.explain import explain
from sparefront.commands.pick import open_results, pick
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.report.wording import amount

pytestmark = pytest.mark.slow


def operated_study():
    """The awkward study with every policy but redundancy. Its one repair overloads a shop wherever it is done."""
    study = awkward_study()
    rows = {
        "loans": [{"site": NORTH, "lender": SOUTH, "days": 1, "cost": 2, "keep": 0}],
        "shops": [{"shop": BENCH, "site": site, "capacity": 1} for site in (NORTH, DEPOT)],
        "tempo": [{"from_day": 100, "to_day": 150, "factor": 3}],
    }
    tables = {name: pl.DataFrame(own, SCHEMAS[name]) for name, own in rows.items()}
    tables["parts"] = study.tables["parts"].with_columns(cannibalise=True)
    tables["repairs"] = study.tables["repairs"].with_columns(shop=pl.lit(BENCH), days=200.0, days_cv=0.5)
    return build_study(study.tables | tables, study.settings)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory, operated_study)


def test_the_page_shows_the_stored_tables_the_warning_and_the_surge(visit, out):
    found, page = open_results(out), visit(out)
    plan = [found.marked["balanced"]["plan"]]
    policies, shops = found.analysis("policies", plan), found.analysis("shops", plan)
    assert [(row[0].lower(), row[2]) for row in cells(page, "#operations-policies")] == [
        (policy, amount(downtime)) for policy, downtime in policies["policy", "downtime"].rows()
    ]
    assert {tuple(row[:2]) for row in cells(page, "#operations-shops")} == set(shops["shop", "site"].rows())
    assert [row[:2] for row in cells(page, "#operations-loans_by_lane")] == [[NORTH, SOUTH]]
    assert MARKUP in [row[0] for row in cells(page, "#operations-cannibalisations_by_part")]
    assert f'"{BENCH}"' in page.inner_text("#operations-warning")
    assert page.locator("#surge rect.tempo").count() == 1 and "× 3" in page.text_content("#surge svg")
    assert page.locator("#why_level").count() == 0  # its figures would come from formulas


def test_the_workbook_has_them_too(out):
    book, found = openpyxl.load_workbook(out / "results.xlsx"), open_results(out)
    assert {"Each policy off", "Shops", "Loans", "Cannibalisations", "Through the surge"} <= set(book.sheetnames)
    loans = {row["Plan"]: row["Loans"] for row in sheet_rows(book["Loans"])}
    assert loans == pytest.approx({plan["plan"]: plan["loans"] for plan in found.marked.values()})


def test_pick_and_explain_warn_of_the_shop_and_show_what_the_operations_did(out, capfd, caplog):
    plan = open_results(out).marked["balanced"]
    pick(out, plan=plan["plan"])
    assert "cannot keep up" in caplog.text
    explain(out, plan["plan"], None, None)
    printed = capfd.readouterr().out
    assert all(heading in printed for heading in ("Each policy off", "Shops", "Through the surge"))
    explain(out, plan["plan"], None, None, part=MARKUP)
    rows = [line.split() for line in capfd.readouterr().out.splitlines() if " yes " in line or " no " in line]
    assert sorted(row[0] for row in rows[-3:]) == ["1", "3", "discard"]
    assert rows[-3][3:5] == [amount(plan["cost"]), amount(plan["downtime"])]
