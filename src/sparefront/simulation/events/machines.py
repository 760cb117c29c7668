"""The finite fleet: which machine a failure falls on, and how long each is down.

The machines of a row are alike but for their holes, so they are numbered afresh as they change: first those that are
down, then those that are up with a hole, then the sound ones. A failure draws one of those numbers. Two plans then
lose different failures only as far as they have different numbers of machines down.
"""

from sparefront.simulation.events.agenda import CANNIBALISE, SWAPPED, do_this_hour, schedule
from sparefront.simulation.events.counting import count_down
from sparefront.simulation.events.lists import new_entry
from sparefront.simulation.events.native import native
from sparefront.simulation.events.random_times import CRITICALITY, MACHINE, POSITION, uniform
from sparefront.simulation.events.redundancy import holes_at, judge_holes
from sparefront.simulation.events.state import NONE, Record, State


@native
def listed_machine(s: State, row: Record, place: int) -> Record:
    return s.machines[s.roster[row.first + place]]


@native
def sound_machine(s: State, row: Record) -> Record:
    """Gives one of the row's sound machines a record."""
    machine = s.machines[s.run.machines_used]
    machine.number, machine.row, machine.place = s.run.machines_used, row.number, row.listed
    machine.holes, machine.missing, machine.is_curable = NONE, 0, False
    machine.counted_until, machine.swap_until = 0, -1
    s.roster[row.first + row.listed] = machine.number
    s.run.machines_used += 1
    row.listed += 1
    return machine


@native
def machine_that_fails(s: State, failure: Record) -> int:
    """NONE if the failure does not happen, since its machine is down or its position is empty.

    A machine that stopped within this hour still fails. So it misses as many hours of failures as it is down.
    """
    row, path = s.rows[failure.row], failure.fitting
    place = int(uniform(failure.key, MACHINE) * row.count)
    if place >= row.listed:
        return sound_machine(s, row).number if row.count else NONE
    machine = listed_machine(s, row, place)
    if place < row.down and machine.down_since < s.run.now:
        return NONE
    if uniform(failure.key, POSITION) * s.fittings[path].quantity < holes_at(s, machine, path)[0]:
        return NONE
    return machine.number


@native
def count_waiting(s: State, machine: Record) -> None:
    """Counts its wait for parts up to now. Time that a swap has covered is not counted again."""
    now = float(s.run.now)
    if machine.missing:
        count_down(s, machine.waits_for, machine.row, machine.counted_until, now, 1.0, machine.waits_for_one_part)
    machine.counted_until = max(machine.counted_until, now)


@native
def _move(s: State, row: Record, machine: Record, place: int) -> None:
    other = listed_machine(s, row, place)
    other.place, machine.place = machine.place, place
    s.roster[row.first + other.place], s.roster[row.first + place] = other.number, machine.number


@native
def reassess(s: State, machine: Record) -> None:
    """After any change to its holes, and at the end of a swap."""
    if machine.place == NONE:
        return
    row = s.rows[machine.row]
    count_waiting(s, machine)
    if machine.missing or machine.holes != NONE:
        row.stopped -= machine.missing > 0
        row.curable -= machine.is_curable
        judge_holes(s, machine)
        row.stopped += machine.missing > 0
        row.curable += machine.is_curable
    if row.curable and not row.will_cannibalise:
        row.will_cannibalise = True
        do_this_hour(s, CANNIBALISE, 0, row.number)

    is_down = machine.missing > 0 or machine.swap_until >= s.run.now
    if is_down and machine.place >= row.down:
        _move(s, row, machine, row.down)
        row.down += 1
        machine.down_since = s.run.now
    elif not is_down and machine.place < row.down:
        row.down -= 1
        _move(s, row, machine, row.down)
    if not is_down and machine.holes == NONE:
        row.listed -= 1
        _move(s, row, machine, row.listed)
        machine.place = NONE


@native
def add_hole(s: State, machine: Record, hole: Record) -> None:
    hole.machine, hole.next_hole = machine.number, machine.holes
    machine.holes = hole.number
    s.critical_holes[hole.path, s.rows[machine.row].at] += hole.is_critical
    reassess(s, machine)


@native
def _is_critical(s: State, request: Record) -> bool:
    """The part's criticality is the chance that the hole counts against the machine."""
    criticality = s.parts[s.shelves[request.shelf].part].criticality
    return bool(criticality == 1 or uniform(s.failures[request.failure].key, CRITICALITY) < criticality)


@native
def open_hole(s: State, machine: Record, request: Record) -> None:
    request.is_critical = _is_critical(s, request)
    request.path, request.queue = s.failures[request.failure].fitting, NONE
    add_hole(s, machine, request)


@native
def _swap(s: State, machine: Record, hole: Record) -> None:
    """A machine's swaps run one after another, and go on while it waits for other parts."""
    shelf = s.shelves[hole.shelf]
    hours = s.parts[shelf.part].swap_hours
    if hours and hole.is_critical:
        count_waiting(s, machine)
        count_down(s, shelf.part, machine.row, machine.counted_until, machine.counted_until + hours, 1.0, True)
        machine.swap_until = machine.counted_until = machine.counted_until + hours
        end = new_entry(s, shelf, 0)
        end.machine, end.failure = machine.number, hole.failure
        schedule(s, end, SWAPPED, int(machine.swap_until) + 1)
    reassess(s, machine)


@native
def refit_at_once(s: State, machine: Record, request: Record) -> None:
    """What `open_hole` and then `fill_hole` would do, without the queues."""
    request.is_critical = _is_critical(s, request)
    _swap(s, machine, request)


@native
def fill_hole(s: State, hole: Record) -> None:
    """The machine gets a unit."""
    machine = s.machines[hole.machine]
    if machine.holes == hole.number:
        machine.holes = hole.next_hole
    else:
        before = s.entries[machine.holes]
        while before.next_hole != hole.number:
            before = s.entries[before.next_hole]
        before.next_hole = hole.next_hole
    s.critical_holes[hole.path, s.rows[machine.row].at] -= hole.is_critical
    _swap(s, machine, hole)
