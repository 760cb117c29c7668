"""The answer in a few plain sentences."""

import polars as pl

from sparefront.analysis.choice import Row
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import BALANCED, CURRENT, SAME_COST, SAME_DOWNTIME, USABLE_AVAILABILITY, usable_plans
from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.model.study import Study
from sparefront.report.sections import sections_of
from sparefront.report.wording import amount, downtime_unit, part_labels, percent, window
from sparefront.tables.findings import counted

_NAMES_IN_TITLE = 3


def title(study: Study) -> str:
    names = study.tables["parts"].sort("part")[study.equipment].filter(pl.col("part") != IMPLIED_EQUIPMENT)
    if not 0 < len(names) == len(study.equipment) <= _NAMES_IN_TITLE:
        return f"Spares and repair levels for {counted(len(study.spares), 'part')}"
    *first, last = names["name"].fill_null(names["part"].str.replace(r"^\d+$", "equipment $0"))
    return "Spares and repair levels for " + (f"{', '.join(first)} and {last}" if first else last)


def scope(study: Study) -> str:
    fleet = [counted(study.fleet_size, "machine")] if study.fleet_size else []
    sizes = ", ".join([*fleet, counted(len(study.spares), "part"), counted(len(study.sites), "site")])
    return (
        f"{sizes}. Figures are means over {study.settings.validation_scenarios:,} simulated runs of {window(study)} "
        "that the search never saw. Money is in the currency of the tables."
    )


def answer(found: Findings) -> list[str]:
    """Paragraphs: the plan to start from, the range of choice, and today's plan if there is one."""
    unit, balanced = downtime_unit(found.study), found.marked[BALANCED]
    opening = "One plan beats all others: it" if len(found.front) == 1 else f"A balanced plan, {balanced['plan']},"
    paragraphs = [
        f"{opening} costs {amount(balanced['cost'])} over {window(found.study)}, takes an investment of "
        f"{amount(balanced['investment'])} and {_gives(balanced, unit)}.",
        " ".join(filter(None, [_why_balanced(found.front), _largest_driver(found, balanced)])),
        _range(found.front, unit),
        _today(found, unit) if CURRENT in found.marked else "",
        *(paragraph for section in sections_of(found).values() for paragraph in section.answer(found)),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def _briefly(plan: Row, unit: str) -> str:
    """Availability alone, unless it is too near either end to say much."""
    if 0 < (plan["availability"] or 0) < 0.9999:
        return f"gives {percent(plan['availability'])} availability"
    return _gives(plan | {"availability": None}, unit)


def _gives(plan: Row, unit: str) -> str:
    downtime = f"{amount(plan['downtime'])} {unit} of downtime" if plan["downtime"] else "no downtime in these runs"
    if plan["availability"] is None:
        return f"leaves {downtime}"
    return f"gives {percent(plan['availability'])} availability, with {downtime}"


def _costs(plan: Row) -> str:
    return f"costs {amount(plan['cost'])} (investment {amount(plan['investment'])})"


def _range(front: pl.DataFrame, unit: str) -> str:
    if len(front) == 1:
        return ""
    first, last = front.row(0, named=True), front.row(-1, named=True)
    return (
        f"There are {len(front):,} plans to choose from. The cheapest {_costs(first)} and {_briefly(first, unit)}. "
        f"The dearest {_costs(last)} and {_briefly(last, unit)}."
    )


def _why_balanced(front: pl.DataFrame) -> str:
    if len(front) < 3:
        return ""
    some = len(usable_plans(front)) < len(front)
    among = f"Among the plans with at least {USABLE_AVAILABILITY:.0%} availability, it" if some else "It"
    return f"{among} marks the point of diminishing returns."


def _largest_driver(found: Findings, plan: Row) -> str:
    if not plan["downtime"]:
        return ""
    downtime = found.analysis("drivers_by_part", [plan["plan"]])["downtime"].to_numpy()
    share, part = 100 * downtime.max() / plan["downtime"], part_labels(found.study)[downtime.argmax()]
    return f"Part {part} causes more of its downtime than any other: {share:.{0 if share >= 10 else 1}f}%."


def _today(found: Findings, unit: str) -> str:
    today, same_cost, same_downtime = (found.marked.get(mark) for mark in (CURRENT, SAME_COST, SAME_DOWNTIME))
    assert today is not None
    sentences = [f"The current plan {_costs(today)} and {_briefly(today, unit)}."]
    if same_cost and same_cost["downtime"] < today["downtime"] * (1 - 1e-9):
        cut = amount(100 * (1 - same_cost["downtime"] / today["downtime"]))
        sentences.append(f"For no more cost, {same_cost['plan']} has {cut}% less downtime; it {_costs(same_cost)}.")
    else:
        sentences.append("No plan found has less downtime for that cost.")
    if same_downtime and same_downtime["cost"] < today["cost"] * (1 - 1e-9):
        saved = amount(today["cost"] - same_downtime["cost"])
        sentences.append(f"With no more downtime, {same_downtime['plan']} {_costs(same_downtime)}, saving {saved}.")
    else:
        sentences.append("No plan found matches its downtime for less.")
    return " ".join(sentences)
