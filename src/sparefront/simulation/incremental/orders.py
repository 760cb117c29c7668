"""Where one part's removals go, and what the sites order. Neither depends on what is on a shelf."""

from typing import Any

from numpy import uint32

from sparefront.model.units import DISCARD, NO_SITE
from sparefront.simulation.incremental.lists import HOUR_SHIFT, append, sort
from sparefront.simulation.incremental.state import (
    DELIVERIES,
    ENTRIES_A_REMOVAL,
    OWED,
    OWN,
    QUEUES,
    REPAIRS,
    SHELVES_A_REMOVAL,
    Record,
    State,
)


def route(s: State, cell: Record, part: int, plan: int) -> int:
    """Follows each broken unit to its repair site, and charges it. Leaves the removals' keys, and returns how many."""
    supplier, level = s.supplier[plan, min(part, s.supplier.shape[1] - 1)], s.level[plan, part]
    shipping = repair = replacement = 0.0
    count = 0
    for number in range(cell.first, cell.end):
        removal = s.removals[number]
        if removal.parent:
            around = s.removals[removal.parent]
            removal.hour, removal.site = around.arrival, around.repaired_at
        removal.repaired_at, removal.issued = NO_SITE, s.window_end
        if removal.site == NO_SITE or removal.hour >= s.window_end:
            continue
        s.keys[count] = removal.hour << HOUR_SHIFT | number
        count += 1

        site, hour, is_sound = removal.site, removal.hour, int(removal.is_sound)
        units = removal.units * (hour >= s.window_start)  # that are charged
        while level != DISCARD:
            if s.echelon[site] >= level and removal.damage < s.success[part, s.echelon[site] - 1, is_sound]:
                removal.repaired_at, removal.arrival = site, min(hour, s.window_end)
                removal.repair_hours = s.repair_hours[part, s.echelon[site] - 1, is_sound]
                repair += units * s.repair_cost[part, s.echelon[site] - 1, is_sound]
                break
            if site == s.top:
                break
            lane = s.lane[site, supplier[site]]
            shipping += units * s.lane_cost[part, lane]
            site, hour = supplier[site], hour + s.lane_hours[part, lane]
        replacement += units * (removal.repaired_at == NO_SITE) * s.unit_price[part]
    cell.shipping, cell.repair, cell.replacement, cell.ordering = shipping, repair, replacement, 0.0
    sort(s.keys, count)
    return count


def place_orders(s: State, cell: Record, part: int, plan: int, scenario: int, count: int) -> None:
    """Fills the shelves' queues. After each removal, its site and those above it order if position <= reorder."""
    supplier = s.supplier[plan, min(part, s.supplier.shape[1] - 1)]
    target, reorder, shelves, queues = s.target[plan, part], s.reorder[plan, part], s.shelves, s.queues
    cell.first_shelf = cell.end_shelf = SHELVES_A_REMOVAL * cell.first
    entry = ENTRIES_A_REMOVAL * cell.first
    _open_shelf(s, cell, s.top, s.shelf_of[s.top], s.lead_hours[part])  # none is open yet, so its supplier is 0
    if len(s.drawn_down):
        top = shelves[cell.first_shelf]
        top.short = top.missing = int(s.drawn_down[scenario, part] * (target[s.top] - reorder[s.top]))

    for turn in range(count):
        number: Any = uint32(s.keys[turn])  # without the hour
        removal = s.removals[number]
        hour, units = removal.hour, removal.units
        while not s.shelf_of[removal.site]:  # a supplier's shelf comes before those that it supplies
            site = removal.site if s.shelf_of[supplier[removal.site]] else supplier[removal.site]
            trip = s.lane_hours[part, s.lane[site, supplier[site]]]
            _open_shelf(s, cell, site, s.shelf_of[supplier[site]], trip)
        if removal.repaired_at != NO_SITE:
            here = s.shelf_of[removal.repaired_at]
            append(s, queues[here, REPAIRS], entry + 1, removal.arrival, units, number)
            shelves[here].short -= units
        here = s.shelf_of[removal.site]
        append(s, queues[here, OWN], entry, hour, units, number)
        entry += 2

        while here:
            shelf = shelves[here]
            shelf.short += units
            if shelf.short < target[shelf.site] - reorder[shelf.site]:
                break
            units, shelf.short, is_counted = shelf.short, 0, hour >= s.window_start
            if shelf.supplier:
                append(s, queues[shelf.supplier, OWED], entry, hour, units, here)
                cell.shipping += is_counted * units * s.lane_cost[part, s.lane[shelf.site, supplier[shelf.site]]]
            else:
                deliver(s, here, entry, hour, units)
                cell.ordering += is_counted * s.order_cost[part]
            here, entry = shelf.supplier, entry + 1
    for number in range(cell.first_shelf, cell.end_shelf):
        s.shelf_of[shelves[number].site] = 0


def deliver(s: State, to: int, entry: int, hour: int, units: int) -> None:
    """Units that leave for a shelf at this hour. Trips take equally long, so its deliveries stay in order."""
    shelf = s.shelves[to]
    arrival = min(hour + shelf.trip, s.window_end)
    append(s, s.queues[to, DELIVERIES], entry, arrival, units, to)
    shelf.delivered += units * (s.window_end - max(arrival, s.window_start))


def _open_shelf(s: State, cell: Record, site: int, supplier: int, trip: int) -> None:
    shelf = s.shelves[cell.end_shelf]
    shelf.site, shelf.supplier, shelf.trip = site, supplier, trip
    shelf.short = shelf.missing = shelf.delivered = 0
    for kind in range(QUEUES):
        s.queues[cell.end_shelf, kind].first = s.queues[cell.end_shelf, kind].last = 0
    s.shelf_of[site] = cell.end_shelf
    cell.end_shelf += 1
