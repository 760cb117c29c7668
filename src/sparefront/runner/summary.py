"""The front in a few lines, for the end of a run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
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
    formats: dict[str, Callable[[Any], str]] = {"plan": str, "cost": money, "investment": money, "downtime": amount}
    if not front["availability"].has_nulls():
        formats["availability"] = percent
    table = Table(box=box.SIMPLE_HEAD)
    for name in formats:
        table.add_column(name, justify="left" if name == "plan" else "right", overflow="fold")
    for plan in shown.iter_rows(named=True):
        table.add_row(*(form(plan[name]) for name, form in formats.items()))

    some = f", {len(shown)} of them shown" if len(shown) < len(front) else ""
    plans = counted(len(front), "plan")
    console.print(Text(f"\nThe front has {plans}{some}, with figures on the validation scenarios:"), table)
    console.print(
        Text(
            "Investment is what stock and resources take to buy. Cost is holding, shipping, repair and replacement\n"
            "over the horizon, plus the capital charge on the investment.\n"
            f"Results: {results}\nOpen {results / 'report.html'} to choose a plan."
        ),
        soft_wrap=True,
    )
