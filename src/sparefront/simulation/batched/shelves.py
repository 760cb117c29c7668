"""One part in one scenario under one plan: who orders what, and who is issued a unit when.

Each column is one such case and each row one removal. Removals and orders never depend on a shelf, so the orders are
worked out first, from the bases up, and then the issues, from the top down. A removal causes at most one request and
one supply at each stage, so no list is longer than the removals.

Hours on a shelf are counted as the difference from a shelf that stays at its target.
"""

from functools import reduce
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from sparefront.simulation.batched.columns import choose, only_at, put, read, repeat, settle, take, write

BASE, HUB, TOP, NOWHERE = range(4)  # stages; NOWHERE for a part that is not removed, or is scrapped
BLANK = -1


class Policy(NamedTuple):
    """A stage's stock, [site, column]."""

    target: Array
    batch: Array  # target - reorder
    wait: Array  # hours from the supplier's issue, or from the top's order, until a unit is here


class Window(NamedTuple):
    start: Array
    end: Array  # later hours are cut to this one, which changes nothing before it

    def hours_after(self, hour: Array) -> Array:
        return self.end - hour.clip(self.start, self.end)

    def holds(self, hour: Array) -> Array:
        return (hour >= self.start) & (hour < self.end)


class Keys(NamedTuple):
    """Packs a site, an hour and a tag into one integer, which sorts by them in that order."""

    hour_bits: Array
    tag_bits: Array | int

    def pack(self, site: Array | int, hour: Array | int, tag: Array | int = 0) -> Array:
        return (((site << self.hour_bits) | hour) << self.tag_bits) | tag

    def site(self, key: Array) -> Array:
        return key >> (self.hour_bits + self.tag_bits)

    def hour(self, key: Array) -> Array:
        return (key >> self.tag_bits) & ((1 << self.hour_bits) - 1)

    def tag(self, key: Array) -> Array:
        return key & ((1 << self.tag_bits) - 1)

    @property
    def of_supplies(self) -> "Keys":
        """Supplies need no tag, and a base's hours are shifted up by as much as the last hour."""
        return Keys(self.hour_bits + 1, 0)


def never(like: Array) -> Array:
    return jnp.array(jnp.iinfo(like.dtype).max, like.dtype)


class Positions(NamedTuple):
    """The running totals [site, column] of a stage of depots."""

    short: Array  # target - position
    own: Array  # requests
    owed: Array  # units ordered from below
    supplies: Array  # units ordered from above, and repairs

    def enter(
        self, site: Array, is_own: Array, owed: Array, is_repair: Array, batch: Array
    ) -> tuple["Positions", Array]:
        """Enters one removal and reviews the site. Also returns the units that the site orders."""
        short = choose(self.short, site) + owed + is_own - is_repair
        units = settle(jnp.where(short >= choose(batch, site), short, 0))
        changes = owed + is_own - is_repair - units, is_own.astype(owed.dtype), owed, units + is_repair
        return Positions(
            *(total + only_at(site, change, len(batch)) for total, change in zip(self, changes, strict=True))
        ), units

    def rank(self, site: Array, is_own: Array, owed: Array) -> Array:
        """Twice the next request's rank among its site's own (even) or owed (odd) ones; BLANK if there is none."""
        return jnp.where(
            is_own, 2 * choose(self.own, site), jnp.where(owed > 0, 2 * choose(self.owed, site) + 1, BLANK)
        )


class Queue(NamedTuple):
    """Where each site's share starts, [site, column], in a stage's lists. All own requests come before all orders."""

    own: Array
    owed: Array
    issues: Array
    supplies: Array
    own_end: Array  # [column]
    end: Array  # [column]

    @staticmethod
    def of(positions: Positions) -> "Queue":
        own, owed, own_end = _starts(positions.own), _starts(positions.owed), reduce(jnp.add, positions.own)
        return settle(
            Queue(
                own,
                owed + own_end,
                own + owed,
                _starts(positions.supplies),
                own_end,
                reduce(jnp.add, positions.owed, own_end),
            )
        )

    def join(self, requests: Array, site: Array, rank: Array, key: Array) -> Array:
        """Lists a request. An order takes one row for each unit, and leaves all but the first BLANK."""
        start = jnp.where(rank & 1, choose(self.owed, site), choose(self.own, site))
        return put(requests, start + (rank >> 1), key, rank != BLANK)


