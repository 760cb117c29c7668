"""How the searches went: the runs against the merged fronts, and convergence by generation."""

import polars as pl
from matplotlib.figure import Figure

from sparefront.analysis.findings import Findings
from sparefront.report.figures import style
from sparefront.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE

_LINES = {"families": (BLUE, "-"), "paper": (ORANGE, "--"), "exhaustive": (GREEN, ":")}


def runs(found: Findings) -> Figure:
    figure, points = style.new_figure(4.2), found.result("run_fronts")
    axes = figure.subplots()
    several = points.filter(pl.col("run").max().over("method") > 1)
    if len(several):
        label = f"paper: the fronts of its {several['run'].n_unique()} runs"
        axes.scatter(several["cost"], several["downtime"], color=GREY, s=7, linewidth=0, label=label)
    for (method,), own in found.result("merged_fronts").partition_by("method", as_dict=True).items():
        colour, line = _LINES[method]
        marker = "o" if len(own) < 20 else ""
        axes.plot(own["cost"], own["downtime"], color=colour, ls=line, marker=marker, label=f"{method}: merged front")
    style.scaled(axes, "x", points["cost"], style.cost_label(found.study))
    style.scaled(axes, "y", points["downtime"], style.downtime_label(found.study))
    axes.set_title(f"The runs and the merged fronts, on the {found.study.settings.scenarios:,} search scenarios")
    figure.legend(loc="outside lower center", ncols=min(len(axes.get_legend_handles_labels()[1]), 3), fontsize=8)
    return figure


def convergence(found: Findings) -> Figure:
    history = found.result("convergence")
    if history.is_empty():
        figure = style.new_figure(0.6)
        text = "There is no convergence to show: only the paper method has generations, and it was not run."
        figure.text(0.5, 0.5, text, ha="center", va="center", color=INK)
        return figure
    figure = style.new_figure(3.8)
    axes = figure.subplots()
    axes.set_title("Convergence of the paper method")
    for (run,), own in history.partition_by("run", as_dict=True).items():
        name = "Each run" if run == 1 else None
        axes.plot(own["generation"], own["difference_percent"], color=GREY, linewidth=0.6, label=name)
    generation, median = history.group_by("generation").agg(pl.median("difference_percent")).sort("generation")
    axes.plot(generation, median, "o-" if len(median) < 5 else "-", color=ORANGE, lw=2, label="Median of the runs")
    axes.legend()
    style.scaled(axes, "y", history["difference_percent"].clip(0), "Short of the merged front\n(% of hypervolume)")
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.set_xlabel("Generation (number)")
    return figure
