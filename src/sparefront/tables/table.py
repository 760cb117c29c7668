"""A table whose rows remember where they stood, so that a fault can be shown at its cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from sparefront.tables.findings import MOST_OF_A_KIND, Findings, nearest, quoted
from sparefront.tables.reading.grid import Grid
from sparefront.tables.reading.headers import Headers, Heading
from sparefront.tables.reading.numbers import Mark
from sparefront.tables.reading.rate_units import RateUnit

Cause = str | Callable[[dict[str, Any]], str]  # the end of a sentence about a cell, or a function of its row


@dataclass
class Table:
    place: str
    findings: Findings
    frame: pl.DataFrame  # "row", then every column of the table; blanks and faulty cells are null
    headers: dict[str, str] = field(default_factory=dict)  # as typed, for the columns that it has
    typed: pl.DataFrame = field(default_factory=pl.DataFrame)  # "row", then those columns' cells as typed
    grid: Grid = field(default_factory=Grid.empty)  # all the cells, in the rows that the table had when it was read
    known: Headers = field(default_factory=lambda: Headers("parts", {}))  # the headers that it may have
    unused: dict[int, str] = field(default_factory=dict)  # by position, the headers of the columns not read
    positions: dict[str, int] = field(default_factory=dict)  # of the columns read
    headings: dict[str, Heading] = field(default_factory=dict)  # how their headers were understood
    marks: set[Mark] = field(default_factory=set)  # the decimal marks that its numbers show
    rate: RateUnit | None = None  # the unit of failures_per_year, until that is the fleet's
    same_place: set[int] = field(default_factory=set)  # rows whose quantity is counted in an earlier row
    refused: dict[str, pl.Series] = field(default_factory=dict)  # rows, by column

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> pl.Series:
        return self.frame[column]

    def show(self, column: str, position: int) -> None:
        """Lets messages about `column` point at the file's column in this position."""
        self.headers[column], self.positions[column] = self.grid.header[position] or "", position
        self.typed = self.typed.with_columns(self.grid.body[str(position)].alias(column))

    def forget(self, column: str) -> None:
        """Leaves a column unread after all."""
        text, position = self.headers.pop(column), self.positions.pop(column)
        self.unused = dict(sorted((self.unused | {position: text}).items()))
        self.frame = self.frame.with_columns(pl.lit(None, self[column].dtype).alias(column))
        del self.headings[column]
        said = f"{self.place}: {quoted(text)} is read as {column}"
        self.findings.notes[:] = [note for note in self.findings.notes if not note.startswith(said)]

    def keep(self, where: pl.Expr) -> None:
        """Drops the other rows, from the cells too. The rows must still be those that were read."""
        kept = self.frame.select(where).to_series()
        self.frame, self.typed, self.grid.body = (
            rows.filter(kept) for rows in (self.frame, self.typed, self.grid.body)
        )

    def is_refused(self, column: str) -> pl.Expr:
        return pl.col("row").is_in(self.refused[column].implode()) if column in self.refused else pl.lit(False)

    def refuse(self, where: pl.Expr | pl.Series, column: str, cause: Cause, rows: pl.DataFrame | None = None) -> None:
        """A fault for those of `rows` (by default the frame's) that meet the condition. A cell gets only one.

        Rows with one cause share a message, and so do all of them if they are most of the table.
        """
        found = self._where(where, rows)
        if not (len(found) and len(found := found.filter(~self.is_refused(column)))):
            return
        found = found.unique("row", keep="first").sort("row")
        self.refused[column] = pl.concat([self.refused.get(column, found["row"].clear()), found["row"]])
        is_widespread = len(found) > 3 and 2 * len(found) > max(len(self.typed), len(self.frame))
        groups = [found] if isinstance(cause, str) or is_widespread else _by_cause(found, column, cause)
        for group in groups:
            others = [f"row {row} ({self.cell(row, column)})" for row in group["row"][1:MOST_OF_A_KIND]]
            more = f" and {len(group) - MOST_OF_A_KIND:,} more rows" * (len(group) > MOST_OF_A_KIND)
            also = f" Likewise {', '.join(others)}{more}." if others else ""
            self.findings.faults.append(self._message(group.row(0, named=True), column, cause) + also)
        self.findings.unlisted += len(found) - sum(map(len, groups))

    def warn(self, where: pl.Expr | pl.Series, column: str, cause: Cause, rows: pl.DataFrame | None = None) -> None:
        """One warning, at the first row that meets the condition."""
        if len(found := self._where(where, rows)):
            found = found.sort("row", nulls_last=True)
            others = ", ".join(map(str, found["row"][1:6])) + (f" and {len(found) - 6:,} more" * (len(found) > 6))
            also = f" Likewise row{'s' * (len(found) > 2)} {others}." if others else ""
            self.findings.warnings.append(self._message(found.row(0, named=True), column, cause) + also)

    def refuse_unknown(self, column: str, known: Sequence[str], what: str) -> None:
        unknown = ~pl.col(column).is_in(pl.Series(known, dtype=pl.String).implode())
        self.refuse(unknown, column, lambda row: f"is not {what}. {nearest(row[column], known)}")

    def refuse_disagreement(self, key: Sequence[str], column: str, rows: pl.DataFrame | None = None) -> None:
        """Rows with the same key must have the same value, or none."""
        stated = (self.frame if rows is None else rows).drop_nulls(column)
        stated = stated.with_columns(first=pl.col(column).first().over(key), first_row=pl.col("row").first().over(key))

        def cause(row: dict[str, Any]) -> str:
            same = " and ".join(f"{name} {quoted(row[name])}" for name in key if row[name] is not None)
            first = self.cell(row["first_row"], column)
            return f"disagrees with {first} in row {row['first_row']}, for the same {same}. Keep one value."

        self.refuse(pl.col(column) != pl.col("first"), column, cause, stated)

    def cell(self, row: int, column: str) -> str:
        value = self.typed.filter(pl.col("row") == row)[column].to_list()[0] if column in self.headers else None
        if isinstance(value, list):
            value = " > ".join(map(str, value))
        return "the blank" if value is None else quoted(value)

    def _where(self, where: pl.Expr | pl.Series, rows: pl.DataFrame | None) -> pl.DataFrame:
        rows = self.frame if rows is None else rows
        return rows.filter(where) if len(rows) else rows

    def _message(self, row: dict[str, Any], column: str, cause: Cause) -> str:
        text = cause if isinstance(cause, str) else cause(row)
        place = f"{self.place}, row {row['row']}, column {quoted(self.headers.get(column, column))}"
        return f"{place}: {self.cell(row['row'], column)} {text}"


def _by_cause(found: pl.DataFrame, column: str, cause: Callable[[dict[str, Any]], str]) -> list[pl.DataFrame]:
    """The first few groups of rows that have the same value and the same cause. A cause may be slow to work out."""
    groups: dict[tuple[str, str], list[int]] = {}
    for number, row in enumerate(found.head(5 * MOST_OF_A_KIND).iter_rows(named=True)):
        key = (str(row.get(column)), cause(row))
        if key not in groups and len(groups) == MOST_OF_A_KIND:
            break
        groups.setdefault(key, []).append(number)
    return [found[numbers] for numbers in groups.values()]
