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

Source = Field | tuple[Array, Field]  # a field of a line, or the row of a table [index, plan or 1] that it names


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
    hour: Array  # of the removal
    removed_at: Array  # stage
    repaired_at: Array
    hub: Array
    lane_hours: Array  # between the base and its supplier


class Run:
    """One run of a layout under a batch of plans. Its columns are each cell's plans, cell after cell."""

    def __init__(self, layout: Layout, tables: PlanTables, number: Array) -> None:
        self.layout, self.tables, self.number, self.last = layout, tables, number, layout.context.last_hour
        self.cells, self.plans = layout.part.shape[1], tables.level.shape[1]
        self.first_tile, self.first_lone, self.end_tile = read(layout.run_tiles, number)
        self.window = Window(layout.context.first_hour, self.last)
        self.level, hub_hours = self.of_parts(tables.level, layout.hub_hours)
        target, batch, lead_hours, self.repair_hours = self.of_parts(
            tables.depot_target, tables.depot_batch, layout.lead_hours, layout.repair_hours
        )
        self.top, self.hubs = Policy(target[:1], batch[:1], lead_hours[None]), Policy(target[1:], batch[1:], hub_hours)

    def first_line(self, tile: Array) -> Array:
        return read(self.layout.first_line, tile)

    def of_parts(self, *tables: Array) -> list[Array]:
        """[..., column] from each table [part, ..., plan or 1]."""
        parts = self.layout.part.reshape(-1)
        return self._of_cells(
            lambda cell: [read(table, read(parts, self.number * self.cells + cell)) for table in tables]
        )

    def of_line(self, line: Array, *sources: Source) -> list[Array]:
        """[column] for each source."""

        def rows_of(cell: Array) -> list[Array]:
            fields = read(self.layout.removals, line * self.cells + cell)
            return [fields[of, None] if isinstance(of, Field) else read(of[0], fields[of[1]]) for of in sources]

        return self._of_cells(rows_of)

    def _of_cells(self, rows_of: Callable[[Array], list[Array]]) -> Any:
        def spread(cell: Array) -> list[Array]:
            return [jnp.broadcast_to(row, (*row.shape[:-1], self.plans)) for row in rows_of(cell)]

        return by_cell(self.layout.context.cells, spread, self.cells)

    def follow(self, ledger: Array, line: Array, *sources: Source) -> tuple[Route, list[Array]]:
        """The line's routes, and what `of_line` gives for any further sources."""
        context, own = self.layout.context, ((ledger, Field.PARENT), (self.tables.lane, Field.ENTRY), Field.START)
        above, lane, start, *more = self.of_line(line, *own, *sources)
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
        return Route._make([*settle((hour, removed_at, repaired_at)), hub, lane >> HUB_BITS]), more

    def leaves(self, way: Route, stage: int) -> Array:
        """Whether the broken part takes the lane up from that stage."""
        return (self.level != DISCARD) & (way.removed_at <= stage) & (way.repaired_at > stage)

    def arrival(self, way: Route) -> Array:
        trip = jnp.where(self.leaves(way, HUB), choose(self.hubs.wait, way.hub), 0)
        return jnp.minimum(way.hour + jnp.where(self.leaves(way, BASE), way.lane_hours, 0) + trip, self.last)

    def repaired_by(self, way: Route, inner_issued: Array) -> Array:
        begins = jnp.maximum(self.arrival(way), inner_issued)
        return jnp.minimum(begins + choose(self.repair_hours, way.repaired_at), self.last)

    def enter(self, ledger: Array, line: Array, values: Array) -> Array:
        rows = settle(values.astype(ledger.dtype)).reshape(self.cells, self.plans)
        return lax.dynamic_update_slice_in_dim(ledger, rows, line * self.cells, 0, allow_negative_indices=False)
