"""Whether a machine with holes is up, and whose hole a unit goes to.

A machine is up while no part has more critical holes than its slack, which is quantity - needed. A shelf serves
first the holes that keep a machine down, then the other holes of machines that are down, and then the rest.
"""

from sparefront.simulation.events.lists import appended, without
from sparefront.simulation.events.native import native
from sparefront.simulation.events.state import NONE, Record, State

URGENT, OF_DOWN_MACHINE, OF_UP_MACHINE = range(3)


@native
def join_queue(s: State, request: Record, queue: int) -> None:
    shelf = s.shelves[request.shelf]
    request.queue = queue
    if queue == URGENT:
        shelf.urgent = appended(s, shelf.urgent, request)
    elif queue == OF_DOWN_MACHINE:
        shelf.of_down_machines = appended(s, shelf.of_down_machines, request)
    else:
        shelf.of_up_machines = appended(s, shelf.of_up_machines, request)


@native
def leave_queue(s: State, request: Record) -> None:
    shelf = s.shelves[request.shelf]
    if request.queue == URGENT:
        shelf.urgent = without(s, shelf.urgent, request)
    elif request.queue == OF_DOWN_MACHINE:
        shelf.of_down_machines = without(s, shelf.of_down_machines, request)
    elif request.queue == OF_UP_MACHINE:
        shelf.of_up_machines = without(s, shelf.of_up_machines, request)


@native
def next_request(s: State, shelf: Record) -> Record:
    """There must be one."""
    if shelf.urgent != NONE:
        return s.entries[shelf.urgent]
    return s.entries[shelf.of_down_machines if shelf.of_down_machines != NONE else shelf.of_up_machines]


@native
def holes_at(s: State, machine: Record, path: int) -> tuple[int, int]:
    """Its empty positions of one part: all of them, and the critical ones."""
    every, critical, number = 0, 0, machine.holes
    while number != NONE:
        hole = s.entries[number]
        if hole.path == path:
            every += 1
            critical += hole.is_critical
        number = hole.next_hole
    return every, critical


@native
def judge_holes(s: State, machine: Record) -> None:
    """Works out what the machine lacks, and puts each of its holes in the right queue."""
    machine.missing, machine.is_curable, machine.waits_for_one_part = 0, True, True
    number = machine.holes
    while number != NONE:
        hole = s.entries[number]
        fitting, part = s.fittings[hole.path], s.shelves[hole.shelf].part
        fitting.counted += hole.is_critical
        if hole.is_critical and fitting.counted > fitting.slack:
            machine.waits_for_one_part &= machine.missing == 0 or machine.waits_for == part
            machine.is_curable &= s.parts[part].cannibalise
            machine.missing += 1
            machine.waits_for = part  # the list ends with the hole that it has had longest
        number = hole.next_hole
    machine.is_curable &= machine.missing > 0

    number = machine.holes
    while number != NONE:
        hole = s.entries[number]
        queue = OF_DOWN_MACHINE if machine.missing else OF_UP_MACHINE
        if hole.is_critical and s.fittings[hole.path].counted > s.fittings[hole.path].slack:
            queue = URGENT
        if queue != hole.queue:
            leave_queue(s, hole)
            join_queue(s, hole, queue)
        number = hole.next_hole

    number = machine.holes
    while number != NONE:
        s.fittings[s.entries[number].path].counted = 0
        number = s.entries[number].next_hole
