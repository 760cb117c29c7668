"""Serves the removals of one tile: the general case, and the short way for a removal that is alone in its cell."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sparefront.simulation.batched.columns import choose, only_at, put, read, repeat, settle, sort, take, write
from sparefront.simulation.batched.layout import Field
from sparefront.simulation.batched.routes import HUB_BITS, Route, Run
from sparefront.simulation.batched.shelves import (
    BASE,
    BLANK,
    HUB,
    NOWHERE,
    TOP,
    Books,
    Depots,
    Keys,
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


class Tally(NamedTuple):
    """What a run's tiles add up to within the window, [..., column]."""

    ends: Array  # [stage or scrapped] removals
    crossings: Array  # [hub] units on its lane
    shipping: Array  # cost of the bases' lanes
    held: Array  # hours on shelves x holding factor, less those of shelves that stay at their targets

    def removal(self, run: Run, way: Route, units: Array, lane_cost: Array) -> "Tally":
        """Enters a removal, and the units that its base orders."""
        counted = run.window.holds(way.hour)
        shipping = self.shipping + jnp.where(counted, units + run.leaves(way, BASE), 0) * lane_cost
        return self._replace(ends=self.ends + only_at(way.repaired_at, counted, NOWHERE + 1), shipping=shipping)

    def crossing(self, run: Run, hub: Array, hour: Array, units: Array) -> "Tally":
        units = jnp.where(run.window.holds(hour), units, 0).astype(self.crossings.dtype)
        return self._replace(crossings=self.crossings + only_at(hub, units, len(self.crossings)))


def bits_needed(rows: int, hubs: int, bases: int, hour_bits: int) -> int:
    """The size of the largest key, record or sum for a tile of that many rows."""
    tag, hub, base = max(rows, hubs - 1).bit_length(), hubs.bit_length(), (min(bases, rows) - 1).bit_length()
    return max(hub + hour_bits + tag, base + hour_bits + 2, hub + 2 * tag + 5)


def serve_alone(run: Run, line: Array, ledger: Array, tally: Tally) -> tuple[Array, Tally]:
    """With one removal there is no queue: a site that is asked issues at once if it keeps any stock."""
    tables, layout = run.tables, run.layout
    by_entry = ((table, Field.ENTRY) for table in (tables.target, tables.batch, tables.lane_cost, layout.base_factor))
    way, (inner_issued, target, batch, lane_cost, factor) = run.follow(ledger, line, (ledger, Field.CHILD), *by_entry)
    policies = [
        (target, batch, way.lane_hours),
        [choose(row, way.hub) for row in run.hubs],
        [row[0] for row in run.top],
    ]
    asked, orders = [], [jnp.zeros(target.shape, bool)]
    for stage in (BASE, HUB, TOP):
        asked.append(orders[-1] | (way.removed_at == stage))
        orders.append(asked[stage] & (way.repaired_at != stage) & (policies[stage][1] == 1))
    done, sent, issued, held = settle(run.repaired_by(way, inner_issued)), way.hour, way.hour, []
    for stage in (TOP, HUB, BASE):
        target, _, wait = policies[stage]
        bought = jnp.where(orders[stage + 1], jnp.minimum(sent + wait, run.last), run.last)
        supply = jnp.where(way.repaired_at == stage, done, bought)
        sent = jnp.where(target > 0, way.hour, supply)
        issued = jnp.where(way.removed_at == stage, sent, issued)
        hours = run.window.hours_after(supply) - jnp.where(asked[stage], run.window.hours_after(sent), 0)
        held.append(hours)
    ordered = [order.astype(batch.dtype) for order in (orders[BASE + 1], orders[HUB + 1])]
    held, from_base, crossing = settle((held, ordered[0], ordered[1] + run.leaves(way, HUB)))
    factors = layout.depot_factor[0], choose(layout.depot_factor[1:], way.hub), factor
    tally = tally.removal(run, way, from_base, lane_cost).crossing(run, way.hub, way.hour, crossing)
    weighted = sum(hours * factor for hours, factor in zip(held, factors, strict=True))
    return run.enter(ledger, line, issued), tally._replace(held=tally.held + weighted)


