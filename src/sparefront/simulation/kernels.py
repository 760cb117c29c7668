"""The two jitted passes over a tile: `route` down the part graph, and `simulate` back up.

They talk through a *ledger* [row, plan] with one row for each removal of a block. `route` writes where and when a
part reaches its repair site, which is where and when the part inside it is removed. `simulate` overwrites that with
the hour at which the removal gets a good unit, which is when the repair of the part around it can begin.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sparefront.model.units import DISCARD, HOURS_A_DAY
from sparefront.simulation.columns import rows_of
from sparefront.simulation.shelves import BASE, HUB, NOWHERE, TOP, Policy, Removals, Window, serve
from sparefront.simulation.tiles import FIRST_STEP, Tile

HUB_BITS = 9


class PlanTables(NamedTuple):
    """Plans for a block's parts. An *entry* is a part at a base."""

    entries: Array  # [field, entry, plan] lane hours and hub; target; batch
    lane_cost: Array  # [entry, plan]
    parts: Array  # [field, part, plan] level; targets of the top and the hubs; their batches
    context: Array  # [field, plan] window start and end, last hour, its bits, first tier, real hubs, top echelon


class _Route(NamedTuple):
    hour: Array
    removed_at: Array
    repaired_at: Array
    arrival: Array
    hub: Array
    lane_hours: Array
    crosses: tuple[Array, Array]  # the base's lane, the hub's lane


def _of_tier(values: Array, tier: Array) -> Array:
    """values[tier[row, cell, plan], cell] for a few tiers or hubs."""
    chosen = jnp.broadcast_to(values[0][:, None], tier.shape)
    for other in range(1, len(values)):
        chosen = jnp.where(tier == other, values[other][:, None], chosen)
    return chosen


def _follow(ledger: Array, tile: Tile, tables: PlanTables) -> _Route:
    failed, parent, able = (jnp.asarray(tile.rows[field])[..., None] for field in (0, 1, 4))
    _, _, last, _, first_tier, real_hubs, top_echelon = tables.context
    above = rows_of(ledger, jnp.maximum(parent[..., 0], 0))
    removed_at = jnp.where(parent >= 0, above & 3, jnp.where(parent == FIRST_STEP, first_tier, NOWHERE))
    hour = jnp.where(removed_at == NOWHERE, last, jnp.where(parent >= 0, above >> 2, failed))
    lane = rows_of(tables.entries[0], jnp.asarray(tile.rows[3]))
    lane_hours, hub = lane >> HUB_BITS, lane & ((1 << HUB_BITS) - 1)
    level = rows_of(tables.parts[0], jnp.asarray(tile.cells[1]))

    qualifies = [
        (removed_at == BASE) & (level == 1),
        (removed_at <= HUB) & (level <= 2) & (hub < real_hubs),
        (removed_at <= TOP) & (level <= top_echelon),
    ]
    repaired_at = jnp.full_like(hour, NOWHERE)
    for tier in (TOP, HUB, BASE):
        repaired_at = jnp.where(qualifies[tier] & (able & (1 << tier) > 0), tier, repaired_at)
    leaves_base, leaves_hub = ((level != DISCARD) & (removed_at <= tier) & (repaired_at > tier) for tier in (BASE, HUB))
    trip = jnp.where(leaves_base, lane_hours, 0) + jnp.where(leaves_hub, _of_tier(jnp.asarray(tile.cells[6:]), hub), 0)
    arrival = jnp.minimum(hour + trip, last)
    return _Route(hour, removed_at, repaired_at, arrival, hub, lane_hours, (leaves_base, leaves_hub))


def _write(ledger: Array, tile: Tile, values: Array) -> Array:
    start = tile.cells[0, 0]
    return lax.dynamic_update_slice(
        ledger, values.reshape(-1, ledger.shape[1]).astype(ledger.dtype), (start, 0 * start)
    )


_OPTIONS = {"xla_cpu_prefer_vector_width": 512}


