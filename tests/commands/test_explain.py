import openpyxl
import pytest
from helpers.places import FIRST_RELEASE
from helpers.reported import FORMULA, MARKUP, NAMES, awkward_results, money_study, sheet_rows
from helpers.running import table

from sparefront.commands.explain import explain
from sparefront.errors import InputError
from sparefront.report.wording import percent

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory)


def test_explain_gives_any_plan_the_analyses_of_the_run(out, tmp_path, capsys):
    explain(out, "families-002", "current", tmp_path / "plan.xlsx")
    printed = capsys.readouterr().out
    for text in ("One more unit", "failure rates × 1.25", "Changes of stock from current", MARKUP, NAMES[FORMULA]):
        assert text in printed
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["One more unit"].values)
    stored = table(out / "analysis" / "unit_changes.parquet").filter(plan="families-002", step=1)
    place = rows[0].index("Downtime change (days)")
    assert [row[place] for row in rows[1:]] == pytest.approx(stored["downtime_change"].to_list())
    with pytest.raises(InputError, match="does not exist yet"):
        explain(out, "families-002", None, tmp_path / "plan.xlsx")


def test_explain_shows_the_money_and_each_base(tmp_path_factory, tmp_path, capsys):
    out = awkward_results(tmp_path_factory, money_study)
    plan = table(out / "front.parquet").row(-1, named=True)
    explain(out, plan["plan"], None, tmp_path / "plan.xlsx")
    printed, book = capsys.readouterr().out, openpyxl.load_workbook(tmp_path / "plan.xlsx")
    bases = table(out / "analysis" / "drivers_by_base.parquet").filter(plan=plan["plan"])["availability"]
    for text in (
        "Buy list: move",
        "a bad stretch of 180 days",
        f"fill rate {percent(plan['fill_rate'])}",
        *map(percent, bases),
    ):
        assert text in printed
    assert sheet_rows(book[f"Buy list {plan['plan']}"])[-1]["Running total"] == pytest.approx(plan["purchase"])
    assert sum(row["Present value"] for row in sheet_rows(book["Cost by year"])) == pytest.approx(
        plan["life_cycle_cost"]
    )


@pytest.mark.parametrize("results", ["now", "first release"])
def test_explain_sets_a_parts_levels_side_by_side(out, tmp_path, capsys, results):
    folder = out if results == "now" else FIRST_RELEASE / "results"
    plan = table(folder / "front.parquet")["plan"][-1]
    part = table(folder / "tables" / "repairs.parquet")["part"][0]
    explain(folder, plan, None, tmp_path / "part.xlsx", part=part)
    rows = sheet_rows(openpyxl.load_workbook(tmp_path / "part.xlsx")["Why this level"])
    echelons = table(folder / "tables" / "repairs.parquet").filter(part=part)["echelon"]
    assert [row["Level"] for row in rows] == [*map(str, echelons), "discard"]
    chosen = table(folder / "plans.parquet").filter(plan=plan, part=part)["level"][0]
    assert [row["Level"] for row in rows if row["Verdict"] == "chosen"] == [chosen]
    assert "Why this level" in capsys.readouterr().out


@pytest.mark.parametrize("part, message", [("0123", "The nearest id is 00123"), ("<i>Truck", "is equipment")])
def test_explain_refuses_what_is_no_part(out, part, message):
    with pytest.raises(InputError, match=message):
        explain(out, "families-002", None, None, part=part)
