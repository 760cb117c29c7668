"""The front, and what its cost is made of."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sparefront.analysis.costs import costs_by_kind, owns_anything
from sparefront.analysis.findings import Findings
from sparefront.report.figures import style
from sparefront.report.figures.style import AMBER, BLUE, INK, ORANGE, SKY
from sparefront.report.wording import KIND_COLOURS, MONEY, amount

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
    """Downtime against cost, with the marked plans."""
    figure, plans = style.new_figure(4.6), found.front.to_dict(as_series=False)
    axes, few = figure.subplots(), len(found.front) <= _FEW_PLANS
    axes.fill_between(plans["cost"], plans["downtime_low"], plans["downtime_high"], color=BLUE, alpha=0.2, linewidth=0)
    if few:
        axes.vlines(plans["cost"], plans["downtime_low"], plans["downtime_high"], BLUE, alpha=0.5)
        axes.hlines(plans["downtime"], plans["cost_low"], plans["cost_high"], BLUE, alpha=0.5)
    axes.plot(plans["cost"], plans["downtime"], "o-", color=BLUE, linewidth=1, markersize=4 if few else 2, mew=0)
    outlay = "purchase" if owns_anything(found.study) else "investment"
    for marks in found.marks.values():
        plan, (marker, colour) = found.marked[marks[0]], _MARKERS[marks[0]]
        label = f"{', '.join(marks).capitalize()}: cost {amount(plan['cost'])}, {outlay} {amount(plan[outlay])}"
        axes.plot(plan["cost"], plan["downtime"], marker, color=colour, markeredgecolor=INK, markersize=7, label=label)
    shown = found.figures.filter(found.figures["plan"].is_in([*plans["plan"], *found.marks]))
    style.scaled(axes, "x", shown["cost"], style.cost_label(found.study))
    style.scaled(axes, "y", shown["downtime"], style.downtime_label(found.study))
    axes.set_title(f"The front, with 95% intervals from {found.study.settings.validation_scenarios:,} fresh scenarios")
    figure.legend(loc="outside lower center", ncols=2 if len(found.marks) == len(found.marked) else 1, fontsize=8)
    return figure


def cost_breakdown(found: Findings) -> Figure:
    """The kinds of cost, stacked, for each plan of the front. Plans stand at equal steps, which shows both ends."""
    figure, plans = style.new_figure(5), found.front
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1.4))
    edges, base = np.arange(len(plans) + 1) + 0.5, np.zeros(len(plans))
    for kind in costs_by_kind(found.study, plans):
        cost, colour = kind.to_numpy(), KIND_COLOURS[kind.name]
        if cost.any() or not plans["cost"][-1]:
            start = base * (cost >= 0)  # a credit hangs below the axis
            label = kind.name.replace("_", " ").capitalize()
            low, high = np.append(start, start[-1]), np.append(start + cost, (start + cost)[-1])
            above.fill_between(edges, low, high, step="post", color=colour, linewidth=0, label=label)
            base = base + cost.clip(0)
    credit = found.study.capital_charge * plans["drawdown"].to_numpy().max()
    if credit:
        above.step(edges, [*plans["cost"], plans["cost"][-1]], where="post", color=INK, linewidth=1, label="Cost, net")
    above.set(title="What the cost is made of, along the front", ylim=(-1.04 * credit, 1.04 * base.max() or 1))
    style.numbered(above.yaxis, style.cost_label(found.study))
    above.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)

    below.step(edges, [*plans["investment"], plans["investment"][-1]], where="post", color=INK, linewidth=1.5)
    below.set(xlim=edges[[0, -1]], ylim=(0, 1.08 * plans["investment"].to_numpy().max() or 1))
    below.set_xlabel("Plan (place on the front, from the cheapest to the least downtime)")
    below.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.numbered(below.yaxis, f"Investment\n({MONEY})", ticks=4)
    figure.align_ylabels()
    return figure
