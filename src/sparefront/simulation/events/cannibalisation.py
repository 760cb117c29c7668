"""Moves units between the machines of one equipment at one base, for as long as that puts one more of them up.

A unit that moves one way is a hole that moves the other. The hole keeps its request, so no shelf notices.
"""

from sparefront.simulation.events.counting import CANNIBALISATIONS, REPAIR, charge
from sparefront.simulation.events.machines import add_hole, fill_hole, listed_machine, sound_machine
from sparefront.simulation.events.native import native
from sparefront.simulation.events.redundancy import URGENT, holes_at
from sparefront.simulation.events.state import NONE, Record, State


@native
def _has_room(s: State, row: Record, path: int) -> bool:
    """Whether the row's H critical holes of one part fit if only S - 1 of its N machines are stopped:

    H <= (S - 1) x quantity + (N - S + 1) x slack. It is the same whichever machine is put up.
    """
    fitting, stopped = s.fittings[path], row.stopped - 1
    return s.critical_holes[path, row.at] <= stopped * fitting.quantity + (row.count - stopped) * fitting.slack


@native
def _units_to_give(s: State, donor: Record, path: int) -> int:
    """A stopped machine can give all that it has, and any other what it does not need."""
    every, critical = holes_at(s, donor, path)
    fitted = s.fittings[path].quantity - every
    return fitted if donor.missing else min(fitted, s.fittings[path].slack - critical)


@native
def _has_donors(s: State, row: Record, machine: Record, path: int) -> bool:
    slack = s.fittings[path].slack
    lacking = holes_at(s, machine, path)[1] - slack - (row.count - row.listed) * slack
    for place in range(row.listed):
        if lacking <= 0:
            break
        if place != machine.place:
            lacking -= _units_to_give(s, listed_machine(s, row, place), path)
    return lacking <= 0


@native
def _machine_to_put_up(s: State, row: Record) -> int:
    """Of those that can be put up, the one that takes the fewest moves; NONE if there is none."""
    best = NONE
    for place in range(row.down - 1, -1, -1):
        machine = listed_machine(s, row, place)
        if not machine.is_curable or (best != NONE and machine.missing >= s.machines[best].missing):
            continue
        is_possible, number = True, machine.holes
        while number != NONE:
            hole = s.entries[number]
            if hole.queue == URGENT and not _has_room(s, row, hole.path):
                return NONE
            number = hole.next_hole
        number = machine.holes
        while is_possible and number != NONE:
            hole = s.entries[number]
            is_possible = hole.queue != URGENT or _has_donors(s, row, machine, hole.path)
            number = hole.next_hole
        if is_possible:
            best = machine.number
            if machine.missing == 1:
                break
    return best


@native
def _donor(s: State, row: Record, machine: Record, path: int) -> Record:
    """A machine that is down, if one has the unit."""
    for place in range(row.listed):
        donor = listed_machine(s, row, place)
        if place != machine.place and _units_to_give(s, donor, path) > 0:
            return donor
    return sound_machine(s, row)


@native
def cannibalise(s: State, row: Record) -> None:
    while row.curable:
        number = _machine_to_put_up(s, row)
        if number == NONE:
            break
        machine = s.machines[number]
        while machine.missing:
            hole = s.entries[machine.holes]
            while hole.queue != URGENT:
                hole = s.entries[hole.next_hole]
            donor, part = _donor(s, row, machine, hole.path), s.shelves[hole.shelf].part
            fill_hole(s, hole)
            add_hole(s, donor, hole)
            charge(s, REPAIR, part, s.parts[part].cannibalise_cost)
            charge(s, CANNIBALISATIONS, part, 1.0)
    row.will_cannibalise = False
