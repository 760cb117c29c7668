"""Numbers and explanations in plain words, shared by the page, the workbook, the figures and the terminal."""

import math

from sparefront.analysis.choice import Row
from sparefront.model.study import Study
from sparefront.tables.findings import counted

MONEY = "currency units"
LIMITS = (
    "Each failure takes one more machine out of service, and machines that are down go on failing. "
    "Low availabilities are therefore pessimistic.",
    "Failures come at random, at constant rates: nothing wears out, and use does not surge.",
    "A base gets parts only from its supplier. Bases do not lend to each other, and no machine is robbed for parts.",
    "Every part is essential: there is no redundancy.",
    "Repairs never queue for people or benches, and every time in the tables is fixed.",
    "The intervals show the noise of the simulation alone. They say nothing of errors in the rates, times or prices.",
)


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


def percent(availability: float) -> str:
    """With enough decimals to show what is missing from 100%."""
    missing = 100 * (1 - availability)
    decimals = min(max(1 - math.floor(math.log10(missing)), 1), 6) if missing > 0 else 0
    return f"{100 * availability:.{decimals}f}%"


def part_names(study: Study) -> list[str | None]:
    return study.tables["parts"].sort("part")["name"].to_list()


def part_labels(study: Study) -> list[str]:
    return [
        part if name is None else f"{part} ({name})" for part, name in zip(study.parts, part_names(study), strict=True)
    ]


def downtime_unit(study: Study) -> str:
    return "days" if (study.downtime_cost[study.equipment] == 1).all() else "weighted days"


def window(study: Study) -> str:
    return counted(round(study.horizon_days, 2), "day")


def in_brief(plan: Row, unit: str) -> str:
    available = "" if plan["availability"] is None else f", availability {percent(plan['availability'])}"
    money = f"cost {amount(plan['cost'])}, investment {amount(plan['investment'])}"
    return f"{money}, downtime {amount(plan['downtime'])} {unit}{available}"


def meanings(study: Study) -> dict[str, str]:
    """What each of the main figures is, in this study."""
    charge, days = study.capital_charge, window(study)
    charged = {0.0: "None of the investment counts in it.", 1.0: "The whole investment counts in it too."}
    weights = "" if downtime_unit(study) == "days" else ", each weighted by its equipment's cost of downtime"
    terms = {
        "cost": f"What holding, shipping, repairs and replacements come to over {days}. "
        + charged.get(charge, f"{100 * charge:g}% of the investment counts in it too.")
        + " A budget is a limit on this.",
        "investment": f"The sum tied up at the outset: all the stock{' and resources' * bool(study.resources)}, "
        "at full price.",
        "downtime": f"The days that machines are down, added up over the fleet and over {days}{weights}.",
    }
    if study.fleet_size:
        terms["availability"] = "The share of the fleet that is up, on average."
    return terms
