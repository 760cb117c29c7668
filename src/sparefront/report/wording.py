"""Numbers and explanations in plain words, shared by the page, the workbook, the figures and the terminal."""

import math

import numpy as np

from sparefront.analysis.base_availability import machines_by_base
from sparefront.analysis.choice import SHARES, Row
from sparefront.analysis.costs import owns_anything, running_kinds, unused_figures
from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR
from sparefront.tables.findings import counted

MONEY = "currency units"
# The figures that describe a plan at a glance, in their order, each with its name in a sentence.
_MAIN_FIGURES = {
    "cost": "cost",
    "investment": "investment",
    "purchase": "purchase",
    "life_cycle_cost": "life-cycle cost",
    "downtime": "downtime",
    "availability": "availability",
    "worst_base_availability": "worst base",
    "fill_rate": "fill rate",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart: the same for a kind of cost in every chart.
KIND_COLOURS = {
    "holding": "#56b4e9",
    "shipping": "#cc79a7",
    "repair": "#009e73",
    "replacement": "#e69f00",
    "ordering": "#f0e442",
    "upkeep": "#d55e00",
    **dict.fromkeys(("capital_charge", "purchase"), "#0072b2"),
    **dict.fromkeys(("drawdown_credit", "drawdown"), "#9aa5af"),
}


def amount(value: float) -> str:
    """At least three significant digits, and millions in short: 0.0123, 45.6, 7,890, 12.34M."""
    for size, letter in ((1e12, "T"), (1e9, "B"), (1e6, "M")):
        if abs(value) >= size:
            return f"{_digits(value / size, 4)}{letter}"
    return _digits(value, 3)


def _digits(value: float, digits: int) -> str:
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float) -> str:
    """With enough decimals to show what is missing from 100%."""
    missing = 100 * (1 - share)
    decimals = min(max(1 - math.floor(math.log10(missing)), 1), 6) if missing > 0 else 0
    return f"{100 * share:.{decimals}f}%"


def part_names(study: Study) -> list[str | None]:
    return study.tables["parts"].sort("part")["name"].to_list()


def part_labels(study: Study) -> list[str]:
    return [
        part if name is None else f"{part} ({name})" for part, name in zip(study.parts, part_names(study), strict=True)
    ]


def downtime_unit(study: Study) -> str:
    return "days" if (study.base_downtime_cost[study.equipment] == 1).all() else "weighted days"


def window(study: Study) -> str:
    return counted(round(study.horizon_days, 2), "day")


def bad_case(study: Study) -> str:
    """The name of the 90th percentile over the scenarios. Each scenario is as long as the horizon."""
    if abs(study.horizon_hours - HOURS_A_YEAR) <= 24:
        return "a bad year (1 in 10)"
    return f"a bad stretch of {window(study)} (1 in 10)"


def is_a_store(study: Study) -> bool:
    """Whether the study is a plain list of parts that names no machines. Its downtime is then the wait for parts."""
    return not study.fleet_size and [study.parts[own] for own in study.equipment] == [IMPLIED_EQUIPMENT]


def has_repairs(study: Study) -> bool:
    return bool(study.repairable[study.spares].any())


def main_figures(study: Study) -> dict[str, str]:
    """Those that say something in this study, each with its name in a sentence."""
    unused = unused_figures(study)
    if not study.fleet_size:
        unused.add("availability")
    if np.count_nonzero(machines_by_base(study)) < 2:
        unused.add("worst_base_availability")
    return {figure: name for figure, name in _MAIN_FIGURES.items() if figure not in unused}


def figure_text(figure: str, value: float) -> str:
    return percent(value) if figure in SHARES else amount(value)


def in_brief(study: Study, plan: Row) -> str:
    """The plan's main figures, of those that it has, in one line."""
    units = {"downtime": f" {downtime_unit(study)}"}
    known = {figure: name for figure, name in main_figures(study).items() if plan.get(figure) is not None}
    return ", ".join(f"{name} {figure_text(key, plan[key])}{units.get(key, '')}" for key, name in known.items())


def meanings(study: Study) -> dict[str, str]:
    """What each of the main figures is in this study, by the figure's name in a sentence."""
    days, settings = window(study), study.settings
    bought = "the purchase, less what spare owned units save," if study.owned.any() else "the purchase"
    bought = bought if owns_anything(study) else "the investment"
    weights = "" if downtime_unit(study) == "days" else ", each weighted by its cost of downtime"
    if (study.criticality != 1).any():
        weights += ". A failure counts in proportion to its part's criticality"
    down = "demands wait for their last unit, added up" if is_a_store(study) else "machines are down, added up"
    terms = {
        "cost": f"What {_running_costs(study)} come to over {days}. {_charge(study)} A budget is a limit on this.",
        "investment": f"The sum tied up at the outset: all the stock{' and resources' * bool(study.resources)}, "
        f"at full price{', owned or not' * owns_anything(study)}.",
        "purchase": "The new money that the plan takes: its investment, less what is owned already and can be used.",
        "life_cycle_cost": f"{bought[0].upper()}{bought[1:]} plus {counted(settings.life_years or 0, 'year')} of "
        f"running costs{f', discounted at {100 * settings.discount_rate:g}% a year' * (settings.discount_rate > 0)}.",
        "downtime": f"The days that {down} over {'the fleet and over ' * (not is_a_store(study))}{days}{weights}.",
        "availability": "The share of the fleet that is up, on average.",
        "worst_base_availability": "The availability of the base where it is lowest.",
        "fill_rate": "The share of the demands for a part that get all their units from the shelf at once.",
    }
    return {name: terms[figure] for figure, name in main_figures(study).items()}


def _running_costs(study: Study) -> str:
    plurals = {"repair": "repairs", "replacement": "replacements"}
    *first, last = (plurals.get(kind, kind) for kind in running_kinds(study))
    return f"{', '.join(first)} and {last}"


def _charge(study: Study) -> str:
    """How much of the money spent at the outset counts as cost."""
    outlay = "purchase" if owns_anything(study) else "investment"
    credit = ", less the purchases that spare owned units save" * bool(study.owned.any())
    if study.capital_charge == 0:
        return f"None of the {outlay} counts in it."
    share = "The whole" if study.capital_charge == 1 else f"{amount(100 * study.capital_charge)}% of the"
    return f"{share} {outlay} counts in it too{credit}."
