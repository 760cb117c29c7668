"""One plan: what causes its downtime, and its network."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparefront.analysis.contents import site_list
from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.report.figures import style
from sparefront.report.figures.style import BLUE, GREY, INK
from sparefront.report.wording import amount, part_labels
from sparefront.tables.findings import counted

_BARS = {"part": 12, "base": 12, "equipment": 6}
_LINE = 0.15  # inches


def downtime_drivers(found: Findings, name: str) -> Figure:
    study, parts = found.study, part_labels(found.study)
    ids = {
        "part": parts,
        "base": [study.sites[base] for base in study.network.bases],
        "equipment": [parts[part] for part in study.equipment],
    }
    panels = {
        axis: _largest(labels, found.analysis(f"drivers_by_{axis}", [name])["downtime"].to_numpy(), _BARS[axis])
        for axis, labels in ids.items()
        if axis == "part" or len(labels) > 1
    }
    heights = [
        len(labels) * (0.05 + _LINE * max(label.count("\n") + 1 for label in labels)) for labels, *_ in panels.values()
    ]
    figure = style.new_figure(sum(heights) + 0.75 * len(panels) + 0.3)
    for axes, (axis, panel) in zip(
        figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0], panels.items(), strict=True
    ):
        _bars(axes, *panel)
        axes.set_title(f"By {axis}", fontweight="normal")
        style.numbered(axes.xaxis, style.downtime_label(study))
    figure.suptitle(f"What causes the downtime of the balanced plan, {name}", fontweight="bold", fontsize=10)
    return figure


def _largest(labels: Sequence[str], downtime: Reals, most: int) -> tuple[list[str], Reals, float]:
    """The largest few, and the total."""
    order = np.argsort(-downtime, kind="stable")[: max(min(np.count_nonzero(downtime), most), 1)]
    return [style.wrapped(labels[place], 40) for place in order], downtime[order], downtime.sum()


def _bars(axes: Axes, labels: list[str], downtime: Reals, total: float) -> None:
    places = np.arange(len(labels))
    axes.barh(places, downtime, color=BLUE)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(False, axis="y")
    for place, days in enumerate(downtime):
        share = f" ({100 * days / total:.1f}%)" if total else ""
        axes.text(days, place, f" {amount(days)}{share}", va="center", fontsize=8, color=INK, in_layout=False)
    axes.set_yticks(places, labels)
    axes.set_xlim(0, 1.3 * downtime.max() or 1)


def network(study: Study, name: str, plan: Plans) -> Figure:
    """A tree from left to right, with a line for each site at its end, so that any number of sites stay apart."""
    sites, supplier = site_list(study, plan, 0).rows(named=True), plan.supplier[0]
    echelons = sorted({site["echelon"] for site in sites if site["open"]}, reverse=True)
    row: dict[int, float] = {}
    ends = []

    def place(site: int) -> float:
        below = [place(other) for other in np.flatnonzero(supplier == site).tolist() if sites[other]["open"]]
        if not below:
            ends.append(site)
        row[site] = (below[0] + below[-1]) / 2 if below else len(ends)
        return row[site]

    place(study.network.top)
    names = {site: style.wrapped(sites[site]["site"], 22) for site in row}
    lines = 2 + max(label.count("\n") for label in names.values())
    figure = style.new_figure(min(len(ends) * (_LINE * lines + 0.14), 150) + 1.1)
    axes = figure.subplots()
    column = {site: echelons.index(sites[site]["echelon"]) for site in row}
    for site in row:
        if (above := supplier[site]) in row:
            bend = column[above] + 0.5
            xs, ys = [column[above], bend, bend, column[site]], [row[above], row[above], row[site], row[site]]
            axes.plot(xs, ys, color=GREY, linewidth=1, zorder=1)
        text = f"{names[site]}\n{counted(sites[site]['units'], 'unit')}, worth {amount(sites[site]['value'])}"
        box = {"boxstyle": "round,pad=0.3", "fc": "white" if site in ends else "#e8f1f8", "ec": BLUE, "lw": 0.8}
        axes.text(column[site], row[site], text, ha="center", va="center", fontsize=8, color=INK, bbox=box)
    axes.set(xlim=(-0.5, len(echelons) - 0.5), ylim=(len(ends) + 0.6, 0.4), yticks=[])
    axes.set_xticks(range(len(echelons)), [f"Echelon {echelon}" for echelon in echelons])
    axes.tick_params(labeltop=True, labelbottom=False)
    axes.grid(False)
    axes.set_frame_on(False)
    if closed := [site["site"] for site in sites if not site["open"]]:
        axes.set_xlabel(style.wrapped(f"Closed: {', '.join(closed)}", 100))
    axes.set_title(f"The network and stock of the balanced plan, {name}", pad=22)
    return figure
