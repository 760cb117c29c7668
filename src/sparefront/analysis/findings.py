"""What a finished study found, as its results folder holds it. Folders of the first release are read too."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from sparefront.analysis.base_availability import with_availability
from sparefront.analysis.choice import Limit, Row
from sparefront.analysis.marks import CURRENT, current_plan
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.tables.plans import read_plans
from sparefront.tables.store import read_table, scan_table

FOLDER = "analysis"

# Plans off the front of cost and downtime, and the one limit that each kind was made for.
_OTHER_FRONTS: dict[Limit, str] = {"purchase": "purchase_front", "worst_base_availability": "base_front"}


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    results: Path
    load: Callable[[list[str]], Plans] | None = None  # a quicker source of plans by name than plans.parquet

    def has(self, name: str) -> bool:
        """Whether the folder holds a table, such as "backtest" or "analysis/marks". Older folders lack some."""
        return (self.results / f"{name}.parquet").exists()

    def result(self, name: str) -> pl.DataFrame:
        return read_table(self.results / f"{name}.parquet")

    def analysis(self, name: str, plans: list[str] | None = None, column: str = "*") -> pl.DataFrame:
        """One of the tables of the analysis, or its rows for some plans, or one of its columns."""
        rows = scan_table(self.results / FOLDER / f"{name}.parquet")
        return (rows if plans is None else rows.filter(pl.col("plan").is_in(plans))).select(column).collect()

    def plans(self, names: list[str]) -> Plans:
        """The plans of these names, in this order. One may be "current"."""
        if self.load:
            return self.load(names)
        return Plans.concatenate([self._stored_plan(name) for name in names])

    def _stored_plan(self, name: str) -> Plans:
        if name == CURRENT and (current := current_plan(self.study)) is not None:
            return current
        rows = scan_table(self.results / "plans.parquet").filter(pl.col("plan") == name)
        return read_plans(self.study, rows.collect())[1]

    @cached_property
    def front(self) -> pl.DataFrame:
        """The Pareto front of cost and downtime, cheapest first."""
        return self.completed(self.result("front"))

    @cached_property
    def purchase_front(self) -> pl.DataFrame:
        """The Pareto front of purchase and downtime. It has no rows unless something is owned."""
        return self._other_front("purchase_front")

    def _other_front(self, name: str) -> pl.DataFrame:
        return self.completed(self.result(name)) if self.has(name) else self.front.clear()

    @cached_property
    def offered(self) -> pl.DataFrame:
        """Every plan on offer, once: the front, then those made for a limit on purchase or on each base."""
        fronts = [self.front, *map(self._other_front, _OTHER_FRONTS.values())]
        return pl.concat(fronts, how="diagonal_relaxed").unique("plan", keep="first", maintain_order=True)

    def choices(self, figure: Limit) -> pl.DataFrame:
        """The plans among which a limit on this figure chooses: the front, and those that were made for such limits."""
        if figure == "purchase":
            return self.offered.filter(pl.col("plan").is_in([*self.front["plan"], *self.purchase_front["plan"]]))
        return self.offered if figure in _OTHER_FRONTS else self.front

    @cached_property
    def figures(self) -> pl.DataFrame:
        """The plans on offer, then the current plan if there is one."""
        return pl.concat([self.offered, self.completed(self.analysis("current"))], how="diagonal_relaxed")

    def completed(self, figures: pl.DataFrame) -> pl.DataFrame:
        """With `worst_base_availability`, and with the figures that the first release did not store.

        That release knew of nothing owned, so all of the investment is bought. It did not count the fill rate.
        """
        unknown = pl.lit(None, pl.Float64)
        later = {"purchase": pl.col("investment"), "fill_rate": unknown, "life_cycle_cost": unknown}
        later |= dict.fromkeys(("ordering", "upkeep", "drawdown"), pl.lit(0.0))
        figures = figures.with_columns(**{name: value for name, value in later.items() if name not in figures.columns})
        return figures.join(self._worst_bases, on="plan", how="left", maintain_order="left")

    @cached_property
    def _worst_bases(self) -> pl.DataFrame:
        if not self.has(f"{FOLDER}/drivers_by_base"):
            return pl.DataFrame(schema={"plan": pl.String, "worst_base_availability": pl.Float64})
        by_base = with_availability(self.study, self.analysis("drivers_by_base"))
        return by_base.group_by("plan").agg(worst_base_availability=pl.min("availability"))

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
