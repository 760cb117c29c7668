"""A table whose rows remember where they stood, so that a fault can be shown at its cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from sparefront.tables.findings import MOST_OF_A_KIND, Findings, nearest, quoted

Cause = str | Callable[[dict[str, Any]], str]  # the end of a sentence about a cell, or a function of its row


@dataclass
class Table:
    place: str
    findings: Findings
    frame: pl.DataFrame  # "row", then every column of the table; blanks and faulty cells are null
    headers: dict[str, str] = field(default_factory=dict)  # as typed, for the columns that it has
    typed: pl.DataFrame = field(default_factory=pl.DataFrame)  # "row", then those columns' cells as typed
    _refused: dict[str, pl.Series] = field(default_factory=dict)  # rows, by column

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> pl.Series:
        return self.frame[column]

    def is_refused(self, column: str) -> pl.Expr:
        return pl.col("row").is_in(self._refused[column].implode()) if column in self._refused else pl.lit(False)

    def refuse(self, where: pl.Expr | pl.Series, column: str, cause: Cause, rows: pl.DataFrame | None = None) -> None:
        """A fault for each of `rows` (by default the frame's) that meets the condition. A cell gets only one."""
        found = self._where(where, rows)
        if len(found) and len(found := found.filter(~self.is_refused(column))):
            found = found.unique("row", keep="first").sort("row")
            self.findings.faults += [self._message(row, column, cause) for row in found.head(MOST_OF_A_KIND).to_dicts()]
            self.findings.unlisted += max(0, len(found) - MOST_OF_A_KIND)
            self._refused[column] = pl.concat([self._refused.get(column, found["row"].clear()), found["row"]])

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
