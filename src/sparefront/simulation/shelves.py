"""One part in one scenario under one plan: who orders what, and who is issued a unit when.

Each column is one such case and each row one removal. Removals and orders never depend on a shelf, so the orders are
worked out first, from the bases up, and then the issues, from the top down. A removal causes at most one request and
one supply at each tier, so every list here fits in the same number of rows.

Lists are sorted as keys that pack a site, an hour and a tag into one integer.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from sparefront.simulation.columns import put, row_numbers, scan, sort, take

BASE, HUB, TOP, NOWHERE = range(4)  # tiers; NOWHERE for a part that is not removed, or is scrapped


class Removals(NamedTuple):
    """[row, column], sorted by base and then by failure number."""

    hour: Array  # no later than the end
    removed_at: Array  # tier
    repaired_at: Array  # tier
    repaired_by: Array  # the hour at which its repair ends
    number: Array  # its rank in the column by failure number
    row_of_number: Array  # the inverse
    base: Array  # counts the column's bases from 0
    hub: Array


class Policy(NamedTuple):
    """A tier's stock: [row, column] for the bases, [hub, column] for the hubs and [1, column] for the top."""

    target: Array
    batch: Array  # target - reorder
    wait: Array  # hours from the supplier's issue, or from the top's order, until a unit is here


class Window(NamedTuple):
    start: Array  # [column]
    end: Array  # [column]
    last_hour: Array  # later hours are cut to this one, which changes nothing before it

    def hours_after(self, hour: Array) -> Array:
        return self.end - hour.clip(self.start, self.end)

    def holds(self, hour: Array) -> Array:
        return (hour >= self.start) & (hour < self.end)


class Served(NamedTuple):
    """Hours on the shelf are counted as the difference from a shelf that stays at its target."""

    issued: Array  # [row, column] the hour at which the removal gets a good unit
    base_units: Array  # [row, column] that its base orders within the window
    base_hours: Array  # [row, column] its share of the hours on its base's shelf
    hub_units: Array  # [hub, column]
    hub_hours: Array  # [hub, column]
    top_hours: Array  # [column]


class _Keys(NamedTuple):
    hour_bits: Array
    tag_bits: int

    def pack(self, site: Array | int, hour: Array | int, tag: Array | int = 0) -> Array:
        return (((site << self.hour_bits) | hour) << self.tag_bits) | tag

    def site(self, key: Array) -> Array:
        return key >> (self.hour_bits + self.tag_bits)

    def hour(self, key: Array) -> Array:
        return (key >> self.tag_bits) & ((1 << self.hour_bits) - 1)

    def tag(self, key: Array) -> Array:
        return key & ((1 << self.tag_bits) - 1)


def bits_needed(rows: int, hubs: int, bases: int, hour_bits: int) -> int:
    """The size of the largest key or packed record in `serve`."""
    tag, hub = _tag_bits(rows, hubs), hubs.bit_length()
    return max(hub + hour_bits + tag, min(bases, rows).bit_length() + hour_bits + 1, 2 * tag + hub + 5, 3 * tag + 3)


def _tag_bits(rows: int, hubs: int) -> int:
    return (max(rows, hubs) - 1).bit_length()


