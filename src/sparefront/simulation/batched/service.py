"""Serves the removals of one tile, each of one unit. docs/evaluator.md follows three removals through these steps.

Lists hold one unit a row, so "the m-th request gets the (m - target)-th supply" is a plain index.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sparefront.simulation.batched.columns import choose, only_at, put, read, repeat, settle, sort, take, write
from sparefront.simulation.batched.counts import Counts
from sparefront.simulation.batched.layout import Field
from sparefront.simulation.batched.routes import HUB_BITS, Stack
from sparefront.simulation.batched.shelves import (
    BASE,
    BLANK,
    HUB,
    NOWHERE,
    TOP,
    Depots,
    Keys,
    Late,
    Positions,
    Queue,
    issue,
    never,
)


class Lists(NamedTuple):
    """Scratch [row, column], reused from tile to tile."""

    order: Array  # keys of the removals' hours and failure numbers
    row_of_number: Array
    record: Array  # what the depots need to know of each removal
    hour: Array
    at_base: Array  # where a base's supplies start << tag bits | a request's rank at that base
    hub_key: Array
    hub_rank: Array
    top_key: Array
    top_rank: Array
    hub_requests: Array
    top_requests: Array
    bought: Array
    issued: Array  # by the depots
    supplies: Array  # three times as long: the bases', the hubs' and the top's


def bits_needed(rows: int, hubs: int, bases: int, hour_bits: int) -> int:
    """The size of the largest key, record or sum for a tile of that many rows."""
    tag, hub, base = max(rows, hubs - 1).bit_length(), hubs.bit_length(), (min(bases, rows) - 1).bit_length()
    return max(hub + hour_bits + tag, base + hour_bits + 2, hub + 2 * tag + 5)


class Service:
    """One tile. Its steps pass their work on through `self.lists` and `self.counts`."""

    def __init__(self, stack: Stack, tile: Array, lists: Lists, counts: Counts) -> None:
        self.stack, self.lists, self.counts = stack, lists, counts
        self.first_row, self.zero = stack.first_row(tile), jnp.zeros_like(lists.order[0])
        self.rows = stack.first_row(tile + 1) - self.first_row
        largest = stack.last, jnp.maximum(self.rows, len(stack.hubs.target) - 1)
        self.keys = Keys(*((32 - lax.clz(value)).astype(self.zero.dtype) for value in largest))

    def serve(self, ledger: Array) -> tuple[Array, Lists, Counts]:
        """Orders from the bases up, then issues from the top down. The ledger gets each removal's hour of issue."""
        stack, rows = self.stack, self.rows
        repairs = self._remove(ledger)
        at_hubs, at_top, purchases, late = self._order()
        hubs, top, free = Queue.of(at_hubs), Queue.of(at_top), rows - repairs
        self._list(hubs, top, purchases, free[TOP])

        lists, top_stock = self.lists, stack.top.target if late is None else stack.top.target - late.units
        held: list[Array] = []
        supplies, issued = lists.supplies, lists.issued
        for depots in (
            Depots(top, lists.top_requests, top_stock, TOP * rows, HUB * rows, free[HUB], stack.hubs.wait, late),
            Depots(hubs, lists.hub_requests, stack.hubs.target, HUB * rows, 0, free[BASE], stack.last[None]),
        ):
            supplies = sort(supplies, depots.first_supply, rows)
            supplies, issued, hours = issue(depots, supplies, issued, rows, self.keys, stack.window)
            held.extend(hours)
        self.lists = lists._replace(supplies=sort(supplies, 0, rows), issued=issued)
        at_depots = sum(hours * factor for hours, factor in zip(held, stack.layout.depot_factor, strict=True))
        ledger, weighted = self._issue_at_bases(ledger, self.counts.held + at_depots)
        return ledger, self.lists, self.counts._replace(held=weighted)

    def _remove(self, ledger: Array) -> Array:
        """Goes through the removals base by base: lists them, and places the bases' orders.

        Each stage's repairs go to the last rows of its supplies. Returns their numbers [stage, column].
        """
        stack, keys = self.stack, self.keys
        by_entry = (stack.tables.batch, Field.ENTRY), (stack.tables.lane_cost, Field.ENTRY)
        sources = *by_entry, (ledger, Field.CHILD), Field.BASE, Field.NUMBER, Field.ROW_OF_NUMBER

        def step(row: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            lists, counts, repairs, short, requests, supplies = state
            way, fields = stack.follow(ledger, self.first_row + row, *sources)
            batch, lane_cost, inner_issued, base, number, row_of_number = fields
            is_first, base = (base & 1) > 0, base >> 1
            is_request, is_repair = way.removed_at == BASE, way.repaired_at == BASE
            short = jnp.where(is_first, 0, short) + is_request - is_repair
            requests = jnp.where(is_first, supplies << keys.tag_bits, requests)
            units = jnp.where(short >= batch, short, 0)

            # A base's supplies sort by when they would have left its supplier, which may be before hour 0.
            repair = keys.of_supplies.pack(
                jnp.where(is_repair, base, jnp.where(way.repaired_at == HUB, way.hub, 0)),
                stack.repaired_by(way, inner_issued) + jnp.where(is_repair, stack.last - way.lane_hours, 0),
            )
            place = way.repaired_at * self.rows + self.rows - 1 - choose(repairs, way.repaired_at)
            record = (((way.hub << keys.tag_bits) | units) << keys.tag_bits) | base
            stages = (stack.leaves(way, HUB).astype(base.dtype) << 4) | (way.removed_at << 2) | way.repaired_at
            new = {
                "order": keys.pack(0, way.hour, number),
                "row_of_number": row_of_number,
                "record": (record << 5) | stages,
                "hour": way.hour,
                "at_base": jnp.where(is_request, requests, BLANK),
            } | dict.fromkeys(("hub_requests", "top_requests", "bought"), self.zero + BLANK)
            lists = _written(lists, row, new)
            lists = lists._replace(supplies=put(lists.supplies, place, repair, way.repaired_at != NOWHERE))
            repairs += only_at(way.repaired_at, 1, NOWHERE)
            at_base = short - units, requests + is_request, supplies + units + is_repair
            return lists, counts.removal(stack, way, units, lane_cost), repairs, *at_base

        state: tuple[Any, ...] = (
            self.lists,
            self.counts,
            jnp.zeros((NOWHERE, len(self.zero)), self.zero.dtype),
            *[self.zero] * 3,
        )
        self.lists, self.counts, repairs = repeat(self.rows, step, state)[:3]
        return repairs

    def _order(self) -> tuple[Positions, Positions, Array, Late | None]:
        """Goes through the removals in order of time, placing the depots' orders.

        Returns the hubs' and the top's totals, the units bought, and those that the top lacks at the start.
        """
        stack, keys = self.stack, self.keys
        missing = stack.missing_at_start(self.first_row)

        def step(turn: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            lists, counts, hubs, top, purchases = state
            key = read(lists.order, turn)
            row = take(lists.row_of_number, keys.tag(key), key >= 0)
            hour, record = keys.hour(key), take(lists.record, row, key >= 0)
            repaired_at, removed_at, leaves_hub = record & 3, (record >> 2) & 3, (record >> 4) & 1
            base, from_base = keys.tag(record >> 5), keys.tag(record >> (5 + keys.tag_bits))
            hub = record >> (5 + 2 * keys.tag_bits)

            at_hub, at_top = removed_at == HUB, removed_at == TOP
            hubs_after, from_hub = hubs.enter(hub, at_hub, from_base, repaired_at == HUB, stack.hubs.batch)
            # Until its first order, the top is nearer its reorder point by what it lacked at the start.
            batch = stack.top.batch if missing is None else stack.top.batch - jnp.where(purchases > 0, 0, missing)
            top_after, bought = top.enter(self.zero, at_top, from_hub, repaired_at == TOP, batch)
            new = {
                "hub_key": keys.pack(hub, hour, jnp.where(at_hub, row, base)),
                "hub_rank": hubs.rank(hub, at_hub, from_base),
                "top_key": keys.pack(0, hour, jnp.where(at_top, row, hub)),
                "top_rank": top.rank(self.zero, at_top, from_hub),
            }
            lists, arrival = _written(lists, turn, new), jnp.minimum(hour + stack.top.wait[0], stack.last)
            lists = lists._replace(bought=put(lists.bought, purchases, arrival, bought > 0))
            counts = counts.crossing(stack, hub, hour, from_hub + leaves_hub).purchase(stack, hour, bought > 0)
            return lists, counts, hubs_after, top_after, purchases + bought

        # An inner part is removed when its parent arrives, so the order of removals depends on the plan.
        lists = self.lists._replace(order=sort(self.lists.order, 0, self.rows))
        positions = (Positions(*[self.zero * stage.target] * 4) for stage in (stack.hubs, stack.top))
        state: tuple[Any, ...] = lists, self.counts, *positions, self.zero
        self.lists, self.counts, hubs, top, purchases = repeat(self.rows, step, state)
        if missing is None:
            return hubs, top, purchases, None
        late = settle(Late(missing, jnp.where(purchases > 0, self.lists.bought[0], stack.last)))
        self.counts = self.counts.late_units(stack, late)
        return hubs, top, purchases, late

    def _list(self, hubs: Queue, top: Queue, purchases: Array, free: Array) -> None:
        """Lists the depots' requests site by site, and the top's purchases unit by unit."""

        def step(turn: Array, state: tuple[Lists, Array]) -> tuple[Lists, Array]:
            lists, arrival = state
            hub_key, hub_rank, top_key, top_rank, bought = (
                read(rows, turn)
                for rows in (lists.hub_key, lists.hub_rank, lists.top_key, lists.top_rank, lists.bought)
            )
            arrival = jnp.maximum(arrival, bought)
            supply = jnp.where(turn < purchases, arrival, never(arrival))
            supply = settle(jnp.where(turn < free, supply, read(lists.supplies, TOP * self.rows + turn)))
            return lists._replace(
                hub_requests=hubs.join(lists.hub_requests, self.keys.site(hub_key), hub_rank, hub_key),
                top_requests=top.join(lists.top_requests, self.zero, top_rank, top_key),
                supplies=write(lists.supplies, TOP * self.rows + turn, supply),
            ), arrival

        self.lists = repeat(self.rows, step, (self.lists, self.zero))[0]

    def _issue_at_bases(self, ledger: Array, held: Array) -> tuple[Array, Array]:
        """A base's m-th request gets its (m - target)-th supply."""
        stack, lists, keys = self.stack, self.lists, self.keys
        by_entry = [
            (table, Field.ENTRY) for table in (stack.tables.lane, stack.tables.target, stack.layout.base_factor)
        ]

        def step(row: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
            (ledger, held), block_row, at_base = state, self.first_row + row, read(lists.at_base, row)
            base, lane, target, factor = stack.of_row(block_row, Field.BASE, *by_entry)
            rank, is_request = keys.tag(at_base), at_base != BLANK

            def arrival(rank: Array) -> Array:
                key = take(lists.supplies, (at_base >> keys.tag_bits) + rank, is_request & (rank >= 0))
                hour = jnp.minimum(keys.of_supplies.hour(key) - stack.last + (lane >> HUB_BITS), stack.last)
                return jnp.where(keys.of_supplies.site(key) == base >> 1, hour, stack.last)

            issued = jnp.maximum(jnp.where(rank < target, 0, arrival(rank - target)), read(lists.hour, row))
            hours = jnp.where(is_request, stack.window.hours_after(arrival(rank)) - stack.window.hours_after(issued), 0)
            ledger = stack.enter(ledger, block_row, jnp.where(is_request, issued, read(lists.issued, row)))
            return ledger, held + settle(hours) * factor

        return repeat(self.rows, step, (ledger, held))


def _written(lists: Lists, row: Array, values: dict[str, Array]) -> Lists:
    return lists._replace(**{name: write(getattr(lists, name), row, value) for name, value in values.items()})
