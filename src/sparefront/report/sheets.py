"""The tables that people read, with their headings: the workbook's sheets, and what `explain` prints."""

from collections.abc import Mapping

import polars as pl

from sparefront.analysis.contents import labels, level_names, site_list, stock_list
from sparefront.analysis.findings import Findings
from sparefront.model.figures import COSTS
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.answer import answer, scope, title
from sparefront.report.sections import sections_of
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import meanings

_MAIN = ("cost", "investment", "downtime", "availability")
_ANALYSES = (
    *("drivers_by_part", "drivers_by_base", "drivers_by_equipment", "resources"),
    *("unit_changes", "bad_years", "periods", "failure_scales"),
)


def study_sheets(found: Findings, plans: Plans) -> list[Sheet]:
    """`plans` are those of `found.marks`."""
    study, names = found.study, list(found.marks)
    marks = pl.col("plan").replace_strict({name: ", ".join(own) for name, own in found.marks.items()}, default=None)
    figures = found.figures.with_columns(marks.alias("mark"))
    terms = [f"{term.capitalize()}: {meaning}" for term, meaning in meanings(study).items()]
    notes = [f"{title(study)}. {scope(study)}", *answer(found), *terms]
    ends = [f"{figure}_{end}" for figure in ("cost", "downtime", "availability") for end in ("low", "high")]
    front = figures.drop_nulls("method").select("plan", "mark", "method", *_MAIN, *ends, *COSTS, "down_days")
    tables = {name: found.analysis(name, names) for name in _ANALYSES} | {"differences": found.analysis("differences")}
    return [
        sheet_of(study, "Summary", figures.drop_nulls("mark").select("plan", "mark", *_MAIN), notes),
        sheet_of(study, "Front", front),
        *plan_sheets(study, figures.drop_nulls("mark"), plans, tables),
        *(sheet for section in sections_of(found).values() for sheet in section.sheets(found, plans)),
    ]


def plan_sheets(study: Study, figures: pl.DataFrame, plans: Plans, tables: Mapping[str, pl.DataFrame]) -> list[Sheet]:
    """The sheets on the plans that have these figures, from the tables of their analysis."""
    names = figures["plan"].to_list()
    levels = {"part": labels(study.parts, study.spares)}
    levels |= {f"level in {name}": level_names(plans.level[plan, study.spares]) for plan, name in enumerate(names)}
    sites = [_of_plan(name, site_list(study, plans, plan)) for plan, name in enumerate(names)]
    capital = study.capital_charge * pl.col("investment")
    sheets = {f"Stock {name}": _stock(study, plans, plan) for plan, name in enumerate(names)} | {
        "Repair levels": pl.DataFrame(levels),
        "Network": pl.concat(sites).with_columns(pl.col("open").replace_strict({True: "yes", False: "no"})),
        "Resources": tables["resources"].with_columns(pl.col("parts").list.join(", ")).rename({"cost": "price"}),
        "Cost by kind": figures.select("plan", "cost", *COSTS, capital.alias("capital_charge"), "investment"),
        "Drivers by part": _largest_first(tables["drivers_by_part"]),
        "Drivers by base": _largest_first(tables["drivers_by_base"]),
        "Drivers by equipment": _largest_first(tables["drivers_by_equipment"]),
        "One more unit": _changes(tables["unit_changes"], 1),
        "One unit fewer": _changes(tables["unit_changes"], -1),
        "Risk": _risk(figures, tables),
        "Over the horizon": tables["periods"],
        "Differences": tables["differences"],
    }
    return [sheet_of(study, name, table) for name, table in sheets.items() if len(table) or name.startswith("Stock")]


def _of_plan(name: str, table: pl.DataFrame) -> pl.DataFrame:
    return table.select(pl.lit(name).alias("plan"), pl.all())


def _stock(study: Study, plans: Plans, plan: int) -> pl.DataFrame:
    levels = pl.DataFrame({"part": study.parts, "repair_level": level_names(plans.level[plan])})
    return stock_list(study, plans, plan).join(levels, on="part", maintain_order="left")


def _largest_first(drivers: pl.DataFrame) -> pl.DataFrame:
    share = (pl.col("downtime") / pl.col("downtime").sum().over("plan")).fill_nan(0).alias("share_of_downtime")
    ordered = drivers.sort(pl.col("plan").rle_id(), -pl.col("downtime"), maintain_order=True)
    return ordered.insert_column(3, share)


def _changes(changes: pl.DataFrame, step: int) -> pl.DataFrame:
    policy = (pl.col(name).alias(f"new_{name}") for name in ("target", "reorder"))
    effects = (f"{figure}_change" for figure in ("downtime", "cost", "investment"))
    return changes.filter(pl.col("step") == step).select("plan", "rank", "part", "site", *policy, *effects)


def _risk(figures: pl.DataFrame, tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    cases = [
        figures.with_columns(case=pl.lit("as given, on average")),
        tables["bad_years"]
        .join(figures.select("plan", "investment"), "plan")
        .with_columns(case=pl.lit("a bad year (1 in 10)")),
        tables["failure_scales"].with_columns(case=pl.format("failure rates × {}", "failure_scale")),
    ]
    rows = pl.concat(case.select("plan", "case", *_MAIN) for case in cases)
    return rows.sort(pl.col("plan").cast(pl.Enum(figures["plan"])), maintain_order=True)
