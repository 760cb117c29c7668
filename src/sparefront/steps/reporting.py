"""The steps that turn the front into a decision. Each imports only what it needs: Matplotlib loads slowly."""

from collections.abc import Callable, Mapping

import polars as pl

from sparefront.analysis.contents import differences
from sparefront.analysis.details import DETAILS
from sparefront.analysis.drivers import driver_tables
from sparefront.analysis.effort import examined_plans
from sparefront.analysis.findings import FOLDER, Findings
from sparefront.analysis.marks import CURRENT, against_current, compared_pairs, current_plan, mark_plans
from sparefront.demand.steady import steady
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.shares import stretch
from sparefront.steps.job import Job
from sparefront.steps.outputs import OFFERED, VALIDATED
from sparefront.steps.packed import CompactPlans
from sparefront.tables.store import scan_table


def find_drivers(job: Job) -> None:
    """Also marks the plans, and compares them. None of it takes a simulation."""
    study, validated = job.study(), job.read(VALIDATED)
    job.say("Finding what drives each plan.")
    names = validated["plan"].to_list()
    plans, (front, current) = _plans_by_name(job)(names), _front_and_current(job, validated)
    marks = mark_plans(front, current)
    tables = {
        "marks": marks,
        "current": current,
        "against_current": against_current(front, current, marks),
        "differences": differences(study, names, plans, compared_pairs(front, marks)),
    }
    _write(job, tables | driver_tables(study, validated, plans))


def backtest(job: Job) -> None:
    from sparefront.analysis.backtest import backtest_tables
    from sparefront.simulation.choice import take_device

    study, validated = job.study(), _on_the_front(job, job.read(VALIDATED))
    take_device(job.device or "cpu", job.threads)
    job.say(f"Replaying the history from {study.settings.history.backtest_from} against {len(validated)} plans.")
    tables = backtest_tables(study, validated, _plans_by_name(job)(validated["plan"].to_list()))
    job.write("backtest.parquet", tables.pop("backtest"))
    _write(job, tables)


def assess_plans(job: Job) -> None:
    from sparefront.analysis.operations import operations_tables
    from sparefront.analysis.risk import risk_tables
    from sparefront.analysis.surge import surge_tables

    study, validated, plans = _examined(job)
    job.say(f"Trying bad years and other failure rates on {len(plans)} of the plans.")
    with stretch(0, tried := 0.15 if study.policies else 0.5):
        _write(job, risk_tables(study, validated, plans))
    names = validated["plan"].to_list()
    with stretch(tried, operated := 0.9 if study.policies else tried):
        tables = operations_tables(study, names, plans)
    with stretch(operated, _share_before_levels(study)):
        _write(job, tables | surge_tables(study, names, plans))


def _share_before_levels(study: Study) -> float:
    """`assess_plans` and `explain_levels` are one job."""
    return 0.98 if study.policies else 0.65


def explain_levels(job: Job) -> None:
    from sparefront.analysis.level_choice import implied_price, level_tables

    validated = scan_table(job.results / VALIDATED).drop(DETAILS).collect()
    front, current = _front_and_current(job, validated)
    marked, downtime = dict(mark_plans(front, current).rows()), dict(validated.select("plan", "downtime").rows())
    # The ends of the front come last, since few choose them.
    names = list(dict.fromkeys(marked[mark] for mark in sorted(marked, key=("cheapest", "least downtime").count)))
    prices = [implied_price(front, downtime[name]) for name in names]
    study, plans = job.study(), _plans_by_name(job)(names)
    if study.policies:  # the formulas know nothing of them, so `explain --part` simulates the levels instead
        names, plans = [], plans[:0]
    else:
        job.say("Comparing each part's repair levels.")
    with stretch(_share_before_levels(study), 1):
        _write(job, level_tables(steady(study), names, plans, prices, job.store))


def try_unit_changes(job: Job) -> None:
    from sparefront.analysis.unit_changes import unit_changes

    study, validated, plans = _examined(job)
    job.say(f"Trying one more unit, and one fewer, on {len(plans)} of the plans.")
    _write(job, {"unit_changes": unit_changes(study, validated["plan"].to_list(), plans)})


def _examined(job: Job) -> tuple[Study, pl.DataFrame, Plans]:
    """The plans that get the costly analyses, and their rows of the validation."""
    study, validated = job.study(), _on_the_front(job, scan_table(job.results / VALIDATED).drop("by_part").collect())
    load, marks = _plans_by_name(job), mark_plans(*_front_and_current(job, validated))
    names = examined_plans(study, validated["plan"].to_list(), marks["plan"].to_list(), load)
    return study, validated.filter(pl.col("plan").is_in(names)), load(names)


def _on_the_front(job: Job, validated: pl.DataFrame) -> pl.DataFrame:
    """The rows of the front of cost and downtime, and that of the current plan. The other fronts are left out."""
    return validated.filter(pl.col("plan").is_in([*job.read("front.parquet")["plan"], CURRENT]))


def _front_and_current(job: Job, validated: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    figures, is_current = _on_the_front(job, validated.drop(DETAILS, strict=False)), pl.col("plan") == CURRENT
    return figures.filter(~is_current), figures.filter(is_current)


def draw_figures(job: Job) -> None:
    from sparefront.report.figures import write_figures

    write_figures(Findings(job.study(), job.results, _plans_by_name(job)), job.results / "figures")


def write_documents(job: Job) -> None:
    from sparefront.report.page import write_page
    from sparefront.report.sheets import study_sheets
    from sparefront.report.workbook import write_workbook

    found = Findings(job.study(), job.results, _plans_by_name(job))
    job.say("Writing the page and the workbook.")
    write_page(found, job.results / "report.html")
    write_workbook(study_sheets(found), job.results / "results.xlsx")


def _plans_by_name(job: Job) -> Callable[[list[str]], Plans]:
    """A function that gives plans by their names."""
    plans = CompactPlans(job.results / OFFERED)
    number = {name: place for place, name in enumerate(plans.described["plan"])}

    def load(names: list[str]) -> Plans:
        chosen = plans[[number[name] for name in names if name != CURRENT]]
        current = current_plan(job.study()) if CURRENT in names else None
        if current is None:
            return chosen
        return Plans.concatenate([chosen[: names.index(CURRENT)], current, chosen[names.index(CURRENT) :]])

    return load


def _write(job: Job, tables: Mapping[str, pl.DataFrame]) -> None:
    for name, table in tables.items():
        job.write(f"{FOLDER}/{name}.parquet", table)
