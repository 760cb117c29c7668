"""Units on a shelf, and on their way to one."""

from sparefront.simulation.events.agenda import ARRIVAL, ISSUE, do_this_hour, schedule
from sparefront.simulation.events.counting import hours_left
from sparefront.simulation.events.lists import appended, link_after, new_entry, release, without
from sparefront.simulation.events.native import native
from sparefront.simulation.events.state import NONE, Record, State


@native
def shelf_of(s: State, part: int, site: int) -> Record:
    return s.shelves[part * s.run.sites + site]


@native
def touch(s: State, shelf: Record) -> None:
    """Notes that it must be set back, so that a scenario takes no time for the shelves that it leaves alone."""
    if not shelf.is_touched:
        shelf.is_touched = True
        s.touched[s.run.touched] = shelf.number
        s.run.touched += 1


@native
def add_stock(s: State, shelf: Record, units: int) -> None:
    shelf.on_hand += units
    shelf.unit_hours += units * hours_left(s)


@native
def ask_to_issue(s: State, shelf: Record) -> None:
    if shelf.on_hand and not shelf.will_issue:
        shelf.will_issue = True
        do_this_hour(s, ISSUE, shelf.turn, shelf.number)


@native
def receive(s: State, shelf: Record, units: int) -> None:
    add_stock(s, shelf, units)
    if shelf.waiting or shelf.owed != NONE or shelf.debts != NONE or (shelf.lends and s.parts[shelf.part].wanted):
        ask_to_issue(s, shelf)


@native
def forget_arrived(s: State, shelf: Record, before: int) -> None:
    while shelf.road != NONE and s.entries[shelf.road].hour < before:
        consignment = s.entries[shelf.road]
        shelf.road = without(s, shelf.road, consignment)
        release(s, consignment)


@native
def _note_on_the_road(s: State, shelf: Record, units: int, hour: int) -> None:
    """The road is kept in the order of arrival."""
    forget_arrived(s, shelf, s.run.now)
    consignment = new_entry(s, shelf, units)
    consignment.hour = hour
    if shelf.road == NONE or hour < s.entries[shelf.road].hour:
        appended(s, shelf.road, consignment)
        shelf.road = consignment.number  # in a ring, the place after the last is also the one before the first
        return
    before = s.entries[s.entries[shelf.road].previous]
    while before.hour > hour:
        before = s.entries[before.previous]
    link_after(s, before, consignment)


@native
def send(s: State, shelf: Record, units: int, hours: int) -> None:
    """Good units that reach this shelf in so many hours."""
    arrival = new_entry(s, shelf, units)
    arrival.failure = s.run.first_failure  # their order is of no account
    schedule(s, arrival, ARRIVAL, s.run.now + hours)
    if shelf.borrows:
        _note_on_the_road(s, shelf, units, s.run.now + hours)
