"""Runs plans through one block on the device."""

import threading
from collections.abc import Iterator

import jax
import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Ints, Reals
from sparefront.simulation import kernels
from sparefront.simulation.device import hardware
from sparefront.simulation.kernels import HUB_BITS, PlanTables
from sparefront.simulation.shelves import BASE, TOP, bits_needed
from sparefront.simulation.tiles import Block, Sizes, hub_slots

_ledgers = threading.local()


def run_block(
    study: Study, block: Block, plans: Plans, window: Ints, sizes: Sizes
) -> Iterator[tuple[slice, Reals, Ints]]:
    """For each batch of plans: which they are, the costs [cost, cell, plan], and the hours [first row, plan] at which
    the equipment gets its units. `window` is [start and end, plan]."""
    hubs, bases, hour_bits = len(hub_slots(study)), len(study.network.bases), study.end_hour.bit_length()
    wide = [bits_needed(tile.rows.shape[1], hubs, bases, hour_bits) > 31 for tile in block.tiles]
    shape = _capacity(block.size, 4 * sizes.block), sizes.plans
    for first in range(0, len(plans), sizes.plans):
        batch = slice(first, min(first + sizes.plans, len(plans)))
        with jax.enable_x64(True), jax.default_device(hardware().device):
            tables = jax.device_put(plan_tables(study, block.parts, plans[batch], window[:, batch], sizes))
            # Every row is written before it is read, so a thread's last ledger will do.
            ledger = vars(_ledgers).pop("last", None)
            if ledger is None or ledger.shape != shape:
                ledger = jax.device_put(np.zeros(shape, np.int32)).copy()
            for tile, has_children in zip(block.tiles, block.has_children, strict=True):
                if has_children:
                    ledger = kernels.route(ledger, tile, tables)
            costs = []
            for tile, is_wide in zip(block.tiles[::-1], wide[::-1], strict=True):
                ledger, cost = kernels.simulate(ledger, tile, tables, is_wide)
                costs.append(cost)
            issued = np.from_dlpack(ledger, device="cpu")[block.first_row]
            _ledgers.last = ledger
        yield batch, np.concatenate([np.asarray(cost) for cost in costs[::-1]], axis=1), issued


def plan_tables(study: Study, parts: Ints, plans: Plans, window: Ints, sizes: Sizes) -> PlanTables:
    network, hubs, count = study.network, hub_slots(study), len(plans)
    supplier = plans.supplier[:, parts] if plans.supplier.ndim == 3 else plans.supplier[:, None]
    above = supplier[..., network.bases]
    lane = np.where(above == NO_SITE, -1, network.lane[network.bases, above])
    slot = np.full(len(network.sites) + 1, len(hubs) - 1)
    slot[network.hubs] = np.arange(len(network.hubs))
    target = plans.target[:, parts]
    batch = target - plans.reorder[:, parts]
    lane_hours = study.lane_hours[parts[:, None], lane].clip(max=study.end_hour)

    room = _capacity(len(parts), sizes.parts)
    entries = np.zeros((3, room * len(network.bases), sizes.plans), np.int32)
    lane_cost = np.zeros(entries.shape[1:])
    used = len(parts) * len(network.bases)
    fields = (lane_hours << HUB_BITS) | slot[above], target[..., network.bases], batch[..., network.bases]
    for table, values in zip([*entries, lane_cost], [*fields, study.lane_cost[parts[:, None], lane]], strict=True):
        table[:used, :count] = values.reshape(count, used).T

    depots = np.append(network.top, hubs)
    by_part = np.ones((1 + 2 * len(depots), room, sizes.plans), np.int32)
    fields = (
        plans.level[:, parts, None],
        target[..., depots] * (depots >= 0),
        np.where(depots < 0, 1, batch[..., depots]),
    )
    by_part[:, : len(parts), :count] = np.concatenate(fields, axis=-1).T

    context = np.zeros((7, sizes.plans), np.int32)
    context[:2, :count] = window
    first_tier = BASE if len(network.sites) > 1 else TOP
    context[2:].T[:] = study.end_hour, study.end_hour.bit_length(), first_tier, len(network.hubs), network.echelon.max()
    return PlanTables(entries, lane_cost, by_part, context)  # type: ignore[arg-type]


def _capacity(needed: int, usual: int) -> int:
    """Arrays grow in large steps, since each size is compiled anew."""
    return usual if needed <= usual else _capacity(needed, 4 * usual)
