"""`sparefront pick`"""

import math
import sys
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from sparefront.analysis.choice import SHARES, Limit, Row, best_within, nearest
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import CURRENT
from sparefront.errors import InputError
from sparefront.model.study import Study
from sparefront.report.sheet import with_names
from sparefront.report.wording import amount, in_brief, meanings
from sparefront.tables.checks.operations import warn_of_overloads
from sparefront.tables.findings import counted
from sparefront.tables.plans import plans_frame
from sparefront.tables.store import read_study, read_table, scan_table

_OPTIONS: dict[Limit, str] = {
    "cost": "--budget",
    "investment": "--max-investment",
    "purchase": "--max-purchase",
    "downtime": "--max-downtime",
    "availability": "--availability",
    "worst_base_availability": "--base-availability",
    "fill_rate": "--fill-rate",
}


def pick(
    results: Path,
    budget: float | None = None,
    max_investment: float | None = None,
    max_downtime: float | None = None,
    availability: float | None = None,
    plan: str | None = None,
    *,
    max_purchase: float | None = None,
    base_availability: float | None = None,
    fill_rate: float | None = None,
    buy_list: bool = False,
) -> None:
    """Prints the plan that one limit or a name chooses, or its buy list, as CSV. Its figures go to standard error."""
    given = (budget, max_investment, max_purchase, max_downtime, availability, base_availability, fill_rate)
    limits = [(figure, limit) for figure, limit in zip(_OPTIONS, given, strict=True) if limit is not None]
    if len(limits) + (plan is not None) != 1:
        raise InputError(f"give exactly one of {', '.join(_OPTIONS.values())} and --plan.")
    found = open_results(results)
    chosen = _within(found, *limits[0]) if plan is None else named_plan(found, plan)
    name, study = chosen["plan"], found.study

    lines = [f"{name}: {in_brief(study, chosen)}."]
    if name != CURRENT and name not in found.offered["plan"]:
        lines.append("These figures are from the search scenarios. On fresh ones, another plan beats this one.")
    if "shops" in study.policies:
        warn_of_overloads(study, [name], found.plans([name]))
    terms = meanings(study)
    lines += [f"{term.capitalize()}: {terms[term]}" for term in ("cost", "investment", "purchase") if term in terms]
    print(*lines, sep="\n", file=sys.stderr)
    text = _buy_list_csv(found, name) if buy_list else _plan_rows(found, name).write_csv()
    sys.stdout.buffer.write(text.encode())


def open_results(results: Path) -> Findings:
    read_table(results / "front.parquet")  # so that the error for another kind of folder names this file
    return Findings(read_study(results), results)


def named_plan(found: Findings, name: str) -> Row:
    """A plan on offer, the current plan or, failing that, a plan of a method's merged front."""
    if name == CURRENT and not len(found.study.tables[CURRENT]):
        raise InputError(f"the study in {found.results} has no current table, so there is no plan called {name!r}.")
    table = found.figures if name == CURRENT else found.offered
    if name not in table["plan"]:
        table = found.completed(found.result("merged_fronts"))
    if name in table["plan"]:
        return table.row(by_predicate=pl.col("plan") == name, named=True)
    near = "".join(
        f" The nearest name is {close}." for close in get_close_matches(name, list(found.offered["plan"]), 1)
    )
    first, last = found.front["plan"][[0, -1]]
    raise InputError(f"{found.results} has no plan called {name!r}.{near} The front runs from {first} to {last}.")


def _within(found: Findings, figure: Limit, limit: float) -> Row:
    asked, plans = f"{_OPTIONS[figure]} {limit:.15g}", found.choices(figure)
    if math.isnan(limit) or limit < 0:
        raise InputError(f"{asked}: give a number that is 0 or more.")
    if figure in SHARES:
        if plans[figure].is_null().all():
            raise InputError(f"{asked}: {_why_unknown(found, figure)}")
        if limit > 100:
            raise InputError(f"{asked}: give a share such as 0.95, or a percentage such as 95.")
        limit = limit if limit <= 1 else float(Decimal(str(limit)) / 100)
    if figure == "worst_base_availability" and not found.has("base_front") and len(found.study.network.bases) > 1:
        print("Run the study again to add plans that lift the worst base. One may cost less.", file=sys.stderr)
    if chosen := best_within(plans, figure, limit):
        return chosen
    near = nearest(plans, figure)
    raise InputError(
        f"no plan meets {asked}. The nearest is {near['plan']}: {in_brief(found.study, near)}. "
        f"Its {figure.replace('_', ' ')} is exactly {near[figure]!r}."
    )


def _why_unknown(found: Findings, figure: Limit) -> str:
    if figure == "availability" or (figure != "fill_rate" and not found.study.fleet_size):
        return "a study without a fleet table has no availability. Use --max-downtime or --fill-rate."
    if figure != "fill_rate":
        return "the results lack the analysis of each base. Run the study again to add it."
    if figure not in found.result("front").columns:
        return "these results are from a release that did not count the fill rate. Run the study again to add it."
    return "no part came off a machine in any scenario, so there is no fill rate. Use --max-downtime."


def _plan_rows(found: Findings, name: str) -> pl.DataFrame:
    if name == CURRENT:
        return plans_frame(found.study, [name], found.plans([name]))
    return scan_table(found.results / "plans.parquet").filter(pl.col("plan") == name).collect()


def _buy_list_csv(found: Findings, name: str) -> str:
    """For a spreadsheet: text is quoted, and gets an apostrophe in front where it would run as a formula."""
    from sparefront.analysis.buy_list import buy_list  # the formulas take a moment to load

    lines = buy_list(found.study, found.plans([name]))
    _say_totals(found.study, lines)
    lines = with_names(found.study, lines).select(pl.lit(name).alias("plan"), pl.all())
    lines = lines.with_columns(
        pl.col(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1"),
        pl.col("value", "purchase", "running_total").round_sig_figs(14),
        pl.col("lead_days", "downtime_removed").round_sig_figs(6),
    )
    return lines.write_csv(quote_style="non_numeric", float_scientific=False)


def _say_totals(study: Study, lines: pl.DataFrame) -> None:
    from sparefront.report.sections.buy_list import buy_list_notes

    totals = lines.group_by("action", maintain_order=True).agg(pl.sum("units", "value"))
    said = [
        f"{action.capitalize()}: {counted(n, 'unit')}, worth {amount(value)}." for action, n, value in totals.rows()
    ]
    print(" ".join(said) or "There is nothing to buy or to move.", *buy_list_notes(study), sep="\n", file=sys.stderr)
