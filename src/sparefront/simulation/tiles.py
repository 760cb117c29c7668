"""Lays failures out for the device. None of it depends on a plan.

A *cell* is the removals that one part may have in one scenario. A *tile* is a few cells of about the same length side
by side, and a *line* is one row of a tile. A *run* is neighbouring tiles whose costs add up column by column. A
*block* is the tiles of whole families in whole scenarios, so it can be simulated on its own; its size bounds the
working memory.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.routing import TIERS, tier_echelons
from sparefront.model.study import Study
from sparefront.model.units import Ints

INNER, PADDING = -1, -2  # in place of the hour at which a removal starts


class Sizes(NamedTuple):
    plans: int  # simulated at once
    cells: int  # in a tile
    block: int  # removals
    parts: int  # in a block
    rows: int  # of a tile, unless it needs more


# On a CPU a row is a few vectors, filled with plans or, if they are few, with cells. A GPU needs far longer rows.
MANY_PLANS = Sizes(plans=112, cells=1, block=1 << 13, parts=128, rows=1 << 10)
FEW_PLANS = Sizes(plans=16, cells=8, block=1 << 15, parts=128, rows=1 << 10)
ON_GPU = Sizes(plans=64, cells=256, block=1 << 19, parts=4096, rows=1 << 10)


class Field(IntEnum):
    """What a line holds for each cell. A cell's removals are sorted by base, then by failure number."""

    START = (
        0  # (the failure's hour if the part comes off the equipment, or INNER, or PADDING) << 3 | tiers able to repair
    )
    PARENT = 1  # the ledger's row for the part around it
    CHILD = 2  # and for the part inside it; without one, the ledger's last row, which stays 0
    ENTRY = 3  # part x bases + base
    BASE = 4  # its base's rank in the cell << 1 | whether it is that base's first
    NUMBER = 5  # its rank in the cell by failure number
    ROW_OF_NUMBER = 6  # the inverse


class Context(NamedTuple):
    last_hour: Any
    first_tier: Any  # where parts come off the equipment
    real_hubs: Any
    top_echelon: Any
    runs: Any
    runs_with_children: Any  # up to the last that has any
    cells: Any


class Layout(NamedTuple):
    """A block's arrays, padded to the few sizes that are compiled. Parts are numbered within the block."""

    removals: Any  # [line x cell, field]
    first_line: Any  # [tile], parents before children
    run_tiles: Any  # [run] its first tile, its first of one row, and the next run's first
    part: Any  # [run, cell]
    lead_hours: Any  # [part, 1]
    repair_hours: Any  # [part, tier, 1]
    hub_hours: Any  # [part, hub, 1]
    hub_cost: Any  # [part, hub, 1]
    part_costs: Any  # [part, cost, 1] holding, price, repair by tier
    base_factor: Any  # [entry, 1]
    depot_factor: Any  # [top and hubs]
    context: Context


@dataclass(frozen=True, eq=False)
class Block:
    parts: Ints
    layout: Layout
    longest: int  # cell
    groups: Ints  # [run, cell] where the costs go
    first_row: Ints  # the ledger's rows at which a part comes off the equipment,
    first_failure: Ints  # and their failures


def capacity(needed: int, usual: int) -> int:
    """Arrays grow in large steps, since each size is compiled anew."""
    return usual if needed <= usual else capacity(needed, 4 * usual)


def hub_slots(study: Study) -> Ints:
    """The hubs, and -1 for an empty one through which bases that hang on the top are served, if there can be any."""
    network = study.network
    direct = len(network.hubs) == 0 or (network.lane[network.bases, network.top] >= 0).any()
    return np.append(network.hubs, [-1] * int(direct)).astype(int)


def split(study: Study, failures: Failures, sizes: Sizes) -> Iterator[Ints]:
    """The failures of each block, in their own order within a family and scenario."""
    family = np.zeros(len(study.parts), int)
    for number, members in enumerate(study.families):
        family[members] = number
    steps = study.paths.depth[failures.path]
    which = np.flatnonzero(steps)
    if not len(which):
        return
    of_failure = family[study.paths.part[failures.path[which]]]
    unit = of_failure * failures.scenarios + failures.scenario[which]
    order = np.argsort(unit, kind="stable")
    which, unit = which[order], unit[order]
    ends = np.append(np.flatnonzero(np.diff(unit)) + 1, len(unit))
    removals = np.cumsum(steps[which])[ends - 1]
    members = np.array([len(members) for members in study.families])
    parts, earlier = (total[of_failure[order][ends - 1]] for total in (members.cumsum(), members.cumsum() - members))
    # A block must hold enough scenarios of its largest family to fill a tile with the cells of one busy part.
    size, first = max(sizes.block, sizes.cells * np.diff(removals, prepend=0).max()), 0
    while first < len(ends):
        room = size + (removals[first - 1] if first else 0)
        most_parts = max(earlier[first] + sizes.parts, parts[first])
        stop = max(
            first + 1, min(np.searchsorted(removals, room, "right"), np.searchsorted(parts, most_parts, "right"))
        )
        yield which[ends[first - 1] if first else 0 : ends[stop - 1]]
        first = stop


