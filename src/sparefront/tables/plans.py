"""Plans as a table, in both directions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from sparefront.errors import InputError
from sparefront.model.build import numbers
from sparefront.model.limits import MOST_PLAN_CELLS
from sparefront.model.plans import Plans
from sparefront.model.schema import PLANS
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, LEVEL_NAMES, NO_SITE, Flags, Ints
from sparefront.tables.findings import MOST_OF_A_KIND, listed, quoted
from sparefront.tables.reading.cells import PLACEHOLDERS
from sparefront.tables.reading.parsing import read_alone
from sparefront.tables.table import Table

_LEVELS = list(LEVEL_NAMES.values())
_SPELLINGS = {name: name for name in _LEVELS} | {"scrap": "discard"}
_SPELLINGS |= {f"{name}{end}": name for name in _LEVELS[:-1] for end in (".0", ",0", ".00", ",00")}


def read_plans(study: Study, source: str | Path | pl.DataFrame) -> tuple[list[str], Plans]:
    """The plans' names, in the order in which they first appear, and the plans."""
    table = read_alone("plans", source, study.settings)
    check_plan_cells(table, study.parts, study.sites)
    table.findings.stop_at_faults()
    names, plans = table_plans(study, table, "plan")
    table.findings.stop_at_faults()
    table.findings.log_warnings()
    return names, plans