def serve(removals: Removals, base: Policy, hubs: Policy, top: Policy, window: Window, hour_bits: Array) -> Served:
    rows, last = len(removals.hour), window.last_hour
    keys = _Keys(hour_bits, _tag_bits(rows, len(hubs.target)))
    never = jnp.iinfo(removals.hour.dtype).max
    slot = row_numbers(removals.hour)
    base_units, request_rank, first_supply, repair_slot = _order_at_bases(removals, base.batch, keys.tag_bits + 1)

    # An inner part is removed when its parent arrives, so the order of removals depends on the plan.
    in_order = sort(keys.pack(0, removals.hour, removals.number))
    hour, row = keys.hour(in_order), take(removals.row_of_number, keys.tag(in_order))
    width = keys.tag_bits
    record = (((removals.hub << (width + 1)) | base_units) << width) | removals.base
    record = take((record << 4) | (removals.removed_at << 2) | removals.repaired_at, row)
    repaired_at, removed_at, ordering_base = record & 3, (record >> 2) & 3, keys.tag(record >> 4)
    from_base, hub = (record >> (4 + width)) & ((2 << width) - 1), record >> (5 + 2 * width)

    at_hub = _order(hub, removed_at == HUB, from_base, repaired_at == HUB, hubs.batch, width + 1)
    at_top = _order(0 * hub, removed_at == TOP, at_hub.units, repaired_at == TOP, top.batch, width + 1)

    # One list holds all the repairs, from its end backwards: the bases', the hubs', the top's.
    # What a tier gets from above fits in the rows before its own repairs.
    repairs = [(removals.repaired_at == tier).sum(axis=0, dtype=slot.dtype) for tier in (BASE, HUB, TOP)]
    before = jnp.where(removals.repaired_at > BASE, repairs[BASE], 0)
    before += jnp.where(removals.repaired_at > HUB, repairs[HUB], 0)
    supplies = _Keys(hour_bits + 1, 0)
    # A base's supplies are sorted by when they would have left its supplier, which may be before hour 0.
    repair = jnp.where(
        removals.repaired_at == BASE,
        supplies.pack(removals.base, removals.repaired_by - base.wait + last),
        supplies.pack(jnp.where(removals.repaired_at == HUB, removals.hub, 0), removals.repaired_by),
    )
    repair = put(repair, rows - 1 - before - repair_slot, removals.repaired_at != NOWHERE)

    def arrivals(tier: int, shipped: Array) -> Array:
        end = rows - sum(repairs[:tier])
        return sort(jnp.where((slot < end) & (slot >= end - repairs[tier]), repair, shipped))

    bought = put(jnp.minimum(hour + top.wait, last), at_top.units_before, at_top.units > 0)
    bought = scan(lambda latest, new: (jnp.maximum(latest, new),) * 2, bought[0], bought)[1]
    supply = arrivals(TOP, jnp.where(slot < at_top.ordered[0], bought, never))
    by_top = _issue(at_top, hour, row, hub, supply, top.target, keys, window)

    sent = jnp.minimum(by_top.hour + take(hubs.wait, by_top.tag), last)
    supply = arrivals(HUB, jnp.where(by_top.is_owed, supplies.pack(by_top.tag, sent), never))
    by_hub = _issue(at_hub, hour, row, ordering_base, supply, hubs.target, keys, window)

    supply = arrivals(BASE, jnp.where(by_hub.is_owed, supplies.pack(by_hub.tag, by_hub.hour + last), never))

    def reaches_base(rank: Array) -> Array:
        key = take(supply, first_supply + rank)
        exists = (supplies.site(key) == removals.base) & (key != never)
        return jnp.where(exists, jnp.minimum(supplies.hour(key) - last + base.wait, last), last)

    ready = jnp.where(request_rank < base.target, 0, reaches_base(request_rank - base.target))
    by_base, is_base = jnp.maximum(ready, removals.hour), removals.removed_at == BASE
    at_depot = jnp.maximum(*(put(by.hour, by.tag, by.is_own) for by in (by_top, by_hub)))
    return Served(
        issued=jnp.where(is_base, by_base, at_depot),
        base_units=base_units * window.holds(removals.hour),
        base_hours=is_base * (window.hours_after(reaches_base(request_rank)) - window.hours_after(by_base)),
        hub_units=_by_site(hub, at_hub.units * window.holds(hour), len(hubs.target)),
        hub_hours=by_hub.shelf_hours,
        top_hours=by_top.shelf_hours[0],
    )


def _order_at_bases(removals: Removals, batch: Array, width: int) -> tuple[Array, Array, Array, Array]:
    """For each row: the units that its base orders, its rank among the base's requests, where the base's supplies
    start among those of all bases, and its rank among the repairs at its tier."""
    is_request = (removals.removed_at == BASE).astype(batch.dtype)
    is_repair = (removals.repaired_at == BASE).astype(batch.dtype)
    is_first = removals.base != jnp.concatenate([removals.base[:1] - 1, removals.base[:-1]])
    flags = is_first | (is_request << 1) | (is_repair << 2) | (removals.repaired_at << 3) | (batch << 5)
    mask = (1 << width) - 1

    def step(state: tuple[Array, ...], flags: Array) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        short, requests, supplies, start, repairs = state
        first, request, repair, tier = (flags & 1) > 0, (flags >> 1) & 1, (flags >> 2) & 1, (flags >> 3) & 3
        short = jnp.where(first, 0, short) + request - repair
        requests, start = jnp.where(first, 0, requests), jnp.where(first, supplies, start)
        units = jnp.where(short >= flags >> 5, short, 0)
        shift = jnp.minimum(tier, TOP) * width
        after = short - units, requests + request, supplies + units + repair, start
        return (*after, repairs + jnp.where(tier == NOWHERE, 0, 1 << shift)), (
            units,
            requests,
            start,
            (repairs >> shift) & mask,
        )

    return scan(step, (jnp.zeros_like(flags[0]),) * 5, flags)[1]


class _Orders(NamedTuple):
    """A tier's requests and orders, [row, column] in the order of removal, and its totals [site, column]."""

    site: Array
    is_own: Array
    owed: Array  # units that the tier below orders
    rank: Array  # among its site's own requests, or else among the units that it owes
    units: Array  # that the site orders
    units_before: Array
    own_total: Array
    owed_total: Array
    ordered: Array
    repairs: Array


