"""The purchase front: the least downtime for each amount of new money, given what is owned."""

from typing import TYPE_CHECKING

from sparefront.analysis.choice import best_within
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import CURRENT
from sparefront.model.plans import Plans
from sparefront.report.sections import Section
from sparefront.report.sheet import Sheet, sheet_of
from sparefront.report.wording import amount, downtime_unit, main_figures, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _answer(found: Findings) -> list[str]:
    """What moving stock alone would gain."""
    free, today = best_within(found.choices("purchase"), "purchase", 0), found.marked.get(CURRENT)
    if free is None:
        return []
    available = "" if free["availability"] is None else f" ({percent(free['availability'])} availability)"
    text = f"With nothing to spend, {free['plan']} makes the most of what is owned: "
    text += f"{amount(free['downtime'])} {downtime_unit(found.study)} of downtime{available}"
    if today and free["downtime"] < 0.999 * today["downtime"]:
        text += f", {amount(100 * (1 - free['downtime'] / today['downtime']))}% less than under the current plan"
    return [f"{text}."]


def _sheets(found: Findings, _: Plans) -> list[Sheet]:
    others = [figure for figure in main_figures(found.study) if figure not in ("purchase", "downtime")]
    plans = found.purchase_front.select("plan", "purchase", "downtime", "downtime_low", "downtime_high", *others)
    return [sheet_of(found.study, "Purchase front", plans)]


def _figures(found: Findings) -> dict[str, "Figure"]:
    from sparefront.report.figures.money import purchase_front

    return {"purchase_front": purchase_front(found)}


SECTION = Section(
    heading="What new money buys",
    link="New money",
    place=12,
    applies=lambda found: len(found.purchase_front) > 0,
    data=lambda found, _: {"levels_of": "current" if CURRENT in found.marked else "balanced"},
    sheets=_sheets,
    figures=_figures,
    answer=_answer,
)
