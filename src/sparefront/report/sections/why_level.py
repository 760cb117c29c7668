"""Why this level? Each of a part's repair levels side by side, its break-evens, and the close calls."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from sparefront.analysis.findings import FOLDER, Findings
from sparefront.analysis.marks import BALANCED
from sparefront.model.build import numbers
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of

_TABLES = ("level_options", "level_break_evens")
_MOST_ROWS = 12_000  # of options; beyond that, only the balanced plan's are shown
_BARRED = {
    "pinned": "pinned to another level",
    "order": "below its parent's level",
    "same": "the same as the chosen level",
}
METHOD = (
    "Each level has its own best stock, and counts the parts inside this one. Total = cost + downtime × the price of a "
    "day's downtime, which is what the front pays for one at this plan. These figures come from formulas "
    "(VARI-METRIC), not from the simulation. A break-even changes one value and keeps the others. A close call has "
    "one within 20% of today's value, or a better level than the chosen one: its data is worth checking."
)
_ROUGH = (
    "A rough break-even is scaled from today's figures, without choosing the stock again. "
    "For the exact one, run: sparefront explain RESULTS --plan NAME --part ID"
)


def _options(options: pl.DataFrame) -> pl.DataFrame:
    """The table `level_options`, with its flags put in words."""
    verdict = (
        pl.when("chosen")
        .then(pl.lit("chosen"))
        .when("best")
        .then(pl.lit("better, by formula"))
        .otherwise(pl.col("barred").replace_strict(_BARRED, default=None, return_dtype=pl.String))
    )
    figures = ("units", "cost", "downtime", "total", pl.col("extra").alias("against_chosen"))
    resources = pl.col("resources").list.join(", ").replace("", None).alias("pays_for")
    inner = pl.col("inner_changes").replace(0, None).alias("inner_levels_changed")
    price = pl.col("price").alias("price_of_a_day")
    return options.select(
        "plan", "part", "level", verdict.alias("verdict"), *figures, resources, inner, "close_call", price
    )


def _break_evens(break_evens: pl.DataFrame) -> pl.DataFrame:
    """The table `level_break_evens` in words. `shift` is the break-even over today's value, less 1."""
    words = {"unit_price": "unit price", "failures_per_year": "failures a year", "repair_cost": "repair cost"}
    where = pl.format(" at echelon {}", "echelon").fill_null("")
    quantity = pl.col("quantity").replace_strict(words, return_dtype=pl.String) + where
    shift = (pl.col("break_even") / pl.col("value").replace(0, None) - 1).alias("shift")
    levels = pl.col("from_level").alias("best_level_today"), pl.col("to_level").alias("best_level_beyond")
    accuracy = [pl.when("rough").then(pl.lit("rough")).alias("accuracy")] if break_evens["rough"].any() else []
    today = pl.col("value").alias("today")
    return break_evens.select("plan", "part", quantity, today, "break_even", shift, *levels, *accuracy)


def level_sheets(study: Study, tables: Mapping[str, pl.DataFrame]) -> list[Sheet]:
    """From the two tables of `level_choice.level_tables`."""
    options, break_evens = (tables[name] for name in _TABLES)
    return [
        sheet_of(study, "Why this level", _options(options), [METHOD]),
        sheet_of(study, "Break-evens", _break_evens(break_evens), [_ROUGH] * break_evens["rough"].any()),
    ]


def _stored(found: Findings) -> dict[str, pl.DataFrame]:
    is_long = len(found.analysis(_TABLES[0], column="plan")) > _MOST_ROWS
    return {name: found.analysis(name, [found.marked[BALANCED]["plan"]] if is_long else None) for name in _TABLES}


def _data(found: Findings, _: Plans) -> dict[str, Any]:
    """Both tables by plan, each as a list for each column, with the parts' numbers for their ids."""

    def by_plan(table: pl.DataFrame) -> dict[str, Any]:
        table = table.with_columns(pl.col(pl.Float64).round_sig_figs(6), part=numbers(table["part"], found.study.parts))
        return {
            plan: own.drop("plan").to_dict(as_series=False)
            for (plan,), own in table.group_by("plan", maintain_order=True)
        }

    options, break_evens = _stored(found).values()
    tables = {"options": by_plan(_options(options)), "break_evens": by_plan(_break_evens(break_evens))}
    return tables | {"method": METHOD, "rough": _ROUGH}


SECTION = Section(
    heading="Why these levels?",
    link="Why",
    place=72,
    applies=lambda found: found.has(f"{FOLDER}/{_TABLES[0]}") and len(found.analysis(_TABLES[0], column="plan")) > 0,
    data=_data,
    sheets=lambda found, _: [sheet for sheet in level_sheets(found.study, _stored(found)) if len(sheet.table)],
)
