"""What the operations did: what each policy is worth, the shops' loads and queues, loans and cannibalisations."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from sparefront.analysis.findings import FOLDER, Findings
from sparefront.analysis.marks import BALANCED
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import amount
from sparefront.tables.checks.operations import overload_warning

# By the name of each table, its sheet.
_SHEETS = {
    "policies": "Each policy off",
    "shops": "Shops",
    "loans_by_lane": "Loans",
    "cannibalisations_by_part": "Cannibalisations",
}
_PERCENTAGES = {"load": "share_of_capacity_needed", "utilisation": "share_of_time_busy"}


def _notes(study: Study) -> dict[str, str]:
    nested = " and ".join(own for own in ("redundancy", "cannibalisation") if own in study.policies)
    return {
        "policies": "Each row is the same plan on the same failures, with one policy off, so rows do not add up. "
        "The margin is that of the change in downtime, at 95%."
        + f" Without the finite fleet there is no {nested.replace(' and ', ' or ')} either." * bool(nested)
        + " Shops off means that no repair queues." * ("shops" in study.policies),
        "shops": "The capacity needed is the work that the plan sends at the usual tempo, with every machine up. "
        "The other figures are simulated means over the horizon.",
        "loans_by_lane": "Units lent over the horizon, on average. Each goes back later.",
        "cannibalisations_by_part": "Units moved between machines over the horizon, on average.",
    }


def operations_sheets(study: Study, tables: Mapping[str, pl.DataFrame]) -> list[Sheet]:
    """Of those tables of `analysis.operations` that are among these."""
    notes = _notes(study)
    return [
        sheet_of(study, sheet, _busiest_first(tables[name]).rename(_PERCENTAGES, strict=False), [notes[name]])
        for name, sheet in _SHEETS.items()
        if name in tables
    ]


def level_trials_sheet(study: Study, trials: pl.DataFrame, price: float) -> Sheet:
    """From `analysis.level_trials`."""
    note = (
        "Each row is the whole fleet, simulated with the operations. Another level has the plan's stock, changed as "
        f"the formulas would change it. Total = cost + downtime × {amount(price)}, which is what the front pays for a "
        "day at this plan."
    )
    return sheet_of(study, "Why this level", trials, [note])


def _busiest_first(table: pl.DataFrame) -> pl.DataFrame:
    by = [-pl.col(name) for name in ("load", "loans", "cannibalisations") if name in table.columns]
    return table.sort(pl.col("plan").rle_id(), *by, maintain_order=True)


def _stored(found: Findings, plans: list[str] | None = None) -> dict[str, pl.DataFrame]:
    return {name: found.analysis(name, plans) for name in _SHEETS if found.has(f"{FOLDER}/{name}")}


def _data(found: Findings, plans: Plans) -> dict[str, Any]:
    """Each table's rows by plan, and for every plan its warning of a shop that cannot keep up."""

    def by_plan(table: pl.DataFrame) -> dict[str, Any]:
        rows = _busiest_first(table).with_columns(pl.col(pl.Float64).round_sig_figs(6))
        return {
            name: own.to_dicts() for (name,), own in rows.partition_by("plan", as_dict=True, include_key=False).items()
        }

    names = found.figures["plan"].to_list()
    return {
        "policies": list(found.study.policies),
        "tables": {name: by_plan(table) for name, table in _stored(found).items()},
        "notes": _notes(found.study),
        "warnings": [overload_warning(found.study, [name], plans[[own]]) for own, name in enumerate(names)],
    }


def _answer(found: Findings) -> list[str]:
    """The plans that the answer names are warned of, the balanced one first."""
    names = list(dict.fromkeys([found.marked[BALANCED]["plan"], *found.marks]))
    return [overload_warning(found.study, names, found.plans(names))]


SECTION = Section(
    heading="What the operations did",
    link="Operations",
    place=23,
    applies=lambda found: found.has(f"{FOLDER}/policies"),
    data=_data,
    sheets=lambda found, _: operations_sheets(found.study, _stored(found, list(found.marks))),
    answer=_answer,
)
