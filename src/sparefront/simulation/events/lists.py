"""One pool of entries, and the lists that they stand in. A list is a ring, known by its first entry or NONE."""

from sparefront.simulation.events.native import native
from sparefront.simulation.events.state import NONE, Record, State


class OutOfEntries(Exception):
    """The pool is too small. The evaluator starts again with a larger one."""


@native
def new_entry(s: State, shelf: Record, units: int) -> Record:
    run = s.run
    number = run.free_entry
    if number != NONE:
        run.free_entry = s.entries[number].next
    else:
        number = run.entries_used
        if number == len(s.entries):
            raise OutOfEntries
        run.entries_used += 1
    entry = s.entries[number]
    entry.number, entry.shelf, entry.units = number, shelf.number, units
    return entry


@native
def release(s: State, entry: Record) -> None:
    entry.next = s.run.free_entry
    s.run.free_entry = entry.number


@native
def link_after(s: State, before: Record, entry: Record) -> None:
    entry.previous, entry.next = before.number, before.next
    s.entries[before.next].previous = entry.number
    before.next = entry.number


@native
def appended(s: State, first: int, entry: Record) -> int:
    """The list with this entry at its end."""
    if first == NONE:
        entry.next = entry.previous = entry.number
        return entry.number
    link_after(s, s.entries[s.entries[first].previous], entry)
    return first


@native
def without(s: State, first: int, entry: Record) -> int:
    """The list without this entry."""
    if entry.next == entry.number:
        return NONE
    s.entries[entry.previous].next = entry.next
    s.entries[entry.next].previous = entry.previous
    return entry.next if first == entry.number else first
