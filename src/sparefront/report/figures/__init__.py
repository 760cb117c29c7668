"""The figures, each as PNG and SVG."""

import io
from pathlib import Path

from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import BALANCED
from sparefront.report.figures import front, plan, searches
from sparefront.report.figures.style import house_style, new_figure, save
from sparefront.report.sections import sections_of


def warm_up() -> None:
    """Loads the fonts and the code that a first figure would, for a process that has time to spare."""
    with house_style():
        figure = new_figure(1)
        figure.subplots().set_title("Cost")
        for form in ("png", "svg"):
            figure.savefig(io.BytesIO(), format=form, dpi=20)


def write_figures(found: Findings, folder: Path) -> None:
    """The figures that show a single plan show the balanced one."""
    name = found.marked[BALANCED]["plan"]
    with house_style():
        save(front.front(found), folder / "front")
        save(front.cost_breakdown(found), folder / "cost_breakdown")
        save(searches.runs(found), folder / "runs")
        save(searches.convergence(found), folder / "convergence")
        save(plan.downtime_drivers(found, name), folder / "downtime_drivers")
        save(plan.network(found.study, name, found.plans([name])), folder / "network")
        for section in sections_of(found).values():
            for stem, figure in section.figures(found).items():
                save(figure, folder / stem)
