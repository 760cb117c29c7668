"""The answer in a few plain sentences."""

import polars as pl

from sparefront.analysis.choice import Row
from sparefront.analysis.costs import owns_anything
from sparefront.analysis.findings import Findings
from sparefront.analysis.marks import BALANCED, CURRENT, SAME_COST, SAME_DOWNTIME, USABLE_AVAILABILITY, usable_plans
from sparefront.model.schema import IMPLIED_EQUIPMENT
from sparefront.model.study import Study
from sparefront.report.sections import sections_of
from sparefront.report.wording import amount, downtime_unit, has_repairs, part_labels, percent, window
from sparefront.tables.findings import counted

_NAMES_IN_TITLE = 3


def title(study: Study) -> str:
    names = study.tables["parts"].sort("part")[study.equipment].filter(pl.col("part") != IMPLIED_EQUIPMENT)
    subject = "Spares and repair levels" if has_repairs(study) else "Spares"
    if not 0 < len(names) == len(study.equipment) <= _NAMES_IN_TITLE:
        return f"{subject} for {counted(len(study.spares), 'part')}"
    *first, last = names["name"].fill_null(names["part"].str.replace(r"^\d+$", "equipment $0"))
    return f"{subject} for " + (f"{', '.join(first)} and {last}" if first else last)


def scope(study: Study) -> str:
    fleet = [counted(study.fleet_size, "machine")] if study.fleet_size else []
    sizes = ", ".join([*fleet, counted(len(study.spares), "part"), counted(len(study.sites), "site")])
    return (
        f"{sizes}. Figures are means over {study.settings.validation_scenarios:,} simulated runs of {window(study)} "
        "that the search never saw. Money is in the currency of the tables."
    )


def answer(found: Findings) -> list[str]:
    """Paragraphs: the plan to start from, the range of choice, today's plan if there is one, and the sections' own."""
    study, balanced = found.study, found.marked[BALANCED]
    opening = "One plan beats all others: it" if len(found.front) == 1 else f"A balanced plan, {balanced['plan']},"
    outlay = f"takes an investment of {amount(balanced['investment'])}"
    if owns_anything(study):
        outlay = f"takes a purchase of {amount(balanced['purchase'])}" if balanced["purchase"] else "needs no purchase"
    paragraphs = [
        f"{opening} costs {amount(balanced['cost'])} over {window(study)}, {outlay} and {_gives(study, balanced)}.",
        " ".join(filter(None, [_why_balanced(found.front), _largest_driver(found, balanced)])),
        _range(study, found.front),
        _today(found) if CURRENT in found.marked else "",
        *(paragraph for section in sections_of(found).values() for paragraph in section.answer(found)),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def _gives(study: Study, plan: Row) -> str:
    """Downtime, after the availability or, without a fleet table, the fill rate."""
    if plan["availability"] is not None:
        return f"gives {percent(plan['availability'])} availability, with {_downtime(study, plan)}"
    if plan["fill_rate"]:
        return f"meets {percent(plan['fill_rate'])} of demands at once, with {_downtime(study, plan)}"
    return f"leaves {_downtime(study, plan)}"


def _briefly(study: Study, plan: Row) -> str:
    """Availability alone, unless there is none or it is too near either end to say much."""
    if 0 < (plan["availability"] or 0) < 0.9999:
        return f"gives {percent(plan['availability'])} availability"
    return f"leaves {_downtime(study, plan)}"


def _downtime(study: Study, plan: Row) -> str:
    if not plan["downtime"]:
        return "no downtime in these runs"
    return f"{amount(plan['downtime'])} {downtime_unit(study)} of downtime"


def _costs(study: Study, plan: Row) -> str:
    outlay = "purchase" if owns_anything(study) else "investment"
    return f"costs {amount(plan['cost'])} ({outlay} {amount(plan[outlay])})"


def _range(study: Study, front: pl.DataFrame) -> str:
    if len(front) == 1:
        return ""
    first, last = front.row(0, named=True), front.row(-1, named=True)
    return (
        f"There are {len(front):,} plans to choose from. "
        f"The cheapest {_costs(study, first)} and {_briefly(study, first)}. "
        f"The dearest {_costs(study, last)} and {_briefly(study, last)}."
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


def _today(found: Findings) -> str:
    study = found.study
    today, same_cost, same_downtime = (found.marked.get(mark) for mark in (CURRENT, SAME_COST, SAME_DOWNTIME))
    assert today is not None
    sentences = [f"The current plan {_costs(study, today)} and {_briefly(study, today)}."]
    if same_cost and same_cost["downtime"] < today["downtime"] * (1 - 1e-9):
        cut = amount(100 * (1 - same_cost["downtime"] / today["downtime"]))
        costs = _costs(study, same_cost)
        sentences.append(f"For no more cost, {same_cost['plan']} has {cut}% less downtime; it {costs}.")
    else:
        sentences.append("No plan found has less downtime for that cost.")
    if same_downtime and same_downtime["cost"] < today["cost"] * (1 - 1e-9):
        saved, costs = amount(today["cost"] - same_downtime["cost"]), _costs(study, same_downtime)
        sentences.append(f"With no more downtime, {same_downtime['plan']} {costs}, saving {saved}.")
    else:
        sentences.append("No plan found matches its downtime for less.")
    return " ".join(sentences)
