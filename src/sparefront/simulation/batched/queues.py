"""Supplies and requests of any number of units, and how one stage's sites match them.

An entry is one 64-bit integer that sorts by site, then hour, then amount. So a lot of 50,000 is one entry, like a
lot of 1, and the work of matching grows with the entries and not with the units.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sparefront.simulation.batched.columns import put, read, repeat, settle, sort, take, write
from sparefront.simulation.batched.shelves import Window

NOTHING = 2**63 - 1  # sorts after every entry
_HOUR_SHIFT, _SITE_SHIFT = 32, 53
_AMOUNT, _HOUR = (1 << _HOUR_SHIFT) - 1, (1 << (_SITE_SHIFT - _HOUR_SHIFT)) - 1


def entry(site: Array | int, hour: Array | int, amount: Array | int) -> Array:
    site, hour, amount = (jnp.asarray(part, jnp.int64) for part in (site, hour, amount))
    return (site << _SITE_SHIFT) | (hour << _HOUR_SHIFT) | amount


def site_of(entries: Array) -> Array:
    return (entries >> _SITE_SHIFT).astype(jnp.int32)


def hour_of(entries: Array) -> Array:
    return ((entries >> _HOUR_SHIFT) & _HOUR).astype(jnp.int32)


def amount_of(entries: Array) -> Array:
    return entries & _AMOUNT


class Queue(NamedTuple):
    """A list of entries whose length differs from column to column."""

    rows: Array  # [row, column]
    length: Array  # [column]

    def add(self, entries: Array, wanted: Array) -> "Queue":
        return Queue(put(self.rows, self.length, entries, wanted), self.length + wanted)

    def at(self, place: Array, wanted: Array) -> Array:
        """The entry at each column's place; NOTHING past its end, or where it is not wanted."""
        wanted = settle(wanted & (place < self.length))
        return jnp.where(wanted, take(self.rows, place, wanted), NOTHING)

    def sorted(self) -> "Queue":
        longest = self.length.max()

        def pad_and_compare(row: Array, state: tuple[Array, ...]) -> tuple[Array, ...]:
            rows, before, is_unsorted = state
            here = settle(jnp.where(row < self.length, read(rows, row), NOTHING))
            return write(rows, row, here), here, is_unsorted | (here < before)

        zero = jnp.zeros_like(self.rows[0])
        start: tuple[Array, ...] = self.rows, zero, zero.astype(jnp.int32)
        rows, _, is_unsorted = repeat(longest, pad_and_compare, start)
        return Queue(sort(rows, 0, longest * is_unsorted.max()), self.length)


class Stage(NamedTuple):
    """One stage's lists. A request's entry has, in place of an amount, the row of its details."""

    supplies: Queue  # the stock at hour 0, repairs, and what the stage above sends or the top buys
    own: Queue  # requests of the site's own removals
    owed: Queue | None  # orders from the sites below; None where there are no such sites
    # [row, column] entries. Of an own request: 0, the removal's row, units. Of an order: its site, the trip, units.
    details: Array


class _Matching(NamedTuple):
    """The entries in hand [column], with the amounts that are left of them, and the places of the next ones."""

    supply: Array
    next_supply: Array
    requests: list[Array]  # own, then owed if there are any
    details: list[Array]
    next_request: list[Array]


# Holding factors [column] of sites [column].
Factor = Callable[[Array], Array]


def issue_lots(
    stage: Stage, below: Queue | None, issued: Array, window: Window, factor: Factor, factor_below: Factor
) -> tuple[Queue | None, Array, Array]:
    """Hands out each site's supplies in order of time: to its oldest own request, or else to the oldest order.

    Each step gives as much of one supply to one request as both allow, and so uses up at least one of the two. All
    the lists must be sorted. Returns `below` with what was sent there, `issued` [row, column] with the hour at which
    each own request got its last unit, and the weighted unit-hours [column] that this adds to the shelves.
    """
    queues = [stage.own] if stage.owed is None else [stage.own, stage.owed]
    first = jnp.zeros_like(stage.own.length)

    def details_of(request: Array) -> Array:
        return take(stage.details, amount_of(request), request != NOTHING)

    def step(state: tuple[Any, ...]) -> tuple[Any, ...]:
        now, below, issued, held = state
        own, owed = now.requests[0], now.requests[-1]
        site = site_of(jnp.minimum(own, owed))
        is_waiting, has_supply = jnp.minimum(own, owed) != NOTHING, site_of(now.supply) == site
        is_left_over = is_waiting & (site_of(now.supply) < site)  # of a site whose requests have all been met
        is_issue = is_waiting & ~is_left_over
        # A request that no supply will meet waits until the window has ended.
        ready = jnp.where(has_supply, hour_of(now.supply), window.end)
        # The site is an entry's highest part, so a request of a later site never wins. A tie goes to the own request.
        is_own = own <= jnp.maximum(entry(site, ready, 0), owed) | _AMOUNT
        request, details = (jnp.where(is_own, pair[0], pair[-1]) for pair in (now.requests, now.details))
        wanted = amount_of(details)
        units = jnp.where(is_issue, jnp.where(has_supply, jnp.minimum(amount_of(now.supply), wanted), wanted), 0)
        is_met, is_used_up = is_issue & (units == wanted), is_left_over | has_supply & (units == amount_of(now.supply))
        hour, supply = jnp.maximum(ready, hour_of(request)), now.supply - jnp.where(has_supply, units, 0)
        site, is_own, is_met, is_used_up, hour, units, details, supply = settle(
            (site * is_issue, is_own, is_met, is_used_up & is_waiting, hour, units, details, supply)
        )

        issued = put(issued, hour_of(details), hour, is_own & is_met)
        held -= units.astype(float) * window.hours_after(hour) * factor(site)
        if below is not None:
            arrival = hour + hour_of(details)
            is_sent = ~is_own & (units > 0) & (arrival < window.end)
            below = below.add(entry(site_of(details), arrival, units), is_sent)
            gained = jnp.where(is_sent, units, 0).astype(float) * window.hours_after(arrival)
            held += gained * factor_below(settle(site_of(details) * is_sent))

        served = [is_own, ~is_own][: len(queues)]
        following = [
            queue.at(place, is_met & mine) for queue, place, mine in zip(queues, now.next_request, served, strict=True)
        ]
        request = jnp.minimum(following[0], following[-1])
        details = jnp.where(is_met, details_of(settle(request)), details - units)
        after = _Matching(
            jnp.where(is_used_up, stage.supplies.at(now.next_supply, is_used_up), supply),
            now.next_supply + is_used_up,
            [jnp.where(mine & is_met, request, old) for mine, old in zip(served, now.requests, strict=True)],
            [jnp.where(mine, details, old) for mine, old in zip(served, now.details, strict=True)],
            [place + (mine & is_met) for mine, place in zip(served, now.next_request, strict=True)],
        )
        return after, below, issued, held

    def any_waiting(state: tuple[Any, ...]) -> Array:
        return jnp.minimum(state[0].requests[0], state[0].requests[-1]).min() != NOTHING

    supply, *requests = (jnp.where(queue.length > 0, queue.rows[0], NOTHING) for queue in (stage.supplies, *queues))
    start = _Matching(supply, first + 1, requests, [details_of(own) for own in requests], [first + 1] * len(queues))
    return lax.while_loop(any_waiting, step, (start, below, issued, first.astype(float)))[1:]
