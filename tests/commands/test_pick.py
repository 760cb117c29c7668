import io
import shutil
import sys

import openpyxl
import polars as pl
import pytest
from helpers.reported import FORMULA, MARKUP, NAMES, awkward_results, awkward_study
from helpers.running import call, sparefront, table

import sparefront as package
from sparefront.commands.explain import explain
from sparefront.commands.pick import pick
from sparefront.errors import InputError
from sparefront.model.figures import FIGURES
from sparefront.tables.store import FORMAT_KEY, write_table


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return awkward_results(tmp_path_factory)


@pytest.fixture
def front(out):
    return table(out / "front.parquet")


def picked(capsys, out, **request):
    pick(out, **request)
    return pl.read_csv(io.StringIO(capsys.readouterr().out), infer_schema=False)["plan"].unique().item()


def test_what_pick_prints_evaluates_to_the_figures_of_the_front(finished, tmp_path):
    front = table(finished / "out" / "front.parquet")
    middle = front.row(len(front) // 2, named=True)
    done = sparefront("pick", finished / "out", "--budget", repr(middle["cost"]))
    assert middle["plan"] in done.stderr and "Investment:" in done.stderr and "Cost:" in done.stderr
    (tmp_path / "plan.csv").write_text(done.stdout, encoding="utf-8")
    again = sparefront("evaluate", finished / "study", "--plans", tmp_path / "plan.csv", "--validation")
    figures = pl.read_csv(io.StringIO(again.stdout))
    assert figures.select(FIGURES).row(0) == pytest.approx([middle[name] for name in FIGURES])


def test_awkward_ids_go_back_into_evaluate(out, front, capsys, tmp_path):
    for row in front.iter_rows(named=True):
        pick(out, plan=row["plan"])
        (tmp_path / "plan.csv").write_text(capsys.readouterr().out, encoding="utf-8")
        figures = package.evaluate(awkward_study(), tmp_path / "plan.csv", validation=True)
        assert figures.select(FIGURES).row(0) == pytest.approx([row[name] for name in FIGURES])


def test_a_limit_gives_the_best_plan_that_meets_it(out, front, capsys):
    third, names = front.row(2, named=True), front["plan"]
    options = {
        "budget": "cost",
        "max_investment": "investment",
        "max_downtime": "downtime",
        "availability": "availability",
    }
    for option, figure in options.items():
        assert picked(capsys, out, **{option: third[figure]}) == names[2]
    assert picked(capsys, out, budget=third["cost"] - 1e-6) == names[1]
    assert picked(capsys, out, max_investment=third["investment"] - 1e-6) == names[1]
    assert picked(capsys, out, max_downtime=third["downtime"] - 1e-6) == names[3]
    assert picked(capsys, out, availability=100 * third["availability"] + 1e-6) == names[3]
    assert picked(capsys, out, budget=float("inf")) == names[-1]


@pytest.mark.parametrize(
    "request_, message",
    [
        ({}, "exactly one of"),
        ({"budget": 1, "plan": "families-001"}, "exactly one of"),
        ({"budget": 1}, r"no plan meets --budget 1\. The nearest is families-001: cost [\d,]+, investment 200,"),
        ({"max_investment": 199}, "The nearest is families-001"),
        ({"availability": 101}, "a share such as 0.95"),
        ({"budget": float("nan")}, "0 or more"),
        ({"plan": "families-3"}, "The nearest name is families-003"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(out, request_, message, capsys):
    with pytest.raises(InputError, match=message):
        pick(out, **request_)
    assert capsys.readouterr().out == ""


def test_pick_refuses_what_the_results_cannot_give(out, front, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    write_table(front[:3], copy / "front.parquet")
    for request in ({"availability": 1}, {"max_downtime": 0}):
        with pytest.raises(InputError, match="The nearest is families-003"):
            pick(copy, **request)
    write_table(front.with_columns(availability=None), copy / "front.parquet")
    with pytest.raises(InputError, match="without a fleet table"):
        pick(copy, availability=0.9)
    front.write_parquet(copy / "front.parquet", metadata={FORMAT_KEY: "2"})
    with pytest.raises(InputError, match="newer"):
        pick(copy, budget=1e9)
    assert "not the results folder" in sparefront("pick", tmp_path, "--budget", 1, status=2).stderr


def test_pick_loads_neither_jax_nor_seaborn(out):
    loaded = call([sys.executable, "-X", "importtime", "-m", "sparefront", "pick", out, "--budget", 1e9]).stderr
    modules = {line.rpartition("|")[2].strip() for line in loaded.splitlines()}
    assert "polars" in modules and not {"jax", "seaborn", "matplotlib", "snakemake"} & modules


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
