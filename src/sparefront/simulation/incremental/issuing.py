"""Who gets a unit of one part when: each shelf's supplies meet its requests, from the top down."""

from sparefront.simulation.incremental.lists import HOUR_SHIFT, NEVER, NUMBER, sort
from sparefront.simulation.incremental.orders import deliver
from sparefront.simulation.incremental.state import (
    DELIVERIES,
    DOWN_DAYS,
    DOWNTIME,
    ENTRIES_A_REMOVAL,
    OWED,
    OWN,
    REPAIRS,
    UNFILLED,
    Record,
    State,
)


def issue(s: State, cell: Record, task: Record) -> float:
    """Gives each removal its hour of issue, and counts the machines' waits.

    Each step gives as much of one supply to one request as both allow. Returns the unit-hours on the shelves times
    their holding factors, less those of shelves that stay as they start.
    """
    entries, keys, target, start, end = s.entries, s.keys, s.target[task.plan, task.part], s.window_start, s.window_end
    free, held = ENTRIES_A_REMOVAL * len(s.removals), 0.0
    for number in range(cell.first_shelf, cell.end_shelf):
        shelf, queues = s.shelves[number], s.queues[number]
        unit_hours = shelf.delivered + _sort_repairs(s, queues[REPAIRS].first)
        own, owed, delivery, repair = queues[OWN].first, queues[OWED].first, queues[DELIVERIES].first, 0
        if shelf.supplier:  # the next plan sends it other deliveries, but the top's purchases stay
            queues[DELIVERIES].first = queues[DELIVERIES].last = shelf.delivered = 0

        ready, in_hand = 0, target[shelf.site] - shelf.missing
        own_lacks, owed_lacks = entries[own].units, entries[owed].units
        while own or owed:
            if not in_hand:
                if entries[delivery].hour <= keys[repair] >> HOUR_SHIFT:
                    ready, in_hand = min(entries[delivery].hour, end), entries[delivery].units
                    delivery = entries[delivery].next
                else:
                    ready, in_hand = keys[repair] >> HOUR_SHIFT, keys[repair] & NUMBER
                    repair += 1
            if entries[own].hour <= max(ready, entries[owed].hour):
                request = entries[own]
                hour, units = max(ready, request.hour), min(in_hand, own_lacks)
                own_lacks -= units
                if not own_lacks:
                    removal = s.removals[request.owner]
                    removal.issued, own = hour, request.next
                    own_lacks = entries[own].units
                    if hour > request.hour and not removal.parent:
                        _count_wait(s, removal, task)
            else:
                request = entries[owed]
                hour, units = max(ready, request.hour), min(in_hand, owed_lacks)
                deliver(s, request.owner, free, hour, units)
                free, owed_lacks = free + 1, owed_lacks - units
                if not owed_lacks:
                    owed = request.next
                    owed_lacks = entries[owed].units
            in_hand -= units
            unit_hours -= units * (end - max(hour, start))
        held += unit_hours * s.holding_factor[shelf.site]
    return held


def _sort_repairs(s: State, entry: int) -> int:
    """Leaves the repairs from this entry on as keys of their ends and units. Returns units x the hours left after.

    A repair begins once the unit has arrived and the part inside it has been issued.
    """
    count = unit_hours = 0
    while entry:
        repair = s.entries[entry]
        removal = s.removals[repair.owner]
        done = min(max(repair.hour, s.removals[removal.child].issued) + removal.repair_hours, s.window_end)
        s.keys[count] = done << HOUR_SHIFT | repair.units
        unit_hours += repair.units * (s.window_end - max(done, s.window_start))
        count, entry = count + 1, repair.next
    s.keys[count] = NEVER << HOUR_SHIFT
    if count > 1:
        sort(s.keys, count)
    return unit_hours


def _count_wait(s: State, demand: Record, task: Record) -> None:
    """Of a machine, from the demand to its issue: in all, at its place, and in each period."""
    hour, period, is_counted = max(demand.hour, s.window_start), demand.period, demand.hour >= s.window_start
    hours = max(demand.issued - hour, 0)
    counts, place, periods = s.counts[task.variant], s.by_place[task.row, demand.place], s.by_period[task.row]
    counts[DOWNTIME] += hours * demand.downtime_weight
    counts[DOWN_DAYS] += hours * demand.criticality
    counts[UNFILLED] += is_counted
    place[0] += hours * demand.downtime_weight
    place[1] += hours * demand.criticality
    place[2] += is_counted
    periods[period, 2] += is_counted
    while hour < demand.issued:
        hours = min(demand.issued, s.period_edges[period + 1]) - hour
        periods[period, 0] += hours * demand.downtime_weight
        periods[period, 1] += hours * demand.criticality
        hour, period = hour + hours, period + 1
