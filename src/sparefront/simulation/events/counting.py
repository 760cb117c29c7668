"""Adds what happens within the window to the sums of every breakdown."""

from sparefront.model.units import HOURS_A_DAY
from sparefront.simulation.events.native import native
from sparefront.simulation.events.state import COUNTED, Record, State

HOLDING, SHIPPING, REPAIR, REPLACEMENT, ORDERING, DEMANDS, FILLED, LOANS, CANNIBALISATIONS = map(
    COUNTED.index,
    ("holding", "shipping", "repair", "replacement", "ordering", "demands", "filled", "loans", "cannibalisations"),
)
_DOWNTIME, _DOWN_DAYS, _SOLE_DOWNTIME = map(COUNTED.index, ("downtime", "down_days", "sole_downtime"))


@native
def hours_left(s: State) -> int:
    """Of the window. A count that changes by n now changes its integral over the window by n times this."""
    return s.run.window_end - max(s.run.now, s.run.window_start)


@native
def charge(s: State, tally: int, part: int, amount: float) -> None:
    """A cost or a count that belongs to a part, and to no base, equipment or period."""
    if s.run.now >= s.run.window_start:
        for own in range(len(s.breakdowns)):
            s.sums[s.run.plan, s.breakdowns[own].current + s.part_group[own, part], tally] += amount


@native
def _period(s: State, hour: float) -> int:
    period = 0
    while s.period_edges[period + 1] <= hour:
        period += 1
    return period


@native
def _group(s: State, own: int, part: int, row: int) -> int:
    return s.breakdowns[own].current + s.part_group[own, part] + s.row_group[own, row]


@native
def count_demand(s: State, tally: int, part: int, failure: Record) -> None:
    """One for DEMANDS or FILLED, at the hour of the failure."""
    if failure.hour >= s.run.window_start:
        for own in range(len(s.breakdowns)):
            group, stride = _group(s, own, part, failure.row), s.breakdowns[own].period
            s.sums[s.run.plan, group + (stride * _period(s, failure.hour) if stride else 0), tally] += 1


@native
def _add_hours(s: State, group: int, row: int, hours: float, is_sole: bool) -> None:
    plan, days = s.run.plan, hours / HOURS_A_DAY
    s.sums[plan, group, _DOWN_DAYS] += days
    s.sums[plan, group, _DOWNTIME] += days * s.rows[row].downtime_cost
    s.sums[plan, group, _SOLE_DOWNTIME] += days * s.rows[row].downtime_cost * is_sole


@native
def count_down(s: State, part: int, row: int, start: float, end: float, weight: float, is_sole: bool) -> None:
    """A machine of this row is down for this part from `start` to `end`. `is_sole`: for no other part."""
    start, end = max(start, float(s.run.window_start)), min(end, float(s.run.window_end))
    if start >= end:
        return
    for own in range(len(s.breakdowns)):
        group, stride = _group(s, own, part, row), s.breakdowns[own].period
        if not stride:
            _add_hours(s, group, row, weight * (end - start), is_sole)
            continue
        for period in range(_period(s, start), len(s.period_edges) - 1):
            hours = min(end, s.period_edges[period + 1]) - max(start, s.period_edges[period])
            if hours < 0:
                break
            _add_hours(s, group + stride * period, row, weight * hours, is_sole)


@native
def count_swap(s: State, part: int, failure: Record, hours: float) -> None:
    """Without a finite fleet a swap counts whole, at the hour of its failure."""
    if failure.hour >= s.run.window_start:
        for own in range(len(s.breakdowns)):
            group, stride = _group(s, own, part, failure.row), s.breakdowns[own].period
            _add_hours(s, group + (stride * _period(s, failure.hour) if stride else 0), failure.row, hours, True)
