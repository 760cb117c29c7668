"""The front, and what its cost is made of."""

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sparefront.analysis.findings import Findings
from sparefront.model.figures import COSTS
from sparefront.report.figures import style
from sparefront.report.figures.style import AMBER, BLUE, GREEN, INK, ORANGE, PINK, SKY
from sparefront.report.wording import MONEY, amount

_FEW_PLANS = 40
_MARKERS = {
    "balanced": ("o", ORANGE),
    "cheapest": ("s", "white"),
    "least downtime": ("^", "white"),
    "current": ("D", INK),
    "same cost": ("v", AMBER),
    "same downtime": ("<", SKY),
}


def front(found: Findings) -> Figure:
    figure, plans = style.new_figure(4.6), found.front.to_dict(as_series=False)
    axes, few = figure.subplots(), len(found.front) <= _FEW_PLANS
    axes.fill_between(plans["cost"], plans["downtime_low"], plans["downtime_high"], color=BLUE, alpha=0.2, linewidth=0)
    if few:
        axes.vlines(plans["cost"], plans["downtime_low"], plans["downtime_high"], BLUE, alpha=0.5)
        axes.hlines(plans["downtime"], plans["cost_low"], plans["cost_high"], BLUE, alpha=0.5)
    dots = {"marker": "o", "markersize": 4 if few else 2, "markeredgewidth": 0}
    sns.lineplot(plans, x="cost", y="downtime", estimator=None, color=BLUE, linewidth=1, ax=axes, **dots)
    for marks in found.marks.values():
        plan, (marker, colour) = found.marked[marks[0]], _MARKERS[marks[0]]
        label = f"{', '.join(marks).capitalize()}: cost {amount(plan['cost'])}, investment {amount(plan['investment'])}"
        axes.plot(plan["cost"], plan["downtime"], marker, color=colour, markeredgecolor=INK, markersize=7, label=label)
    style.scaled(axes, "x", found.figures["cost"], style.cost_label(found.study))
    style.scaled(axes, "y", found.figures["downtime"], style.downtime_label(found.study))
    axes.set_title(f"The front, with 95% intervals from {found.study.settings.validation_scenarios:,} fresh scenarios")
    figure.legend(loc="outside lower center", ncols=2 if len(found.marks) == len(found.marked) else 1, fontsize=8)
    return figure


def cost_breakdown(found: Findings) -> Figure:
    """By the plans' places, which spreads both ends of the front out."""
    figure, plans = style.new_figure(5), found.front
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1.4))
    kinds = {kind.capitalize(): plans[kind].to_numpy() for kind in COSTS if kind != "ordering"}
    kinds["Capital charge"] = found.study.capital_charge * plans["investment"].to_numpy()
    edges, base = np.arange(len(plans) + 1) + 0.5, np.zeros(len(plans))
    for (kind, cost), colour in zip(kinds.items(), (SKY, PINK, GREEN, AMBER, BLUE), strict=True):
        label = kind if cost.any() or not plans["cost"][-1] else None
        above.stairs(base + cost, edges, baseline=base, fill=True, color=colour, linewidth=0, label=label)
        base = base + cost
    above.set(title="What the cost is made of, along the front", ylim=(0, 1.04 * base.max() or 1))
    style.numbered(above.yaxis, style.cost_label(found.study))
    above.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)

    below.stairs(plans["investment"], edges, baseline=None, color=INK, linewidth=1.5)
    below.set(xlim=edges[[0, -1]], ylim=(0, 1.08 * plans["investment"].to_numpy().max() or 1))
    below.set_xlabel("Plan (place on the front, from the cheapest to the least downtime)")
    below.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.numbered(below.yaxis, f"Investment\n({MONEY})", ticks=4)
    figure.align_ylabels()
    return figure
