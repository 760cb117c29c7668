"""Runs plans through one block on the device."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import jax
import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.routing import STAGES
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Ints, Reals
from sparefront.simulation.batched.compiled import kernel_for
from sparefront.simulation.batched.kernel import Workspace
from sparefront.simulation.batched.layout import Sizes
from sparefront.simulation.batched.routes import HUB_BITS, PlanTables
from sparefront.simulation.batched.service import Lists, bits_needed
from sparefront.simulation.batched.tiles import Block, capacity, hub_slots
from sparefront.simulation.device import hardware

# Whatever the kernel reads it has written first, so workspaces are used again: at most one a thread for each size.
_idle: defaultdict[Sizes, list[tuple[Workspace, Workspace]]] = defaultdict(list)


def run_block(study: Study, block: Block, plans: Plans, sizes: Sizes) -> Iterator[tuple[slice, Reals, Ints]]:
    """For each batch of plans: which they are, the costs [cost, cell, plan], and the hours [first row, plan] at which
    the equipment gets its units."""
    shapes = workspace_shapes(study, block, sizes)
    layout, run = block.layout, None
    for first in range(0, len(plans), sizes.plans):
        batch = slice(first, min(first + sizes.plans, len(plans)))
        tables = plan_tables(study, block.parts, plans[batch], sizes)
        with jax.enable_x64(True), jax.default_device(hardware().device):
            if hardware().is_gpu and not first:
                layout = jax.device_put(layout)  # once for all the batches
            run = run or kernel_for(shapes, layout, tables)
            space = run(_workspace(shapes, sizes), layout, tables)
        costs = np.stack([np.from_dlpack(cost, device="cpu")[: int(block.layout.context.runs)] for cost in space.costs])
        issued = np.from_dlpack(space.ledger, device="cpu")[block.first_row].astype(np.int32, copy=False)
        _idle[sizes].append((shapes, space))
        yield batch, costs.reshape(4, -1, sizes.plans), issued


def _workspace(shapes: Workspace, sizes: Sizes) -> Workspace:
    with suppress(IndexError):
        known, space = _idle[sizes].pop()
        if known is shapes:
            return space
    return jax.tree.map(lambda like: jax.device_put(np.zeros(like.shape, like.dtype), may_alias=False), shapes)


def workspace_shapes(study: Study, block: Block, sizes: Sizes) -> Workspace:
    bits = bits_needed(block.longest, len(hub_slots(study)), len(study.network.bases), study.end_hour.bit_length())
    rows, whole = capacity(block.longest + 1, sizes.rows), np.int32 if bits < 32 else np.int64
    return _shapes(len(block.layout.removals), len(block.layout.part), rows, whole, sizes)


@cache
def _shapes(removals: int, runs: int, rows: int, whole: type, sizes: Sizes) -> Workspace:
    columns = sizes.cells * sizes.plans
    lengths = (STAGES * rows if name == "supplies" else rows for name in Lists._fields)
    like: Any = jax.ShapeDtypeStruct
    return Workspace(
        like((removals, sizes.plans), np.int32),
        (like((runs, columns), np.float64),) * 4,
        Lists(*(like((length, columns), whole) for length in lengths)),
    )


def plan_tables(study: Study, parts: Ints, plans: Plans, sizes: Sizes) -> PlanTables:
    network, hubs = study.network, hub_slots(study)
    supplier = plans.supplier[:, parts] if plans.supplier.ndim == 3 else plans.supplier[:, None]
    above = supplier[..., network.bases]
    lane = np.where(above == NO_SITE, -1, network.lane[network.bases, above])
    slot = np.full(len(network.sites) + 1, len(hubs) - 1)
    slot[network.hubs] = np.arange(len(network.hubs))
    target = plans.target[:, parts]
    policy = np.stack([target, target - plans.reorder[:, parts]])
    depots = np.append(network.top, hubs)
    at_depots = np.where(depots < 0, np.array([0, 1])[:, None, None, None], policy[..., depots])
    room = capacity(len(parts), sizes.parts)

    def table(values: Ints | Reals, length: int) -> Ints | Reals:
        """[index, ..., plan] from values [plan, index, ...]."""
        padded = np.zeros((length, *values.shape[2:], sizes.plans), np.int32 if values.dtype.kind == "i" else float)
        padded[: values.shape[1], ..., : len(plans)] = np.moveaxis(values, 0, -1)
        return padded

    lanes = (study.lane_hours[parts[:, None], lane].clip(max=study.end_hour) << HUB_BITS) | slot[above]
    entries = lanes, study.lane_cost[parts[:, None], lane], *policy[..., network.bases]
    return PlanTables._make(
        [
            *(
                table(values.reshape(len(plans), -1), capacity(len(parts) * len(network.bases), sizes.entries))
                for values in entries
            ),
            *(table(values, room) for values in (plans.level[:, parts], *at_depots)),
        ]
    )
