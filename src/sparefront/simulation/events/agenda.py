"""What happens next. Later hours have a list each in a calendar, and this hour's tasks stand in a small heap.

So an event costs the same however many others are pending.
"""

import numpy as np

from sparefront.simulation.events.lists import release
from sparefront.simulation.events.native import lowest_bit, native
from sparefront.simulation.events.state import NONE, Record, State

# The kinds of task, in the order in which an hour does them. Its new failures come after AT_REPAIR_SITE.
ARRIVAL, REPAIRED, SWAPPED, AT_REPAIR_SITE, ISSUE, BORROW, CANNIBALISE = range(7)

# A task is one number: its kind, its turn among those of that kind, and its subject (an entry, a shelf or a row).
TURN_SHIFT, KIND_SHIFT = 30, 60
SUBJECT = (1 << TURN_SHIFT) - 1


@native
def push(s: State, task: int) -> None:
    heap, place = s.agenda, s.run.agenda_size
    s.run.agenda_size += 1
    while place and heap[(place - 1) >> 1] > task:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = task


@native
def pop(s: State) -> int:
    heap, size = s.agenda, s.run.agenda_size - 1
    s.run.agenda_size = size
    first, last, place, child = heap[0], heap[size], 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= last:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
    return first


@native
def do_this_hour(s: State, kind: int, turn: int, subject: int) -> None:
    push(s, int(np.int64(kind) << KIND_SHIFT | np.int64(turn) << TURN_SHIFT | np.int64(subject)))


@native
def _make_due(s: State, event: Record) -> None:
    do_this_hour(s, event.kind, event.failure - s.run.first_failure, event.number)


@native
def schedule(s: State, event: Record, kind: int, hour: int) -> None:
    """Events of one kind and hour go by their `failure`. Nothing after the window can count, so it is dropped."""
    event.kind = kind
    if hour == s.run.now:
        _make_due(s, event)
    elif hour < s.run.window_end:
        event.next = s.calendar[hour]
        s.calendar[hour] = event.number
        s.busy_hours[hour >> 5] |= 1 << (hour & 31)
    else:
        release(s, event)


@native
def advance(s: State, latest: int) -> None:
    """Moves the clock to the next hour that has events, or to `latest` if that is sooner."""
    word = s.run.now >> 5
    while word < latest >> 5 and not s.busy_hours[word]:
        word += 1
    hour = min(32 * word + lowest_bit(s.busy_hours[word]), latest) if s.busy_hours[word] else latest
    s.run.now = hour
    number = s.calendar[hour]
    s.calendar[hour] = NONE
    s.busy_hours[hour >> 5] &= ~(1 << (hour & 31))
    while number != NONE:
        _make_due(s, s.entries[number])
        number = s.entries[number].next
