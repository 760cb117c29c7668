"""The figures of the budget meeting: what new money buys, and what a plan costs year by year."""

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import CURRENT
from sparefront.report.figures import style
from sparefront.report.figures.style import BLUE, GREY, INK
from sparefront.report.wording import KIND_COLOURS, MONEY, amount


def purchase_front(found: Findings) -> Figure:
    """Downtime against purchase, for the plans of both fronts."""
    figure, plans, others = style.new_figure(4.4), found.purchase_front, found.front
    axes = figure.subplots()
    label = "The front of cost and downtime"
    axes.plot(others["purchase"], others["downtime"], ".", color=GREY, markersize=3, label=label)
    axes.fill_between(plans["purchase"], plans["downtime_low"], plans["downtime_high"], color=BLUE, alpha=0.2, lw=0)
    label = "The least downtime for each purchase"
    axes.plot(plans["purchase"], plans["downtime"], "o-", color=BLUE, markersize=2.5, linewidth=1, label=label)
    if today := found.marked.get(CURRENT):
        axes.plot(today["purchase"], today["downtime"], "D", color=INK, markersize=6, label="Current")
    style.scaled(axes, "x", found.figures["purchase"], f"Purchase ({MONEY})")
    style.scaled(axes, "y", found.figures["downtime"], style.downtime_label(found.study))
    axes.set_title("What new money buys, given what is owned")
    figure.legend(loc="outside lower center", ncols=3, fontsize=8)
    return figure


def cost_by_year(years: pl.DataFrame) -> Figure:
    """One plan's rows of `costs_by_year`, as stacked bars with their present values."""
    figure = style.new_figure(4)
    axes, base = figure.subplots(), np.zeros(len(years))
    for kind in (kind for kind in years if kind.name in KIND_COLOURS and kind.to_numpy().any()):
        money, label = kind.to_numpy(), kind.name.capitalize()
        axes.bar(
            years["year"], money, bottom=base * (money >= 0), linewidth=0, color=KIND_COLOURS[kind.name], label=label
        )
        base = base + money.clip(0)
    axes.plot(years["year"], years["present_value"], "o", color=INK, markersize=3, label="Present value")
    total = amount(years["present_value"].to_numpy().sum())
    axes.set_title(f"The balanced plan, {years['plan'][0]}: life-cycle cost {total}")
    axes.set_xlabel("Year (0 is the outset)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False, axis="x")
    axes.set_ylim(top=1.06 * base.max() or 1)
    style.numbered(axes.yaxis, f"Spending ({MONEY})")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    return figure