def _order(site: Array, is_own: Array, owed: Array, is_repair: Array, batch: Array, width: int) -> _Orders:
    sites = row_numbers(batch)

    def step(state: tuple[Array, Array], row: tuple[Array, ...]) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        (short, counts), (site, change, requests) = state, row
        here = sites == site
        short += jnp.where(here, change, 0)
        units = jnp.where(short >= batch, short, 0)
        after = counts + jnp.where(here, requests + (units << 2 * width), 0)
        return (short - units, after), (take(units, site), take(counts, site))

    rows = site, owed + is_own - is_repair, (owed << width) | is_own
    (_, totals), (units, counts) = scan(step, (jnp.zeros_like(batch),) * 2, rows)
    mask = (1 << width) - 1
    rank = jnp.where(is_own, counts, counts >> width) & mask
    repairs = _by_site(site, is_repair.astype(site.dtype), len(batch))
    own_total, owed_total, ordered = totals & mask, (totals >> width) & mask, totals >> 2 * width
    return _Orders(site, is_own, owed, rank, units, counts >> 2 * width, own_total, owed_total, ordered, repairs)


class _Issues(NamedTuple):
    """[unit, column] in the order of issue, site by site."""

    hour: Array
    tag: Array  # the row of an own request, or the site to which the unit is owed
    is_own: Array
    is_owed: Array
    shelf_hours: Array  # [site, column]


def _issue(
    orders: _Orders, hour: Array, row: Array, below: Array, supply: Array, target: Array, keys: _Keys, window: Window
) -> _Issues:
    """Hands out each site's units as they become ready: to its oldest own request, or else to the oldest order."""
    never, slot = jnp.iinfo(hour.dtype).max, row_numbers(hour)
    own_end, total = (
        count.sum(axis=0, dtype=hour.dtype) for count in (orders.own_total, orders.own_total + orders.owed_total)
    )
    # One list: all own requests, then all orders. An order's further units are left blank.
    start = jnp.where(
        orders.is_own,
        take(_starts(orders.own_total), orders.site),
        take(_starts(orders.owed_total), orders.site) + own_end,
    )
    request = keys.pack(orders.site, hour, jnp.where(orders.is_own, row, below))
    request = put(request, start + orders.rank, orders.is_own | (orders.owed > 0))

    first_unit = _starts(orders.own_total + orders.owed_total)
    site = sum((slot >= first).astype(slot.dtype) for first in first_unit[1:]) + 0 * slot
    arrival = slot - take(first_unit + target, site)
    supplies = _Keys(keys.hour_bits + 1, 0)
    ready = supplies.hour(take(supply, arrival + take(_starts(orders.ordered + orders.repairs), site)))
    ready = jnp.where(arrival < 0, 0, ready)
    any_tag = (1 << keys.tag_bits) - 1

    def step(state: tuple[Array, Array, Array], unit: tuple[Array, Array]) -> tuple[tuple[Array, Array, Array], Array]:
        (owns, own, owed), (ready, number) = state, unit
        is_own = own <= jnp.maximum(ready, owed) | any_tag
        owns += is_own
        place = jnp.where(is_own, owns, own_end + number + 1 - owns)
        following = jnp.where(place < jnp.where(is_own, own_end, total), take(request, place), never)
        after = jnp.where(is_own, following, own), jnp.where(is_own | (following < 0), owed, following)
        return (owns, *after), jnp.where(is_own, own, ~owed)

    heads = jnp.where(own_end > 0, request[0], never), jnp.where(total > own_end, take(request, own_end), never)
    served = scan(step, (0 * total, *heads), (keys.pack(site, ready), jnp.arange(len(slot), dtype=slot.dtype)))[1]
    key, exists = jnp.where(served < 0, ~served, served), slot < total
    issued = jnp.maximum(keys.hour(key), ready)
    gained = _by_site(supplies.site(supply), window.hours_after(supplies.hour(supply)) * (supply != never), len(target))
    lost = _by_site(site, window.hours_after(issued) * exists, len(target))
    return _Issues(issued, keys.tag(key), exists & (served >= 0), exists & (served < 0), gained - lost)


def _starts(counts: Array) -> Array:
    """[site, column] the sum of the counts before each."""
    site = row_numbers(counts)
    return sum((jnp.where(site > other, counts[other], 0) for other in range(len(counts) - 1)), 0 * counts)


def _by_site(site: Array, values: Array, sites: int) -> Array:
    """[site, column] sums of values [row, column]."""
    return jnp.stack([jnp.where(site == own, values, 0).sum(axis=0, dtype=values.dtype) for own in range(sites)])
