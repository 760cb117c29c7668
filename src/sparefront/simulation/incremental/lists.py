"""Queues of entries, and sorting. An hour and a number are sorted as one key: hour << HOUR_SHIFT | number."""

from sparefront.model.units import Ints
from sparefront.simulation.incremental.state import Record, State

HOUR_SHIFT, NUMBER = 32, (1 << 32) - 1
NEVER = 1 << 30  # the hour of entry 0, which ends every queue


def append(s: State, queue: Record, number: int, hour: int, units: int, owner: int) -> None:
    """Fills the entry of this number, and puts it last in the queue."""
    entries = s.entries
    entries[queue.last].next = number
    entry = entries[number]
    entry.hour, entry.units, entry.owner, entry.next = hour, units, owner, 0
    queue.first, queue.last = queue.first or number, number


def sort(keys: Ints, count: int) -> None:
    """The first so many, by Shell's method (Knuth, volume 3, algorithm 5.2.1D). Short lists take one pass."""
    gap = 1
    while 64 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for last in range(gap, count):
            key, place = keys[last], last
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3
