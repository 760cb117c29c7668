"""The jobs that turn the front into a decision. Each imports only what it needs: JAX and seaborn are slow to load."""

from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from sparefront.analysis.findings import FOLDER, Findings
from sparefront.analysis.marks import CURRENT, current_plan
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.pipeline.job import Job
from sparefront.pipeline.packed import read_packed
from sparefront.tables.store import write_table


def find_drivers(job: Job, candidates: Path) -> None:
    from sparefront.analysis.examination import drivers

    found = Findings(job.study(), job.results)
    job.use_device()
    names = [*found.front["plan"], *[CURRENT] * (not found.study.tables["current"].is_empty())]
    job.say("Finding what drives each plan.")
    _write(job, drivers(found.study, names, _plans_by_name(found.study, candidates)(names)))


def assess_plans(job: Job, candidates: Path) -> None:
    from sparefront.analysis.contents import differences
    from sparefront.analysis.examination import risks
    from sparefront.analysis.marks import against_current, compared_pairs

    found, current, marks, names, plans = _examined(job, candidates)
    job.say(f"Trying bad years and other failure rates on {len(names)} of the plans.")
    tables = {
        "marks": marks,
        "current": current,
        "against_current": against_current(found.front, current, marks),
        "differences": differences(found.study, names, plans, compared_pairs(found.front, marks)),
    }
    _write(job, tables | risks(found.study, names, plans))


def try_unit_changes(job: Job, candidates: Path) -> None:
    from sparefront.analysis.unit_changes import unit_changes

    found, _, _, names, plans = _examined(job, candidates)
    job.say(f"Trying one more unit, and one fewer, on {len(names)} of the plans.")
    _write(job, {"unit_changes": unit_changes(found.study, names, plans)})


def _examined(job: Job, candidates: Path) -> tuple[Findings, pl.DataFrame, pl.DataFrame, list[str], Plans]:
    """The results so far, the current plan's figures, the marks, and the plans that get the costly analyses."""
    from sparefront.analysis.effort import examined_plans
    from sparefront.analysis.marks import mark_plans
    from sparefront.analysis.validation import figures_frame

    found = Findings(job.study(), job.results)
    job.use_device()
    study, front, load = found.study, found.front, _plans_by_name(found.study, candidates)
    current = front.drop("method").clear()
    if not study.tables["current"].is_empty():
        current = figures_frame(study, [CURRENT], load([CURRENT]), "validation", intervals=True)
    marks = mark_plans(front, current)
    names = examined_plans(study, [*front["plan"], *current["plan"]], marks["plan"].to_list(), load)
    return found, current, marks, names, load(names)


def draw_figures(job: Job, candidates: Path) -> None:
    from sparefront.report.figures import write_figures

    found = Findings(job.study(), job.results)
    write_figures(found, _plans_by_name(found.study, candidates), job.results / "figures")


def write_documents(job: Job, candidates: Path, page: Path, workbook: Path) -> None:
    from sparefront.report.page import write_page
    from sparefront.report.sheets import study_sheets
    from sparefront.report.workbook import write_workbook

    found = Findings(job.study(), job.results)
    job.say("Writing the page and the workbook.")
    load = _plans_by_name(found.study, candidates)
    write_page(found, load(found.figures["plan"].to_list()), page)
    write_workbook(study_sheets(found, load(list(found.marks))), workbook)


def _plans_by_name(study: Study, candidates: Path) -> Callable[[list[str]], Plans]:
    """A function that gives plans of the front, and after them the current plan, by their names."""
    plans, named = read_packed(candidates)
    number = {name: place for place, name in enumerate(named["plan"])}

    def load(names: list[str]) -> Plans:
        chosen = plans[[number[name] for name in names if name != CURRENT]]
        current = current_plan(study) if CURRENT in names else None
        return chosen if current is None else Plans.concatenate([chosen, current])

    return load


def _write(job: Job, tables: Mapping[str, pl.DataFrame]) -> None:
    for name, table in tables.items():
        write_table(table, job.results / FOLDER / f"{name}.parquet")
