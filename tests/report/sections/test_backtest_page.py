"""The history and the backtest in the page and the workbook."""

import numpy as np
import polars as pl
import pytest
from helpers.histories import month, monthly, store
from helpers.pages import cells
from helpers.reported import MARKUP, report_on
from openpyxl import load_workbook

from sparefront.report.wording import amount
from sparefront.tables.plans import read_plans

TOTALS = {MARKUP: [2, 0, 0, 5, 1, 0, 3, 0, 40, 0, 0, 2], "B": [0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0]}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    today = [{"plan": "current", "part": "B", "site": "base", "target": 1, "reorder": 0, "level": "discard"}]
    study = monthly(store(*TOTALS, current=today), TOTALS, before=month(8), scenarios=10, validation_scenarios=40)
    rows = {"plan": np.repeat(list("abc"), 2), "part": list(TOTALS) * 3, "site": "base", "target": [0, 0, 4, 1, 9, 2]}
    return report_on(study, read_plans(study, pl.DataFrame(rows))[1], tmp_path_factory.mktemp("backtest"), False)


def test_the_page_sets_the_promise_beside_what_happened_and_shows_why(results, visit):
    page, backtest = visit(results), pl.read_parquet(results / "backtest.parquet")
    assert backtest["plan"].to_list() == [*pl.read_parquet(results / "front.parquet")["plan"], "current"]
    for kind in ("promised", "realised"):
        assert len(page.get_attribute(f"#backtest-chart polyline.{kind}", "points").split()) == len(backtest) - 1
    page.click("#backtest-chart .current-realised", force=True)
    # With no stock of it, the part's lots of 40 and 2 wait 30 days, and the 15.5 that are left of the history.
    assert page.inner_text("#backtest-plan") == "Plan current"
    assert cells(page, "#backtest-figures")[0] == ["Down days", amount(backtest["promised_down_days"][-1]), "45.5"]
    row = next(row for row in cells(page, "#backtest-parts") if row[0] == MARKUP)
    assert [row[3], *row[-3:]] == ["45.5", "2", "5", "40"]

    page.locator("#history-parts td.part-id", has_text=MARKUP).click()
    bars = page.eval_on_selector_all("#history-of-part rect", "bars => bars.map(bar => Number(bar.dataset.value))")
    assert bars == [total for total in TOTALS[MARKUP] if total]
    assert "before 2020-09-01" in page.inner_text("#answer")


@pytest.mark.slow
def test_the_workbook_has_the_estimates_and_the_backtest(results):
    book = load_workbook(results / "results.xlsx")
    headings, *rows = book["Backtest"].values
    expected = pl.read_parquet(results / "backtest.parquet")["realised_down_days"].to_list()
    assert [row[headings.index("Realised down days")] for row in rows[: len(expected)]] == pytest.approx(expected)
    headings, *rows = book["Demand"].values
    assert {row[0]: row[headings.index("Failures seen")] for row in rows[:2]} == {MARKUP: 4, "B": 3}
    assert MARKUP in [row[1] for row in book["Backtest by part"].values]