@partial(jax.jit, donate_argnums=0, compiler_options=_OPTIONS)
def route(ledger: Array, tile: Tile, tables: PlanTables) -> Array:
    way = _follow(ledger, tile, tables)
    return _write(ledger, tile, (way.arrival << 2) | way.repaired_at)


@partial(jax.jit, donate_argnums=0, static_argnums=3, compiler_options=_OPTIONS)
def simulate(ledger: Array, tile: Tile, tables: PlanTables, wide: bool) -> tuple[Array, Array]:
    """Also returns the four costs [cost, cell, plan]. Holding is the difference from shelves that stay full."""
    way = _follow(ledger, tile, tables)
    shape = rows, cells, plans = way.hour.shape
    hubs = len(tile.cells) - 6
    _, _, child, entry, _, number, row_of_number, nth_base = jnp.asarray(tile.rows)
    times, money = jnp.asarray(tile.cells[2:]), jnp.asarray(tile.money)

    def columns(values: Array) -> Array:
        spread = jnp.broadcast_to(values, (len(values), cells, plans))
        return spread.reshape(len(values), -1).astype(jnp.int64 if wide else jnp.int32)

    def policy(target: Array, batch: Array, wait: Array) -> Policy:
        # Stock beyond the number of removals is never reached.
        return Policy(columns(jnp.minimum(target, rows)), columns(jnp.minimum(batch, rows + 1)), columns(wait))

    start, end, last, hour_bits = tables.context[:4]
    begins = jnp.maximum(way.arrival, jnp.where(child[..., None] >= 0, rows_of(ledger, jnp.maximum(child, 0)), 0))
    repaired_by = jnp.minimum(begins + _of_tier(times[1:4], way.repaired_at), last)
    fixed = number[..., None], row_of_number[..., None], nth_base[..., None]
    removals = Removals(*map(columns, (way.hour, way.removed_at, way.repaired_at, repaired_by, *fixed, way.hub)))
    target, batch = jnp.split(jnp.stack([rows_of(field, tile.cells[1]) for field in tables.parts[1:]]), 2)
    whole = removals.hour.dtype
    served = serve(
        removals,
        policy(rows_of(tables.entries[1], entry), rows_of(tables.entries[2], entry), way.lane_hours),
        policy(target[1:], batch[1:], times[4:, :, None]),
        policy(target[:1], batch[:1], times[:1, :, None]),
        Window(columns(start[None, None])[0], columns(end[None, None])[0], last[0].astype(whole)),
        hour_bits[0].astype(whole),
    )

    holding_cost, price, repair_cost = money[0, :, None], money[1, :, None], money[2:5, :, None]
    hub_cost, factor, base_factor = jnp.split(money[5:], [hubs, 2 * hubs + 1])
    counted = (way.hour >= start) & (way.hour < end) & (way.removed_at != NOWHERE)
    depot_hours = jnp.concatenate([served.hub_hours, served.top_hours[None]]).reshape(-1, cells, plans)
    held = (served.base_hours.reshape(shape) * base_factor[..., None]).sum(0) + (depot_hours * factor[..., None]).sum(0)
    base_trips = served.base_units.reshape(shape) + (counted & way.crosses[0])
    shipping = base_trips * rows_of(tables.lane_cost, entry)
    shipping += jnp.where(counted & way.crosses[1], _of_tier(hub_cost, way.hub), 0)
    resupply = (served.hub_units.reshape(-1, cells, plans) * hub_cost[..., None]).sum(0)
    ends_at = [(counted & (way.repaired_at == tier)).sum(0, dtype=jnp.int32) for tier in (BASE, HUB, TOP, NOWHERE)]
    costs = [
        held * holding_cost / HOURS_A_DAY,
        shipping.sum(0) + resupply,
        sum(ends_at[tier] * repair_cost[tier] for tier in (BASE, HUB, TOP)),
        ends_at[NOWHERE] * price,
    ]
    return _write(ledger, tile, served.issued), jnp.stack(costs)
