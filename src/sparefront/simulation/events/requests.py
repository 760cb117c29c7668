"""A removal asks a shelf for good units, and the shelf issues them: to its own requests first, then to what it owes."""

from sparefront.simulation.events.counting import DEMANDS, FILLED, count_demand, count_down, count_swap
from sparefront.simulation.events.lists import new_entry, release, without
from sparefront.simulation.events.loans import ask_to_borrow, give_back, offer
from sparefront.simulation.events.machines import fill_hole, open_hole, refit_at_once
from sparefront.simulation.events.native import native
from sparefront.simulation.events.redundancy import URGENT, join_queue, leave_queue, next_request
from sparefront.simulation.events.routes import review, send_for_repair, ship
from sparefront.simulation.events.shops import ready_for_repair
from sparefront.simulation.events.state import NONE, Record, State
from sparefront.simulation.events.stock import add_stock, ask_to_issue, shelf_of, touch


@native
def count_wait(s: State, request: Record) -> None:
    """Without a finite fleet, each failure keeps one more machine down until now."""
    failure, part = s.failures[request.failure], s.shelves[request.shelf].part
    count_down(s, part, failure.row, float(failure.hour), float(s.run.now), s.parts[part].criticality, True)


@native
def _serve(s: State, request: Record) -> None:
    """It has its last unit. So a machine stops waiting, or the repair of the part around it can begin."""
    failure, shelf = s.failures[request.failure], s.shelves[request.shelf]
    if request.step > 1:
        request.step -= 1
        request.shelf = shelf_of(s, s.part_at[failure.path, request.step], shelf.site).number
        request.units = request.unit = 1
        ready_for_repair(s, request)
        return
    if request.step and failure.hour == s.run.now:
        count_demand(s, FILLED, shelf.part, failure)
    if request.machine != NONE:
        fill_hole(s, request)
    elif failure.hour < s.run.now:
        count_wait(s, request)
    release(s, request)


@native
def _add_waiting(s: State, shelf: Record, units: int) -> None:
    shelf.waiting += units
    if shelf.borrows:
        s.parts[shelf.part].wanted += units


@native
def remove(s: State, number: int, step: int, site: int, machine: int) -> None:
    """The part at this step of a failure's path comes out here. Step 0 is the equipment itself.

    In a finite fleet, the first part comes off `machine`. Otherwise the machine is NONE.
    """
    failure = s.failures[number]
    shelf = shelf_of(s, s.part_at[failure.path, step], site)
    part, units = s.parts[shelf.part], int(failure.units) if step == failure.depth else 1
    touch(s, shelf)
    if step == 1:
        count_demand(s, DEMANDS, shelf.part, failure)
        if part.swap_hours and machine == NONE:
            count_swap(s, shelf.part, failure, part.swap_hours * part.criticality)

    request = new_entry(s, shelf, units)
    request.failure, request.step, request.machine = number, step, machine
    is_last_of_hour = number + 1 == s.run.last_failure or s.failures[number + 1].hour > s.run.now
    if not shelf.waiting and shelf.on_hand >= units and (machine == NONE or is_last_of_hour):
        # Nothing later in this hour could come before it, so it need not wait for the shelf's turn.
        add_stock(s, shelf, -units)
        if machine != NONE:
            refit_at_once(s, s.machines[machine], request)
            request.machine = NONE
        _serve(s, request)
    else:
        if machine == NONE:
            join_queue(s, request, URGENT)
        else:
            open_hole(s, s.machines[machine], request)
        _add_waiting(s, shelf, units)
        ask_to_issue(s, shelf)
        if shelf.borrows and shelf.waiting > shelf.on_hand:
            ask_to_borrow(s, shelf)

    shelf.position -= units
    send_for_repair(s, shelf, number, step, units)
    review(s, shelf, number, step)


@native
def issue(s: State, shelf: Record) -> None:
    shelf.will_issue = False
    while shelf.on_hand and shelf.waiting:
        request = next_request(s, shelf)
        units = min(shelf.on_hand, request.units)
        add_stock(s, shelf, -units)
        _add_waiting(s, shelf, -units)
        request.units -= units
        if not request.units:
            leave_queue(s, request)
            _serve(s, request)
    while shelf.on_hand and shelf.owed != NONE:
        order = s.entries[shelf.owed]
        units = min(shelf.on_hand, order.units)
        add_stock(s, shelf, -units)
        ship(s, order, units)
        if not order.units:
            shelf.owed = without(s, shelf.owed, order)
            release(s, order)
    if shelf.debts != NONE:
        give_back(s, shelf)
    if shelf.lends and shelf.on_hand and s.parts[shelf.part].wanted:
        offer(s, shelf)