def lay_out(study: Study, failures: Failures, which: Ints, sizes: Sizes, group: Callable[[Ints, Ints], Ints]) -> Block:
    """`group` takes cells' parts and scenarios to the sums that their costs go to."""
    paths, bases, width = study.paths, len(study.network.bases), sizes.cells
    # One removal for each step of each failure's path, a failure's own in a row.
    steps = paths.depth[failures.path[which]]
    failure = np.repeat(which, steps)
    step = _ranks(steps)
    part = paths.part[paths.steps[failures.path[failure], step + 1]]
    is_present = np.bincount(part) > 0
    parts, local, base = np.flatnonzero(is_present), (is_present.cumsum() - 1)[part], failures.base[failure]

    key = local * failures.scenarios + failures.scenario[failure]
    by_number = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[by_number], prepend=-1))
    count, head = np.diff(starts, append=len(key)), by_number[starts]
    cell, number, row, nth_base = np.empty((4, len(key)), int)
    cell[by_number] = np.repeat(np.arange(len(starts)), count)
    number[by_number] = rank = _ranks(count)
    by_base = by_number[np.argsort((cell * bases + base)[by_number], kind="stable")]
    is_first = (np.diff(base[by_base], prepend=-1) != 0) | (rank == 0)
    changes = is_first.cumsum()
    row[by_base], nth_base[by_base] = rank, ((changes - np.repeat(changes[starts], count)) << 1) | is_first

    cell_owner = np.stack([local[head], group(part[head], failures.scenario[failure[head]])])
    cell_place, height = _pack(study.depth[part[head]], cell_owner, count, width)
    first_line = np.append(0, height.cumsum())
    top_row = (first_line[cell_place // width] * width + cell_place % width)[cell]
    place = top_row + row * width
    lines = capacity(first_line[-1] + 1, 2 * sizes.block // width)
    removals = np.zeros((lines * width, len(Field)), np.int32)
    used = removals[: first_line[-1] * width]
    used[:, Field.START], used[:, Field.BASE] = PADDING << TIERS, 1  # as a base's first, padding orders nothing
    used[:, Field.NUMBER] = used[:, Field.ROW_OF_NUMBER] = _ranks(height).repeat(width)
    able = failures.damage[failure, step, None] < study.success[:, tier_echelons(study) - 1][part]
    start = np.where(step == 0, failures.hour[failure].clip(max=study.end_hour), INNER)
    is_last = np.append(step[1:] == 0, True)
    for field, values in {
        Field.START: (start << TIERS) | sum(able[:, tier] << tier for tier in range(TIERS)),
        Field.PARENT: np.roll(place, 1),
        Field.CHILD: np.where(is_last, len(removals) - 1, np.roll(place, -1)),
        Field.ENTRY: local * bases + base,
        Field.BASE: nth_base,
        Field.NUMBER: number,
    }.items():
        used[place, field] = values
    used[top_row + number * width, Field.ROW_OF_NUMBER] = row

    owner = np.zeros((2, len(height) * width), int)
    owner[:, cell_place] = cell_owner
    owner = owner.reshape(2, -1, width)
    tile_depth = np.zeros(len(height), int)
    tile_depth[cell_place // width] = study.depth[part[head]]
    is_new = np.diff(owner, axis=1, prepend=-1).any(axis=(0, 2)) | (np.diff(tile_depth, prepend=-1) != 0)
    first_tile = np.flatnonzero(is_new)
    ends = first_tile, first_tile + np.add.reduceat(height > 1, first_tile), np.append(first_tile[1:], len(height))
    network = study.network
    context = Context(
        last_hour=study.end_hour,
        first_tier=0 if len(network.sites) > 1 else TIERS - 1,
        real_hubs=len(network.hubs),
        top_echelon=network.echelon.max(),
        runs=len(first_tile),
        runs_with_children=is_new.cumsum()[cell_place[cell[~is_last]] // width].max(initial=0),
        cells=width,
    )
    layout = Layout(
        removals,
        *(_padded(table.astype(np.int32), lines) for table in (first_line, np.column_stack(ends), owner[0, is_new])),
        *_part_tables(study, parts, capacity(len(parts), sizes.parts)),
        Context(*map(np.int32, context)),
    )
    return Block(parts, layout, int(count.max()), owner[1, is_new], place[step == 0], failure[step == 0])


def _ranks(counts: Ints) -> Ints:
    """0, 1, ... within each of a row of groups of these sizes."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def _pack(depth: Ints, owner: Ints, count: Ints, width: int) -> tuple[Ints, Ints]:
    """Each cell's place and each tile's height. A tile has parts of one depth, so none waits for another in it."""
    # Cells of like length pad a tile least. With one cell a tile nothing is padded, and each owner's tiles make one run.
    order, cells = np.lexsort((-count, *(owner if width == 1 else ()), depth)), np.bincount(depth)
    room = -(-cells // width) * width
    place = np.empty(len(order), int)
    place[order] = np.repeat(room.cumsum() - room, cells) + _ranks(cells)
    return place, count[order][place[order] % width == 0]


def _part_tables(study: Study, parts: Ints, room: int) -> list[Any]:
    network, hubs, echelon = study.network, hub_slots(study), tier_echelons(study) - 1
    lanes = np.where(hubs < 0, -1, network.lane[hubs, network.top])
    times = study.lead_hours[parts], study.repair_hours[parts][:, echelon], study.lane_hours[parts][:, lanes]
    costs = np.column_stack([study.holding_cost[parts], study.unit_price[parts], study.repair_cost[parts][:, echelon]])
    hours = (table.clip(0, study.end_hour).astype(np.int32) for table in times)
    by_part = (_padded(table[..., None], room) for table in (*hours, study.lane_cost[parts][:, lanes], costs))
    factor = network.holding_factor
    return [*by_part, np.tile(factor[network.bases], room)[:, None], factor[[network.top, *hubs]]]


def _padded(values: Any, length: int) -> Any:
    padded = np.zeros((length, *values.shape[1:]), values.dtype)
    padded[: len(values)] = values
    return padded