class Depots(NamedTuple):
    """What `issue` reads of one stage."""

    queue: Queue
    requests: Array  # keys tagged with the row of an own request, or with the site that ordered
    target: Array
    first_supply: Array  # the row at which its sorted supplies start
    first_below: Array | int  # the same for the stage below, whose last rows hold its repairs,
    free_below: Array  # from this one on
    trip: Array  # [site below, column] hours to add to the issue
    late: "Late | None" = None


class Late(NamedTuple):
    """The units [column] that the top's shelf lacks at hour 0. They come with its first purchase, unlisted."""

    units: Array
    hour: Array


def issue(
    depots: Depots, supplies: Array, issued: Array, rows: Array, keys: Keys, window: Window
) -> tuple[Array, Array, Array]:
    """Hands out each site's units as they become ready: to its oldest own request, or else to the oldest order.

    Enters the first in `issued` and the second among the supplies of the stage below. Returns those two lists, and the
    hours on the shelves [site, column].
    """
    queue, sites, supply_keys, nothing = depots.queue, len(depots.target), keys.of_supplies, never(issued)
    first_arrival = settle(queue.issues + depots.target)

    def request(place: Array, end: Array) -> Array:
        return jnp.where(place < end, take(depots.requests, place, place < end), nothing)

    def step(unit: Array, state: tuple[Array, ...]) -> tuple[Array, ...]:
        supplies, issued, held, owns, own, owed = state
        site = sum(((unit >= first).astype(own.dtype) for first in queue.issues[1:]), 0 * own)
        arrival = unit - choose(first_arrival, site)
        exists, place = unit < queue.end, depots.first_supply + choose(queue.supplies, site) + arrival
        ready = jnp.minimum(supply_keys.hour(take(supplies, place, exists & (arrival >= 0))), window.end)
        if depots.late is not None:
            # The n-th of a sorted list with u more entries at hour t is min(list[n], max(t, list[n - u])).
            earlier = take(supplies, place - depots.late.units, exists & (arrival >= depots.late.units))
            ready = jnp.minimum(ready, jnp.maximum(depots.late.hour, supply_keys.hour(earlier)))
        # The site is a key's highest part, so a request of a later site never wins. A tie goes to the own request.
        is_own = own <= jnp.maximum(keys.pack(site, ready), owed) | keys.tag(nothing)
        key = jnp.where(is_own, own, owed)
        is_own, hour, tag = settle((is_own.astype(own.dtype), jnp.maximum(keys.hour(key), ready), keys.tag(key)))
        owns += is_own

        place = jnp.where(is_own, owns, queue.own_end + unit + 1 - owns)
        following = request(place, jnp.where(is_own, queue.own_end, queue.end))
        own, owed = jnp.where(is_own, following, own), jnp.where(is_own | (following == BLANK), owed, following)

        supply = read(supplies, depots.first_supply + unit)
        gained = jnp.where(supply == nothing, 0, window.hours_after(supply_keys.hour(supply)))
        lost = jnp.where(exists, window.hours_after(hour), 0)
        held += only_at(supply_keys.site(supply), gained, sites) - only_at(site, lost, sites)
        sent = supply_keys.pack(tag, hour + choose(depots.trip, tag))
        sent = jnp.where(exists & (is_own == 0), sent, nothing)
        held, sent = settle(
            (held, jnp.where(unit < depots.free_below, sent, read(supplies, depots.first_below + unit)))
        )
        issued = put(issued, tag, hour, exists & (is_own > 0))
        return write(supplies, depots.first_below + unit, sent), issued, held, owns, own, owed

    own = jnp.where(queue.own_end > 0, depots.requests[0], nothing)
    owed = request(queue.own_end, queue.end)
    state: tuple[Array, ...] = supplies, issued, 0 * own * depots.target, 0 * own, own, owed
    supplies, issued, held = repeat(rows, step, state)[:3]
    return supplies, issued, held


def _starts(counts: Array) -> Array:
    """[site, column] the sum of the counts before each."""
    site = jnp.arange(len(counts))[:, None]
    return sum((jnp.where(site > other, counts[other], 0) for other in range(len(counts) - 1)), 0 * counts)