def plans_frame(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """A row for each stock, and as few more as it takes to state every level and supplier."""
    written = plans.target > 0
    written[..., study.network.top] |= ~written.any(axis=2) & (study.depth > 0)
    written[:, study.spares[0]] |= ~written.any(axis=1)
    cell = np.flatnonzero(written)
    plan_and_part, site = np.divmod(cell.astype(np.min_scalar_type(max(written.size, 2**31))), written.shape[2])
    plan, part = np.divmod(plan_and_part, written.shape[1])
    sites = pl.Series([*study.sites, None], dtype=pl.String)
    columns = (
        pl.Series(names, dtype=pl.String).gather(plan),
        pl.Series(study.parts).gather(part),
        sites.gather(site),
        plans.target.take(cell),
        plans.reorder.take(cell),
        pl.Series(_LEVELS).gather((plans.level - 1).astype(np.uint32).take(plan_and_part)),
        sites.gather((plans.supplier.astype(int) % len(sites)).astype(np.uint32)[plan, site]),
    )
    return pl.DataFrame(dict(zip(PLANS, columns, strict=True))).cast(PLANS)


def read_levels(table: Table, hint: str = "") -> None:
    """Puts the level column in its usual spelling."""
    spellings = {text: _SPELLINGS.get(text.lower()) for text in table["level"].drop_nulls().unique()}
    wrong = [text for text, name in spellings.items() if name is None and text.lower() not in PLACEHOLDERS]
    table.refuse(pl.col("level").is_in(wrong), "level", f"is not a repair level. Give 1, 2, 3 or discard.{hint}")
    if any(text != name for text, name in spellings.items()):
        table.frame = table.frame.with_columns(pl.col("level").replace(spellings))


def check_plan_cells(table: Table, parts: Sequence[str], sites: Sequence[str]) -> None:
    """The checks that need only the ids."""
    if table["plan"].is_not_null().any():
        table.refuse(pl.col("plan").is_null(), "plan", "needs the plan's name, since other rows have one.")
    dashes = [text for text in table["supplier"].drop_nulls().unique() if text.lower() in PLACEHOLDERS]
    if dashes := [text for text in dashes if text not in sites]:
        table.frame = table.frame.with_columns(pl.col("supplier").replace(dashes, [None] * len(dashes)))
    for column, ids in (("part", parts), ("site", sites), ("supplier", sites)):
        marked = {text for text in ids if text[0] == "'"}
        # A list saved from the report has an apostrophe before an id that would run as a formula.
        if guarded := {f"'{text}": text for text in ids if text[0] in "=+-@" and f"'{text}" not in marked}:
            table.frame = table.frame.with_columns(pl.col(column).replace(guarded))
    table.refuse_unknown("part", parts, "a part of the study")
    table.refuse_unknown("site", sites, "a site of the study")
    table.refuse_unknown("supplier", sites, "a site of the study")
    read_levels(table)
    target, reorder = pl.col("target"), pl.col("reorder")
    table.refuse(
        reorder >= target,
        "reorder",
        lambda row: (
            f"does not go with the target of {row['target']}. Leave it blank, or give "
            + (f"-1 to {row['target'] - 1}." if row["target"] else "-1.")
        ),
    )


def table_plans(study: Study, table: Table, unnamed: str) -> tuple[list[str], Plans]:
    """The cells must have passed `check_plan_cells`. Further faults go to the table's findings."""
    defaults = pl.col("plan").fill_null(unnamed), pl.col("reorder").fill_null(pl.col("target") - 1)
    table.frame = table.frame.with_columns(defaults)
    names = table["plan"].unique(maintain_order=True).to_list()
    shape = (len(names), len(study.parts), len(study.sites))
    if np.prod(shape, dtype=float) > MOST_PLAN_CELLS:
        raise InputError(
            f"{table.place}: {shape[0]:,} plans of {shape[1]:,} parts at {shape[2]:,} sites are past the limit of "
            f"{MOST_PLAN_CELLS:,} for the three multiplied. Split the file."
        )
    plan = numbers(table["plan"], names)
    part, site = numbers(table["part"], study.parts), numbers(table["site"], study.sites)
    is_equipment = pl.Series(study.depth[part] == 0)
    table.refuse(is_equipment & (table["target"] > 0), "part", "is equipment, which is not stocked. Delete the row.")

    def spread(
        column: str, key: list[str], values: Ints, at: tuple[Ints, ...], size: Sequence[int], blank: int
    ) -> Ints:
        grid, stated = np.full(size, blank), table[column].is_not_null().to_numpy()
        at, values = tuple(index[stated] for index in at), values[stated]
        grid[at] = values
        if (grid[at] != values).any():
            table.refuse_disagreement(key, column)
        return grid

    cell = ["plan", "part", "site"]
    target = spread("target", cell, table["target"].to_numpy(), (plan, part, site), shape, 0)
    reorder = spread("reorder", cell, table["reorder"].to_numpy(), (plan, part, site), shape, -1)
    levels, suppliers = _stated_levels(study, table, part), _stated_suppliers(study, table, site)
    level = spread("level", ["plan", "part"], levels, (plan, part), shape[:2], 0)
    supplier = spread("supplier", ["plan", "site"], suppliers, (plan, site), shape[::2], NO_SITE)

    choices = study.level_choices
    _refuse_unstated(table, names, (level == 0) & (choices.sum(axis=1) > 1), "level", study.parts, choices, _LEVELS)
    level = np.where(level == 0, choices.argmax(axis=1) + 1, level)
    lanes = study.network.lane >= 0
    unstated = (supplier == NO_SITE) & (lanes.sum(axis=1) > 1)
    _refuse_unstated(table, names, unstated, "supplier", study.sites, lanes, study.sites)
    supplier = np.where(supplier == NO_SITE, [options[0] for options in study.network.suppliers], supplier)

    closed = pl.Series(~study.network.open_sites(supplier)[plan, site]) & (table["target"] > 0)
    table.warn(closed, "site", "supplies no site in this plan, so it is closed and its stock does not count.")
    return names, Plans(target, reorder, level, supplier)


def _stated_levels(study: Study, table: Table, part: Ints) -> Ints:
    level = numbers(table["level"].fill_null(_LEVELS[0]), _LEVELS) + 1

    def cause(row: dict[str, Any]) -> str:
        allowed = study.allowed[study.parts.index(row["part"])]
        lack = "lead_days" if row["level"] == LEVEL_NAMES[DISCARD] else "usable repairs row at that echelon"
        options = listed(np.compress(allowed, _LEVELS))
        return f"is not a level for {quoted(row['part'])}, which has no {lack}. Its levels are {options}."

    table.refuse(pl.Series(~study.allowed[part, level - 1]) & table["level"].is_not_null(), "level", cause)
    return level


def _stated_suppliers(study: Study, table: Table, site: Ints) -> Ints:
    supplier = numbers(table["supplier"].fill_null(study.sites[0]), study.sites)

    def cause(row: dict[str, Any]) -> str:
        options = np.compress(study.network.lane[study.sites.index(row["site"])] >= 0, study.sites)
        mend = f"Its lanes go to {listed(options)}." if len(options) else "It is the top: leave the cell blank."
        return f"has no lane to {quoted(row['site'])}. {mend}"

    table.refuse(pl.Series(study.network.lane[site, supplier] < 0) & table["supplier"].is_not_null(), "supplier", cause)
    return supplier


def _refuse_unstated(
    table: Table,
    names: list[str],
    unstated: Flags,
    column: str,
    ids: Sequence[str],
    choices: Flags,
    options: Sequence[str],
) -> None:
    found = np.argwhere(unstated)
    for plan, which in found[:MOST_OF_A_KIND]:
        table.findings.faults.append(
            f'{table.place}, column "{column}": plan {quoted(names[plan])} gives {quoted(ids[which])} no {column}, and '
            f"it could be {listed(np.compress(choices[which], options))}. State it on a row, with any target."
        )
    table.findings.unlisted += max(0, len(found) - MOST_OF_A_KIND)
