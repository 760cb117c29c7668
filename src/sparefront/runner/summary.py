"""The front in a few lines, for the end of a run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from sparefront.report.wording import amount, percent
from sparefront.tables.findings import counted
from sparefront.tables.store import read_table

_PLANS_SHOWN = 10


def print_summary(results: Path, stderr: bool) -> None:
    console = Console(stderr=stderr)
    front = read_table(results / "front.parquet")
    shown = front[np.unique(np.linspace(0, len(front) - 1, _PLANS_SHOWN).round().astype(int))]
    money = ("{:,.0f}" if front["cost"][-1] >= 1000 else "{:,.2f}").format
    some = f", {len(shown)} of them shown" if len(shown) < len(front) else ""
    console.print(
        Text(f"\nThe front has {counted(len(front), 'plan')}{some}, with figures on the validation scenarios:"),
        _table(shown, {"cost": money, "investment": money, "downtime": amount, "availability": percent}),
    )
    if (results / "backtest.parquet").exists():
        backtest = read_table(results / "backtest.parquet").filter(pl.col("plan").is_in([*shown["plan"], "current"]))
        forms = {"down_days": amount, "fill_rate": percent}
        formats = {f"{kind}_{figure}": form for figure, form in forms.items() for kind in ("promised", "realised")}
        console.print("What they promised for the days replayed, and what happened:", _table(backtest, formats))
    console.print(
        Text(
            "Investment is what stock and resources take to buy. Cost is holding, shipping, repair and replacement\n"
            "over the horizon, plus the capital charge on the investment.\n"
            f"Results: {results}\nOpen {results / 'report.html'} to choose a plan."
        ),
        soft_wrap=True,
    )


def _table(plans: pl.DataFrame, formats: dict[str, Callable[[Any], str]]) -> Table:
    """A figure that the study lacks, such as availability without a fleet, gets no column."""
    formats = {name: form for name, form in formats.items() if not plans[name].has_nulls()}
    table = Table(Column("plan", no_wrap=True), box=box.SIMPLE_HEAD)
    for name in formats:
        table.add_column(name.replace("_", " "), justify="right", overflow="fold")
    for plan in plans.iter_rows(named=True):
        table.add_row(plan["plan"], *(form(plan[name]) for name, form in formats.items()))
    return table
