"""The tables that people read: the workbook's sheets, and what `explain` prints."""

from collections.abc import Mapping

import polars as pl

from sparefront.analysis.contents import labels, level_names, site_list, stock_list
from sparefront.analysis.costs import costs_by_kind, owns_anything, running_kinds, unused_figures
from sparefront.analysis.findings import Findings
from sparefront.model.build import numbers
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.answer import answer, scope, title
from sparefront.report.sections import sections_of
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import bad_case, has_repairs, main_figures, meanings

_WITH_INTERVALS = ("cost", "downtime", "availability")
_ANALYSES = (
    *("drivers_by_part", "drivers_by_base", "drivers_by_equipment", "resources"),
    *("unit_changes", "bad_years", "periods", "failure_scales"),
)


def study_sheets(found: Findings) -> list[Sheet]:
    """Every sheet of results.xlsx."""
    study, names = found.study, list(found.marks)
    plans = found.plans(names)
    marks = pl.col("plan").replace_strict({name: ", ".join(own) for name, own in found.marks.items()}, default=None)
    marked = found.figures.with_columns(mark=marks).drop_nulls("mark")
    terms = [f"{term.capitalize()}: {meaning}" for term, meaning in meanings(study).items()]
    notes = [f"{title(study)}. {scope(study)}", *answer(found), *terms]
    ends = [f"{figure}_{end}" for figure in _WITH_INTERVALS for end in ("low", "high")]
    details = [*ends, *running_kinds(study), *["drawdown"] * bool(study.owned.any()), "down_days"]
    front = found.front.select("plan", marks.alias("mark"), "method", *main_figures(study), *details)
    tables = {name: found.analysis(name, names) for name in _ANALYSES} | {"differences": found.analysis("differences")}
    own = [(section.place, section.sheets(found, plans)) for section in sections_of(found).values()]
    return [
        sheet_of(study, "Summary", marked.select("plan", "mark", *main_figures(study)), notes),
        sheet_of(study, "Front", front),
        *(sheet for place, sheets in own if place < 20 for sheet in sheets),
        *plan_sheets(study, marked, plans, tables),
        *(sheet for place, sheets in own if place >= 20 for sheet in sheets),
    ]


def plan_sheets(study: Study, figures: pl.DataFrame, plans: Plans, tables: Mapping[str, pl.DataFrame]) -> list[Sheet]:
    """The sheets on the plans that have these figures, from the tables of their analysis."""
    names = figures["plan"].to_list()
    levels = {"part": labels(study.parts, study.spares)}
    levels |= {f"level in {name}": level_names(plans.level[plan, study.spares]) for plan, name in enumerate(names)}
    sites = [_of_plan(name, site_list(study, plans, plan)) for plan, name in enumerate(names)]
    outlay = figures.select("investment", *["purchase"] * owns_anything(study))
    sheets = {f"Stock {name}": _stock(study, plans, plan) for plan, name in enumerate(names)} | {
        "Repair levels": pl.DataFrame(levels) if has_repairs(study) else pl.DataFrame(),
        "Network": pl.concat(sites),
        "Resources": _resources(study, tables["resources"]),
        "Cost by kind": figures.select("plan", "cost").hstack(costs_by_kind(study, figures)).hstack(outlay),
        "Drivers by part": _largest_first(tables["drivers_by_part"].drop(unused_figures(study), strict=False)),
        "Drivers by base": _largest_first(tables["drivers_by_base"]),
        "Drivers by equipment": _largest_first(tables["drivers_by_equipment"]),
        "One more unit": _changes(tables["unit_changes"], 1),
        "One unit fewer": _changes(tables["unit_changes"], -1),
        "Risk": _risk(study, figures, tables),
        "Over the horizon": tables["periods"],
        "Differences": tables["differences"],
    }
    return [sheet_of(study, name, table) for name, table in sheets.items() if len(table) or name.startswith("Stock")]


def _resources(study: Study, resources: pl.DataFrame) -> pl.DataFrame:
    shown = resources.rename({"cost": "price"}).with_columns(pl.col("parts").list.join(", "))
    resource, site = numbers(resources["resource"], study.resources), numbers(resources["site"], study.sites)
    if study.yearly_cost.any():
        shown.insert_column(4, pl.Series("yearly_cost", study.yearly_cost[resource, study.network.echelon[site] - 1]))
    if study.installed.any():
        shown.insert_column(4, pl.Series("installed", study.installed[resource, site]))
    return shown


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


def _risk(study: Study, figures: pl.DataFrame, tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """The bad case has no fill rate, since that is pooled over the scenarios."""
    bad = tables["bad_years"].join(figures.select("plan", "investment"), "plan")
    cases = [
        figures.with_columns(case=pl.lit("as given, on average")),
        bad.with_columns(case=pl.lit(bad_case(study))),
        tables["failure_scales"].with_columns(case=pl.format("failure rates × {}", "failure_scale")),
    ]
    rows = pl.concat(cases, how="diagonal_relaxed")
    rows = rows.select("plan", "case", "cost", "investment", "downtime", "availability", "fill_rate")
    return rows.sort(pl.col("plan").cast(pl.Enum(figures["plan"])), maintain_order=True)
