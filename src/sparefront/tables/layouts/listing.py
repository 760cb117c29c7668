"""The rows that place parts in assemblies: those of the structure table, or else of the parts list."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from sparefront.tables.table import Table

ParentRows = list[int | None]  # for each row, the index of its parent's row


@dataclass(frozen=True)
class Listing:
    table: Table
    child_column: str
    children: list[str | None]
    parents: list[str | None]
    parent_rows: ParentRows
    is_indented: bool  # the layout itself gives each row's parent row, and not only the parent's id

    @classmethod
    def of(cls, table: Table, child_column: str, parent_rows: ParentRows | None) -> Self:
        """Where only ids are known, the parent's row is the nearest above with its id, or else its first."""
        children, parents = table[child_column].to_list(), table["parent"].to_list()
        if parent_rows is not None:
            return cls(table, child_column, children, parents, parent_rows, True)
        latest = {child: index for index, child in reversed(list(enumerate(children))) if child}
        rows = []
        for index, (child, parent) in enumerate(zip(children, parents, strict=True)):
            rows.append(latest.get(parent))
            if child:
                latest[child] = index
        return cls(table, child_column, children, parents, rows, False)

    @property
    def quantities(self) -> list[float]:
        return self.table["quantity"].fill_null(1).to_list()

    def set_quantities(self, values: list[float] | list[float | None]) -> None:
        self.table.frame = self.table.frame.with_columns(quantity=pl.Series(values, dtype=pl.Float64))
