"""Results folders for given plans, made by the workflow's own steps without a search, and a study of awkward names."""

import os
from itertools import takewhile
from xml.etree import ElementTree

import polars as pl
from filelock import FileLock

from helpers.generated import study_of
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.steps import reporting
from sparefront.steps.comparing import compare_runs
from sparefront.steps.job import Job
from sparefront.steps.merging import merge_fronts, validate_front
from sparefront.steps.packed import write_packed
from sparefront.tables.plans import read_plans
from sparefront.tables.store import write_study

MARKUP, FORMULA, MATH, DIGITS, UMLAUT = PARTS = ["</script><b>", "=1+1", "$x^{$", "00123", "Ölfilter"]
NAMES = {MARKUP: "<r>@SUM(A1)</r>", FORMULA: '+cmd "a", [red]b', DIGITS: "_x0041_ {{ 7*7 }}"}
MACHINE, DEPOT, HUB, NORTH, SOUTH, BENCH = "<i>Truck", "-Depot", "Hub & co", "$a$", "007", "=Bench"
PRICES = dict(zip(PARTS, [900, 400, 250, 120, 35.5], strict=True))


def report_on(study, plans, out, figures=True):
    write_study(study, out)
    job = Job(out, tell=lambda news: None)
    write_packed(plans, out / "runs/families/found.parquet")
    for step in (merge_fronts, validate_front, compare_runs, reporting.find_drivers, reporting.assess_plans):
        step(job)
    reporting.explain_levels(job)
    reporting.try_unit_changes(job)
    if study.settings.history.backtest_from:
        reporting.backtest(job)
    reporting.write_documents(job)
    if figures:
        reporting.draw_figures(job)
    return out


def plan_rows(name, targets, level, south_supplier):
    """`targets` by site, the same for every part. `level` is that of the one part that can be repaired."""
    suppliers = {DEPOT: None, HUB: DEPOT, NORTH: DEPOT, SOUTH: south_supplier}
    return [
        {
            "plan": name,
            "part": part,
            "site": site,
            "target": targets.get(site, 0),
            "reorder": 0 if targets.get(site) == 3 else targets.get(site, 0) - 1,
            "level": level if part == MARKUP else "discard",
            "supplier": supplier,
        }
        for part in PARTS
        for site, supplier in suppliers.items()
    ]


def awkward_study():
    lanes = [(HUB, DEPOT, 3), (NORTH, DEPOT, 4), (SOUTH, DEPOT, 6), (SOUTH, HUB, 2)]
    spares = [
        {"part": part, "name": NAMES.get(part), "unit_price": price, "holding_cost": price / 2000}
        | {"failures_per_year": 4, "lead_days": 30}
        for part, price in PRICES.items()
    ]
    return study_of(
        {"warmup_days": 60, "capital_charge": 0.5, "scenarios": 10, "validation_scenarios": 40},
        parts=[{"part": MACHINE}, *spares],
        structure=[{"parent": MACHINE, "child": part} for part in PARTS],
        sites=[{"site": site, "echelon": e} for site, e in {DEPOT: 3, HUB: 2, NORTH: 1, SOUTH: 1}.items()],
        lanes=[{"site": site, "supplier": supplier, "days": days, "cost": 5} for site, supplier, days in lanes],
        fleet=[{"equipment": MACHINE, "site": site, "count": 5} for site in (NORTH, SOUTH)],
        repairs=[{"part": MARKUP, "echelon": echelon, "days": 20, "cost": 100} for echelon in (1, 3)],
        resources=[{"resource": BENCH, "echelon": 1, "cost": 300}, {"resource": BENCH, "echelon": 3, "cost": 200}],
        needs=[{"part": MARKUP, "resource": BENCH}],
        current=plan_rows("today", {DEPOT: 4}, "3", DEPOT),
    )


def owning(study, rows=(), column=None, installed=()):
    """The study with an owned table of (part, site, units), or an owned column by part, and installed resources."""
    tables = {
        "owned": pl.DataFrame(list(rows), SCHEMAS["owned"], orient="row"),
        "installed": pl.DataFrame(list(installed), SCHEMAS["installed"], orient="row"),
    }
    if column:
        tables["parts"] = study.tables["parts"].with_columns(owned=pl.col("part").replace_strict(column, default=0))
    return build_study(study.tables | tables, study.settings)


OWNED = [(MARKUP, DEPOT, 4), (MARKUP, NORTH, 1), (FORMULA, HUB, 2), (DIGITS, DEPOT, 30), (UMLAUT, SOUTH, 3)]


def money_study():
    """The awkward study over half a year, with a life, owned stock, order costs, upkeep, and a small southern base."""
    study = owning(awkward_study(), OWNED, installed=[(BENCH, DEPOT)])
    tables = {
        "parts": study.tables["parts"].with_columns(order_cost=25.0 * (pl.col("part") == MATH)),
        "resources": study.tables["resources"].with_columns(yearly_cost=40.0),
        "fleet": study.tables["fleet"].with_columns(count=pl.Series([9.0, 1.0])),
    }
    life = {"horizon_days": 180, "life_years": 8, "discount_rate": 0.1}
    return build_study(study.tables | tables, study.settings.model_copy(update=life))


def awkward_results(tmp_path_factory, make_study=awkward_study):
    """Made once for all the test processes. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    out = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / make_study.__name__
    with FileLock(out.with_suffix(".lock")):
        if not out.with_suffix(".done").exists():
            study = make_study()
            rows = [
                *plan_rows("a", {}, "3", DEPOT),
                *plan_rows("b", {DEPOT: 1}, "3", DEPOT),
                *plan_rows("c", {NORTH: 1, SOUTH: 1}, "3", DEPOT),
                *plan_rows("d", {DEPOT: 1, NORTH: 1, SOUTH: 1}, "1", DEPOT),
                *plan_rows("e", {DEPOT: 3, HUB: 1, NORTH: 2, SOUTH: 2}, "1", HUB),
            ]
            report_on(study, read_plans(study, pl.DataFrame(rows))[1], out)
            out.with_suffix(".done").touch()
    return out


def sheet_rows(sheet):
    """An openpyxl sheet's table as dicts, without the notes below it."""
    headings, *rows = takewhile(lambda row: any(cell is not None for cell in row), sheet.values)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]
