"""Reads a block's removals, and follows each broken part to the site that repairs it.

Parts talk through a *ledger* [removal, plan]. On the way down the part graph it gets where and when a part reaches
its repair site, which is where and when the part inside it is removed. On the way back that is overwritten with the
hour at which the removal gets a good unit, which is when the repair of the part around it can begin.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sparefront.model.units import DISCARD
from sparefront.simulation.batched.columns import by_cell, choose, read, settle
from sparefront.simulation.batched.layout import INNER, Field, Layout
from sparefront.simulation.batched.shelves import BASE, HUB, NOWHERE, TOP, Policy, Window

HUB_BITS = 9

# A field of a row, or the row of a table [index, plan or 1] that a field names. With None it is the removal's own.
Source = Field | tuple[Array, Field | None]


class PlanTables(NamedTuple):
    """Plans for a block's parts. An *entry* is a part at a base."""

    lane: Array  # [entry, plan] hours << HUB_BITS | hub
    lane_cost: Array  # [entry, plan]
    target: Array  # [entry, plan]
    batch: Array  # [entry, plan]
    level: Array  # [part, plan]
    depot_target: Array  # [part, top and hubs, plan]
    depot_batch: Array  # [part, top and hubs, plan]


class Route(NamedTuple):
    """Where one removal of each column goes. Each array is [column]."""

    hour: Array  # of the removal
    removed_at: Array  # a stage; NOWHERE if its parent was scrapped, so that it never comes out
    repaired_at: Array  # a stage; NOWHERE if it is scrapped
    hub: Array  # its base's, as a place in `tiles.hub_slots`
    lane_hours: Array  # between the base and its supplier
    is_sound: Array | None  # it is tested instead of repaired


class Stack:
    """One stack of a layout under a batch of plans. Its columns are each cell's plans, cell after cell."""

    def __init__(self, layout: Layout, tables: PlanTables, number: Array) -> None:
        self.layout, self.tables, self.number, self.last = layout, tables, number, layout.context.last_hour
        self.cells, self.plans = layout.part.shape[1], tables.level.shape[1]
        self.first_tile, self.first_lone, self.end_tile = read(layout.stack_tiles, number)
        self.window = Window(layout.context.first_hour, self.last)
        self.level, hub_hours = self.of_parts(tables.level, layout.hub_hours)
        target, batch, lead_hours, self.repair_hours = self.of_parts(
            tables.depot_target, tables.depot_batch, layout.lead_hours, layout.repair_hours
        )
        self.top, self.hubs = Policy(target[:1], batch[:1], lead_hours[None]), Policy(target[1:], batch[1:], hub_hours)
        if layout.money:
            (self.test_hours,) = self.of_parts(layout.money.test_hours)

    def first_row(self, tile: Array) -> Array:
        return read(self.layout.first_row, tile)

    def route_down(self, ledger: Array) -> Array:
        """Enters where and when each of the stack's removals reaches its repair site, for the parts inside it."""

        def step(block_row: Array, ledger: Array) -> Array:
            way = self.follow(ledger, block_row)[0]
            return self.enter(ledger, block_row, (self.arrival(way) << 2) | way.repaired_at)

        return lax.fori_loop(self.first_row(self.first_tile), self.first_row(self.end_tile), step, ledger)

    def of_parts(self, *tables: Array) -> list[Array]:
        """[..., column] from each table [part, ..., plan or 1]."""
        parts = self.layout.part.reshape(-1)
        return self._of_cells(
            lambda cell: [read(table, read(parts, self.number * self.cells + cell)) for table in tables]
        )

    def of_row(self, block_row: Array, *sources: Source) -> list[Array]:
        """[column] for each source."""

        def rows_of(cell: Array) -> list[Array]:
            removal = block_row * self.cells + cell
            fields = read(self.layout.removals, removal)
            return [
                fields[of, None] if isinstance(of, Field) else read(of[0], removal if of[1] is None else fields[of[1]])
                for of in sources
            ]

        return self._of_cells(rows_of)

    def _of_cells(self, rows_of: Callable[[Array], list[Array]]) -> Any:
        def spread(cell: Array) -> list[Array]:
            return [jnp.broadcast_to(row, (*row.shape[:-1], self.plans)) for row in rows_of(cell)]

        return by_cell(self.layout.context.cells, spread, self.cells)

    def follow(self, ledger: Array, block_row: Array, *sources: Source) -> tuple[Route, list[Array]]:
        """The routes of one row's removals, and what `of_row` gives for any further sources.

        A part is repaired at the first stage, from that of its removal, that its level allows and its damage suits.
        """
        context, own = self.layout.context, ((ledger, Field.PARENT), (self.tables.lane, Field.ENTRY), Field.START)
        soundness = [(self.layout.money.is_sound, None)] if self.layout.money else []
        above, lane, start, *more = self.of_row(block_row, *own, *sources, *soundness)
        is_sound = more.pop() > 0 if soundness else None
        able, start, hub = start & 7, start >> 3, lane & ((1 << HUB_BITS) - 1)
        removed_at = jnp.where(start >= 0, context.first_stage, jnp.where(start == INNER, above & 3, NOWHERE))
        hour = jnp.where(removed_at == NOWHERE, self.last, jnp.where(start >= 0, start, above >> 2))
        qualifies = [
            (removed_at == BASE) & (self.level == 1),
            (removed_at <= HUB) & (self.level <= 2) & (hub < context.real_hubs),
            (removed_at <= TOP) & (self.level <= context.top_echelon),
        ]
        repaired_at = jnp.full_like(hour, NOWHERE)
        for stage in (TOP, HUB, BASE):
            repaired_at = jnp.where(qualifies[stage] & (able & (1 << stage) > 0), stage, repaired_at)
        return Route._make([*settle((hour, removed_at, repaired_at)), hub, lane >> HUB_BITS, is_sound]), more

    def leaves(self, way: Route, stage: int) -> Array:
        """Whether the broken part takes the lane up from that stage."""
        return (self.level != DISCARD) & (way.removed_at <= stage) & (way.repaired_at > stage)

    def arrival(self, way: Route) -> Array:
        """The hour at which the broken part reaches its repair site."""
        trip = jnp.where(self.leaves(way, HUB), choose(self.hubs.wait, way.hub), 0)
        return jnp.minimum(way.hour + jnp.where(self.leaves(way, BASE), way.lane_hours, 0) + trip, self.last)

    def repaired_by(self, way: Route, inner_issued: Array) -> Array:
        """max(arrival, the hour at which its inner part is issued) + the hours of its repair or test."""
        begins, hours = jnp.maximum(self.arrival(way), inner_issued), choose(self.repair_hours, way.repaired_at)
        if way.is_sound is not None:
            hours = jnp.where(way.is_sound, choose(self.test_hours, way.repaired_at), hours)
        return jnp.minimum(begins + hours, self.last)

    def missing_at_start(self, block_row: Array) -> Array | None:
        """[column] floor(drawn_down x order quantity): the units that the top's shelf lacks at hour 0."""
        if not self.layout.money:
            return None
        (share,) = self.of_row(block_row, (self.layout.money.drawn_down, None))
        return settle((share * self.top.batch[0]).astype(jnp.int32))

    def enter(self, ledger: Array, block_row: Array, values: Array) -> Array:
        """Writes one row's values [column] into the ledger."""
        rows = settle(values.astype(ledger.dtype)).reshape(self.cells, self.plans)
        return lax.dynamic_update_slice_in_dim(ledger, rows, block_row * self.cells, 0, allow_negative_indices=False)
