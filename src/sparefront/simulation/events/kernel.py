"""The loop over plans, scenarios and events.

Each hour goes in this order: units arrive and repairs end; broken units reach their repair sites, and their inner
parts come out; the new failures; shelves issue, children first and from the top down; loans; cannibalisation. What
takes no time joins the same hour, at its place in that order.
"""

import numpy as np

from sparefront.model.units import NO_SITE
from sparefront.native.references import by_reference
from sparefront.simulation.breakdowns import FOLDS
from sparefront.simulation.events import agenda
from sparefront.simulation.events.cannibalisation import cannibalise
from sparefront.simulation.events.counting import HOLDING, charge
from sparefront.simulation.events.lists import release, without
from sparefront.simulation.events.loans import borrow
from sparefront.simulation.events.machines import count_waiting, machine_that_fails, reassess
from sparefront.simulation.events.native import native
from sparefront.simulation.events.requests import count_wait, issue, remove
from sparefront.simulation.events.shops import leave_shop, ready_for_repair
from sparefront.simulation.events.state import NONE, Record, State
from sparefront.simulation.events.stock import add_stock, receive, shelf_of, touch


def simulate(state: State, first_scenario: int, last_scenario: int) -> None:
    """Adds these scenarios, up to but without the last, to the sums of each plan."""
    s = by_reference(state)
    for plan in range(len(s.level)):
        _take_plan(s, plan)
        for scenario in range(first_scenario, last_scenario):
            _start(s, scenario)
            _run(s)
            _finish(s)


@native
def _fill(shelf: Record) -> None:
    shelf.on_hand = shelf.position = shelf.target
    shelf.waiting = shelf.unit_hours = 0
    shelf.urgent = shelf.of_down_machines = shelf.of_up_machines = shelf.owed = shelf.debts = shelf.road = NONE
    shelf.is_touched = False


@native
def _take_plan(s: State, plan: int) -> None:
    s.run.plan = plan
    for part in range(len(s.parts)):
        s.parts[part].level = s.level[plan, part]
        for site in range(s.run.sites):
            shelf = shelf_of(s, part, site)
            shelf.target, shelf.reorder = s.target[plan, part, site], s.reorder[plan, part, site]
            _fill(shelf)
            supplier = s.supplier[plan, min(part, s.supplier.shape[1] - 1), site]
            if supplier != NO_SITE:
                lane = s.lane[site, supplier]
                shelf.supplier, shelf.lane_hours = part * s.run.sites + supplier, s.lane_hours[part, lane]
                shelf.lane_cost, shelf.lane_cv = s.lane_cost[part, lane], s.lane_cv[part, lane]


@native
def _start(s: State, scenario: int) -> None:
    run = s.run
    run.now = run.entries_used = run.touched = run.machines_used = 0
    run.free_entry = NONE
    run.first_failure, run.last_failure = s.first_failure[scenario], s.first_failure[scenario + 1]
    for own in range(len(s.breakdowns)):
        breakdown = s.breakdowns[own]
        breakdown.current = breakdown.first + scenario * breakdown.scenario + scenario % FOLDS * breakdown.fold
    for part in range(s.drawn_down.shape[1]):
        if s.drawn_down[scenario, part]:
            shelf = shelf_of(s, part, run.top)
            used = int(s.drawn_down[scenario, part] * (shelf.target - shelf.reorder))
            touch(s, shelf)
            add_stock(s, shelf, -used)
            shelf.position -= used


@native
def _run(s: State) -> None:
    run, number = s.run, s.run.first_failure
    while run.now < run.window_end:
        next_failure = min(s.failures[number].hour, run.window_end) if number < run.last_failure else run.window_end
        if run.agenda_size and (next_failure > run.now or s.agenda[0] >> agenda.KIND_SHIFT < agenda.ISSUE):
            _do(s, agenda.pop(s))
        elif next_failure > run.now:
            agenda.advance(s, next_failure)
        else:
            failure = s.failures[number]
            machine = machine_that_fails(s, failure) if run.finite_fleet else NONE
            if machine != NONE or not run.finite_fleet:
                remove(s, number, min(int(failure.depth), 1), failure.site, machine)
            number += 1


@native
def _do(s: State, task: int) -> None:
    kind, subject = task >> agenda.KIND_SHIFT, task & agenda.SUBJECT
    if kind == agenda.ISSUE:
        issue(s, s.shelves[subject])
    elif kind == agenda.BORROW:
        borrow(s, s.shelves[subject])
    elif kind == agenda.CANNIBALISE:
        cannibalise(s, s.rows[subject])
    else:
        event = s.entries[subject]
        shelf = s.shelves[event.shelf]
        if kind == agenda.SWAPPED:
            reassess(s, s.machines[event.machine])
        elif kind != agenda.AT_REPAIR_SITE:
            receive(s, shelf, event.units)
            if kind == agenda.REPAIRED and shelf.shop != NONE:
                leave_shop(s, shelf.shop, event.units)
        elif event.step < s.failures[event.failure].depth:
            # With the types of the other call, so that it is compiled only once.
            remove(s, np.int64(event.failure), event.step + 1, shelf.site, np.int64(NONE))  # type: ignore[arg-type]
        else:
            ready_for_repair(s, event)
            return
        release(s, event)


@native
def _finish(s: State) -> None:
    """Counts whatever still waits at the end of the window, and sets back all that the scenario has changed."""
    for place in range(s.run.touched):
        shelf = s.shelves[s.touched[place]]
        charge(s, HOLDING, shelf.part, shelf.unit_hours * shelf.holding_cost)
        while shelf.urgent != NONE and not s.run.finite_fleet:
            request = s.entries[shelf.urgent]
            if request.step <= 1:
                count_wait(s, request)
            shelf.urgent = without(s, shelf.urgent, request)
        if shelf.shop != NONE:
            s.shops[shelf.shop].busy, s.shops[shelf.shop].queue = 0, NONE
        s.parts[shelf.part].wanted = 0
        _fill(shelf)
    for number in range(s.run.machines_used):
        machine = s.machines[number]
        row, hole = s.rows[machine.row], machine.holes
        row.down = row.listed = row.stopped = row.curable = 0
        count_waiting(s, machine)
        while hole != NONE:
            s.critical_holes[s.entries[hole].path, row.at] = 0
            hole = s.entries[hole].next_hole
