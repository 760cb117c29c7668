import csv
import io
import shutil
import sys

import polars as pl
import pytest
from helpers.places import FIRST_RELEASE
from helpers.reported import DIGITS, FORMULA, MARKUP, NAMES, awkward_results, awkward_study, money_study
from helpers.running import call, sparefront, table

import sparefront as package
from sparefront.commands.pick import pick
from sparefront.errors import InputError
from sparefront.model.figures import FIGURES
from sparefront.tables.store import FORMAT_KEY, write_table

pytestmark = pytest.mark.slow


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
        "fill_rate": "fill_rate",
        "max_purchase": "investment",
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


def test_pick_loads_neither_jax_nor_matplotlib(out):
    loaded = call([sys.executable, "-X", "importtime", "-m", "sparefront", "pick", out, "--budget", 1e9]).stderr
    modules = {line.rpartition("|")[2].strip() for line in loaded.splitlines()}
    assert "polars" in modules and not {"jax", "matplotlib", "snakemake"} & modules


def test_a_limit_on_purchase_chooses_from_both_fronts(tmp_path_factory, capsys):
    out = awkward_results(tmp_path_factory, money_study)
    both = pl.concat([table(out / "front.parquet"), table(out / "purchase_front.parquet")])
    for limit in (0, *both["purchase"].unique().sort().gather_every(5)):
        chosen = both.filter(plan=picked(capsys, out, max_purchase=limit)).row(0, named=True)
        assert chosen["purchase"] <= limit
        assert chosen["downtime"] == both.filter(pl.col("purchase") <= limit)["downtime"].min()


def test_a_limit_on_each_base_gives_the_cheapest_plan_that_starves_none(out, capsys):
    by_base = table(out / "analysis" / "drivers_by_base.parquet").filter(pl.col("plan") != "current")
    worst = dict(by_base.group_by("plan").agg(1 - pl.max("down_days") / (5 * 365)).rows())
    cost = {plan: cost for path in out.glob("*front.parquet") for plan, cost in table(path)["plan", "cost"].rows()}
    for mark in (0.5, 0.9, 0.98):
        assert picked(capsys, out, base_availability=mark) == min((p for p in worst if worst[p] >= mark), key=cost.get)


def test_a_buy_list_is_csv_in_which_no_name_is_a_formula(out, front, capsys):
    pick(out, plan=front["plan"][-1], buy_list=True)
    text = capsys.readouterr().out
    rows = list(csv.DictReader(io.StringIO(text)))
    assert float(rows[-1]["running_total"]) == front["purchase"][-1] == sum(float(row["purchase"]) for row in rows)
    assert not [cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))]
    assert {(f"'{FORMULA}", f"'{NAMES[FORMULA]}"), (MARKUP, NAMES[MARKUP])} < {(r["part"], r["name"]) for r in rows}
    assert f'"{DIGITS}"' in text


def test_results_of_the_first_release_give_all_but_the_fill_rate(capsys):
    old = FIRST_RELEASE / "results"
    middle = table(old / "front.parquet").row(5, named=True)
    assert picked(capsys, old, max_purchase=middle["investment"]) == picked(
        capsys, old, max_investment=middle["investment"]
    )
    by_base = table(old / "analysis" / "drivers_by_base.parquet").filter(
        plan=picked(capsys, old, base_availability=0.99)
    )
    machines = dict(table(old / "tables" / "fleet.parquet").group_by("site").agg(pl.sum("count")).rows())
    assert all(days <= 0.01 * 365 * machines[base] for base, days in by_base.select("base", "down_days").rows())
    pick(old, plan=middle["plan"], buy_list=True)
    assert pl.read_csv(io.StringIO(capsys.readouterr().out))["purchase"].sum() == middle["investment"]
    with pytest.raises(InputError, match="Run the study again"):
        pick(old, fill_rate=0.9)