class Service:
    """The general case. Its steps pass their work on through `self.lists` and `self.tally`."""

    def __init__(self, run: Run, tile: Array, lists: Lists, tally: Tally) -> None:
        self.run, self.lists, self.tally = run, lists, tally
        self.first_line, self.zero = run.first_line(tile), jnp.zeros_like(lists.order[0])
        self.rows = run.first_line(tile + 1) - self.first_line
        largest = run.last, jnp.maximum(self.rows, len(run.hubs.target) - 1)
        self.keys = Keys(*((32 - lax.clz(value)).astype(self.zero.dtype) for value in largest))

    def serve(self, ledger: Array) -> tuple[Array, Lists, Tally]:
        run, rows = self.run, self.rows
        repairs = self._remove(ledger)
        at_hubs, at_top, purchases = self._order()
        hubs, top, free = Queue.of(at_hubs), Queue.of(at_top), rows - repairs
        self._list(hubs, top, purchases, free[TOP])

        lists = self.lists
        held: list[Array] = []
        supplies, issued = lists.supplies, lists.issued
        for depots in (
            Depots(top, lists.top_requests, run.top.target, TOP * rows, HUB * rows, free[HUB], run.hubs.wait),
            Depots(hubs, lists.hub_requests, run.hubs.target, HUB * rows, 0, free[BASE], run.last[None]),
        ):
            supplies = sort(supplies, depots.first_supply, rows)
            supplies, issued, hours = issue(depots, supplies, issued, rows, self.keys, run.window)
            held.extend(hours)
        self.lists = lists._replace(supplies=sort(supplies, 0, rows), issued=issued)
        at_depots = sum(hours * factor for hours, factor in zip(held, run.layout.depot_factor, strict=True))
        ledger, weighted = self._issue_at_bases(ledger, self.tally.held + at_depots)
        return ledger, self.lists, self.tally._replace(held=weighted)

    def _remove(self, ledger: Array) -> Array:
        """Goes through the removals base by base: lists them, and places the bases' orders.

        Each stage's repairs go to the last rows of its supplies. Returns their numbers [stage, column].
        """
        run, keys = self.run, self.keys
        by_entry = (run.tables.batch, Field.ENTRY), (run.tables.lane_cost, Field.ENTRY)
        sources = *by_entry, (ledger, Field.CHILD), Field.BASE, Field.NUMBER, Field.ROW_OF_NUMBER

        def step(row: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            lists, tally, repairs, short, requests, supplies = state
            way, fields = run.follow(ledger, self.first_line + row, *sources)
            batch, lane_cost, inner_issued, base, number, row_of_number = fields
            is_first, base = (base & 1) > 0, base >> 1
            is_request, is_repair = way.removed_at == BASE, way.repaired_at == BASE
            short = jnp.where(is_first, 0, short) + is_request - is_repair
            requests = jnp.where(is_first, supplies << keys.tag_bits, requests)
            units = jnp.where(short >= batch, short, 0)

            # A base's supplies sort by when they would have left its supplier, which may be before hour 0.
            repair = keys.of_supplies.pack(
                jnp.where(is_repair, base, jnp.where(way.repaired_at == HUB, way.hub, 0)),
                run.repaired_by(way, inner_issued) + jnp.where(is_repair, run.last - way.lane_hours, 0),
            )
            place = way.repaired_at * self.rows + self.rows - 1 - choose(repairs, way.repaired_at)
            record = (((way.hub << keys.tag_bits) | units) << keys.tag_bits) | base
            stages = (run.leaves(way, HUB).astype(base.dtype) << 4) | (way.removed_at << 2) | way.repaired_at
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
            return lists, tally.removal(run, way, units, lane_cost), repairs, *at_base

        state: tuple[Any, ...] = (
            self.lists,
            self.tally,
            jnp.zeros((NOWHERE, len(self.zero)), self.zero.dtype),
            *[self.zero] * 3,
        )
        self.lists, self.tally, repairs = repeat(self.rows, step, state)[:3]
        return repairs

    def _order(self) -> tuple[Books, Books, Array]:
        """Goes through the removals in order of time, placing the depots' orders. Also returns the units bought."""
        run, keys = self.run, self.keys

        def step(turn: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            lists, tally, hubs, top, purchases = state
            key = read(lists.order, turn)
            row = take(lists.row_of_number, keys.tag(key), key >= 0)
            hour, record = keys.hour(key), take(lists.record, row, key >= 0)
            repaired_at, removed_at, leaves_hub = record & 3, (record >> 2) & 3, (record >> 4) & 1
            base, from_base = keys.tag(record >> 5), keys.tag(record >> (5 + keys.tag_bits))
            hub = record >> (5 + 2 * keys.tag_bits)

            at_hub, at_top = removed_at == HUB, removed_at == TOP
            hubs_after, from_hub = hubs.enter(hub, at_hub, from_base, repaired_at == HUB, run.hubs.batch)
            top_after, bought = top.enter(self.zero, at_top, from_hub, repaired_at == TOP, run.top.batch)
            new = {
                "hub_key": keys.pack(hub, hour, jnp.where(at_hub, row, base)),
                "hub_rank": hubs.rank(hub, at_hub, from_base),
                "top_key": keys.pack(0, hour, jnp.where(at_top, row, hub)),
                "top_rank": top.rank(self.zero, at_top, from_hub),
            }
            lists, arrival = _written(lists, turn, new), jnp.minimum(hour + run.top.wait[0], run.last)
            lists = lists._replace(bought=put(lists.bought, purchases, arrival, bought > 0))
            tally = tally.crossing(run, hub, hour, from_hub + leaves_hub)
            return lists, tally, hubs_after, top_after, purchases + bought

        # An inner part is removed when its parent arrives, so the order of removals depends on the plan.
        lists = self.lists._replace(order=sort(self.lists.order, 0, self.rows))
        books = (Books(*[self.zero * stage.target] * 4) for stage in (run.hubs, run.top))
        state: tuple[Any, ...] = lists, self.tally, *books, self.zero
        self.lists, self.tally, hubs, top, purchases = repeat(self.rows, step, state)
        return hubs, top, purchases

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
        run, lists, keys = self.run, self.lists, self.keys
        by_entry = [(table, Field.ENTRY) for table in (run.tables.lane, run.tables.target, run.layout.base_factor)]

        def step(row: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
            (ledger, held), line, at_base = state, self.first_line + row, read(lists.at_base, row)
            base, lane, target, factor = run.of_line(line, Field.BASE, *by_entry)
            rank, is_request = keys.tag(at_base), at_base != BLANK

            def arrival(rank: Array) -> Array:
                key = take(lists.supplies, (at_base >> keys.tag_bits) + rank, is_request & (rank >= 0))
                hour = jnp.minimum(keys.of_supplies.hour(key) - run.last + (lane >> HUB_BITS), run.last)
                return jnp.where(keys.of_supplies.site(key) == base >> 1, hour, run.last)

            issued = jnp.maximum(jnp.where(rank < target, 0, arrival(rank - target)), read(lists.hour, row))
            hours = jnp.where(is_request, run.window.hours_after(arrival(rank)) - run.window.hours_after(issued), 0)
            ledger = run.enter(ledger, line, jnp.where(is_request, issued, read(lists.issued, row)))
            return ledger, held + settle(hours) * factor

        return repeat(self.rows, step, (ledger, held))


def _written(lists: Lists, row: Array, values: dict[str, Array]) -> Lists:
    return lists._replace(**{name: write(getattr(lists, name), row, value) for name, value in values.items()})
