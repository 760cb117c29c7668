"""`sparefront pick`"""

import math
import sys
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from sparefront.analysis.choice import Limit, Row, best_within, nearest
from sparefront.errors import InputError
from sparefront.report.wording import downtime_unit, in_brief, meanings
from sparefront.tables.store import read_study, read_table, scan_table

_OPTIONS: dict[Limit, str] = {
    "cost": "--budget",
    "investment": "--max-investment",
    "downtime": "--max-downtime",
    "availability": "--availability",
}


def pick(
    results: Path,
    budget: float | None = None,
    max_investment: float | None = None,
    max_downtime: float | None = None,
    availability: float | None = None,
    plan: str | None = None,
) -> None:
    given = zip(_OPTIONS, (budget, max_investment, max_downtime, availability), strict=True)
    limits = [(figure, limit) for figure, limit in given if limit is not None]
    if len(limits) + (plan is not None) != 1:
        raise InputError(f"give exactly one of {', '.join(_OPTIONS.values())} and --plan.")
    front = read_table(results / "front.parquet")
    study = read_study(results)
    unit = downtime_unit(study)
    chosen = _within(front, *limits[0], unit) if plan is None else named_plan(results, plan)
    rows = scan_table(results / "plans.parquet").filter(pl.col("plan") == chosen["plan"]).collect()

    lines = [f"{chosen['plan']}: {in_brief(chosen, unit)}."]
    if chosen["plan"] not in front["plan"]:
        lines.append("These figures are from the search scenarios. On fresh ones, another plan beats this one.")
    lines += [f"{term.capitalize()}: {meanings(study)[term]}" for term in ("cost", "investment")]
    print(*lines, sep="\n", file=sys.stderr)
    sys.stdout.buffer.write(rows.write_csv().encode())


def named_plan(results: Path, name: str) -> Row:
    """A plan of the front, or failing that of a method's merged front."""
    tables = [read_table(results / f"{table}.parquet") for table in ("front", "merged_fronts")]
    for table in tables:
        if name in table["plan"]:
            return table.row(by_predicate=pl.col("plan") == name, named=True)
    names = tables[0]["plan"].to_list()
    near = "".join(f" The nearest name is {close}." for close in get_close_matches(name, names, 1))
    raise InputError(f"{results} has no plan called {name!r}.{near} The front runs from {names[0]} to {names[-1]}.")


def _within(front: pl.DataFrame, figure: Limit, limit: float, unit: str) -> Row:
    asked = f"{_OPTIONS[figure]} {limit:.15g}"
    if math.isnan(limit) or limit < 0:
        raise InputError(f"{asked}: give a number that is 0 or more.")
    if figure == "availability":
        if front["availability"].has_nulls():
            raise InputError(f"{asked}: a study without a fleet table has no availability. Use --max-downtime.")
        if limit > 100:
            raise InputError(f"{asked}: give a share such as 0.95, or a percentage such as 95.")
        limit = limit if limit <= 1 else float(Decimal(str(limit)) / 100)
    if chosen := best_within(front, figure, limit):
        return chosen
    near = nearest(front, figure)
    raise InputError(
        f"no plan meets {asked}. The nearest is {near['plan']}: {in_brief(near, unit)}. "
        f"Its {figure} is exactly {near[figure]!r}."
    )
