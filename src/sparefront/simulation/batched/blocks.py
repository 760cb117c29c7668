"""Runs plans through one block on the device."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import jax
import numpy as np

from sparefront.model.figures import COSTS
from sparefront.model.plans import Plans
from sparefront.model.routing import STAGES
from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Ints, Reals
from sparefront.simulation.batched.compiled import kernel_for
from sparefront.simulation.batched.kernel import Workspace
from sparefront.simulation.batched.layout import Sizes
from sparefront.simulation.batched.lots import lot_list_rows
from sparefront.simulation.batched.outputs import OnDevice, OnHost
from sparefront.simulation.batched.routes import HUB_BITS, PlanTables
from sparefront.simulation.batched.service import Lists, bits_needed
from sparefront.simulation.batched.shelves import BASE, HUB, TOP
from sparefront.simulation.batched.tiles import Block, capacity, hub_slots
from sparefront.simulation.device import hardware
from sparefront.simulation.grouping import Outputs

# Whatever the kernel reads it has written first, so workspaces are used again: at most one a thread for each kind.
_idle: defaultdict[Hashable, list[tuple[Workspace, Workspace]]] = defaultdict(list)


def run_block(study: Study, block: Block, plans: Plans, sizes: Sizes) -> Iterator[tuple[slice, Outputs]]:
    """For each batch of plans: which they are, and what the kernel gave. That is valid until the next."""
    shapes = workspace_shapes(study, block, sizes)
    kind = jax.tree.structure(shapes), sizes
    layout, program = block.layout, None
    for first in range(0, len(plans), sizes.plans):
        batch = slice(first, min(first + sizes.plans, len(plans)))
        tables = plan_tables(study, block.parts, plans[batch], sizes)
        with jax.enable_x64(True), jax.default_device(hardware().device):
            if hardware().is_gpu and not first:
                layout = jax.device_put(layout)  # once for all the batches
            program = program or kernel_for(shapes, layout, tables)
            space = program(_workspace(shapes, kind), layout, tables)
        outputs = (OnDevice if hardware().is_gpu else OnHost)(block, space, batch.stop - batch.start)
        yield batch, outputs
        vars(outputs).clear()  # while NumPy has a view of the workspace, XLA copies it instead of writing in place
        _idle[kind].append((shapes, space))


def _workspace(shapes: Workspace, kind: Hashable) -> Workspace:
    with suppress(IndexError):
        known, space = _idle[kind].pop()
        if known is shapes:
            return space
    return jax.tree.map(lambda like: jax.device_put(np.zeros(like.shape, like.dtype), may_alias=False), shapes)


def workspace_shapes(study: Study, block: Block, sizes: Sizes) -> Workspace:
    layout, hubs, network = block.layout, len(hub_slots(study)), study.network
    costs = len(COSTS) if layout.money else len(COSTS) - 1
    lengths = len(layout.removals), len(layout.part), costs, capacity(block.longest + 1, sizes.rows)
    if layout.lots:
        stages = (TOP,) if len(network.sites) == 1 else (BASE, HUB, TOP) if len(network.hubs) else (BASE, TOP)
        return _shapes(*lengths, np.int64, sizes, (stages, hubs))
    bits = bits_needed(block.longest, hubs, len(network.bases), study.end_hour.bit_length())
    return _shapes(*lengths, np.int32 if bits < 32 else np.int64, sizes, None)


@cache
def _shapes(removals: int, stacks: int, costs: int, rows: int, whole: type, sizes: Sizes, lots: Any) -> Workspace:
    """`lots` is the stages and the number of hubs, for the kernel for lots."""
    columns = sizes.cells * sizes.plans
    unit_lists = Lists._make(STAGES * rows if name == "supplies" else rows for name in Lists._fields)
    lists = lot_list_rows(lots[0], lots[1], rows) if lots else unit_lists
    like: Any = jax.ShapeDtypeStruct
    return Workspace(
        like((removals, sizes.plans), np.int32),
        (like((stacks, columns), np.float64),) * costs,
        jax.tree.map(lambda length: like((length, columns), whole), lists),
    )


def plan_tables(study: Study, parts: Ints, plans: Plans, sizes: Sizes) -> PlanTables:
    """The plans for these parts, with the plan as the last axis and padded to the sizes that are compiled."""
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
