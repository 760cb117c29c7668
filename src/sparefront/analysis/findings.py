"""What a finished study found, as its results folder holds it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from sparefront.analysis.choice import Row
from sparefront.model.study import Study
from sparefront.tables.store import read_table, scan_table

FOLDER = "analysis"


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    results: Path

    def has(self, name: str) -> bool:
        """Whether the folder holds a table, such as "backtest" or "analysis/marks". Older folders lack some."""
        return (self.results / f"{name}.parquet").exists()

    def result(self, name: str) -> pl.DataFrame:
        return read_table(self.results / f"{name}.parquet")

    def analysis(self, name: str, plans: list[str] | None = None, column: str = "*") -> pl.DataFrame:
        """One of the tables of the analysis, or its rows for some plans, or one of its columns."""
        rows = scan_table(self.results / FOLDER / f"{name}.parquet")
        return (rows if plans is None else rows.filter(pl.col("plan").is_in(plans))).select(column).collect()

    @cached_property
    def front(self) -> pl.DataFrame:
        return self.result("front")

    @cached_property
    def figures(self) -> pl.DataFrame:
        """The front, then the current plan if there is one."""
        return pl.concat([self.front, self.analysis("current")], how="diagonal")

    @cached_property
    def marked(self) -> dict[str, Row]:
        """By mark, each plan's name and figures."""
        marks = self.analysis("marks")
        return {mark: self.figures.row(by_predicate=pl.col("plan") == plan, named=True) for mark, plan in marks.rows()}

    @cached_property
    def marks(self) -> dict[str, list[str]]:
        """The marks of each marked plan, in the order of `figures`."""
        found = {name: [m for m, plan in self.marked.items() if plan["plan"] == name] for name in self.figures["plan"]}
        return {name: marks for name, marks in found.items() if marks}
