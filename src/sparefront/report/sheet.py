"""A table with the headings that people read: a sheet of the workbook, or a table that `explain` prints."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from sparefront.model.study import Study
from sparefront.report.wording import downtime_unit, part_names


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # at most 31 characters, as Excel demands
    table: pl.DataFrame  # of text and numbers
    notes: Sequence[str] = ()  # paragraphs below the table


def sheet_of(study: Study, name: str, table: pl.DataFrame, notes: Sequence[str] = ()) -> Sheet:
    """The table as people read it: names beside the ids in `part`, headings in words, and no empty column.

    Dates become ISO text, and flags "yes" or "no". The workbook shows a column as a percentage if its name holds
    "availability" or "fill_rate", or begins with "share" or "shift".
    """
    table = with_names(study, table).with_columns(
        pl.col(pl.Date).cast(pl.String),
        pl.col(pl.Boolean).replace_strict({True: "yes", False: "no"}, default=None, return_dtype=pl.String),
        pl.col(pl.Float32, pl.Float64).fill_nan(None),
    )
    if len(table):
        table = table.drop(column.name for column in table if column.null_count() == len(table))
    unit = f" ({downtime_unit(study)})"
    headings = {key: _in_words(key) + unit * key.startswith("downtime") for key in table.columns}
    return Sheet(name, table.rename(headings), notes)


def with_names(study: Study, table: pl.DataFrame) -> pl.DataFrame:
    """With the column `name` after `part`, if it has that one."""
    if "part" not in table.columns or "name" in table.columns:
        return table
    names = table["part"].replace_strict(study.parts, part_names(study), default=None, return_dtype=pl.String)
    return table.clone().insert_column(table.get_column_index("part") + 1, names.alias("name"))


def _in_words(column: str) -> str:
    words = column.replace("life_cycle", "life-cycle").replace("_", " ")
    return words[:1].upper() + words[1:]


def is_percentage(heading: str) -> bool:
    return heading.startswith(("Share", "Shift")) or "availability" in heading.lower() or "fill rate" in heading.lower()
