"""Lays failures out for the device. None of it depends on a plan.

A *cell* is the removals that one part may have in one scenario. A *tile* is some cells side by side, padded to one of
a few heights. A *block* is the tiles of whole families in whole scenarios, so it can be simulated on its own; its
size bounds the working memory.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.routing import TIERS, tier_echelons
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals

FIRST_STEP, PADDING = -1, -2  # in place of a parent's row


class Sizes(NamedTuple):
    plans: int  # simulated at once
    tile: int  # removals x plans in a tile, unless that makes it narrower than `columns`
    columns: int  # cells x plans
    block: int  # removals
    parts: int  # in a block


# On a CPU a tile stays in the second-level cache. A GPU needs far more work for each kernel that it starts.
CPU_SIZES = Sizes(plans=32, tile=1 << 14, columns=256, block=1 << 16, parts=128)
GPU_SIZES = Sizes(plans=32, tile=1 << 22, columns=1 << 14, block=1 << 21, parts=4096)

# Each height is compiled once, so a small log gets by with one.
_HEIGHTS = np.array([1, 2, 4, 8, 16, 32, 64, 128, *(1 << np.arange(8, 20))])
_FEW_HEIGHTS = 4 ** np.arange(2, 11)
_FEW_REMOVALS = 2000


class Tile(NamedTuple):
    rows: Ints  # [field, row, cell] hour, parent's row, child's row, table entry, able tiers, number, its inverse, base
    cells: Ints  # [field, cell] the tile's first row in its block, part, lead, repair hours by tier, hours by hub
    money: Reals  # [field, cell] see `_money`; then each row's holding factor at its base


@dataclass(frozen=True, eq=False)
class Block:
    parts: Ints
    tiles: list[Tile]  # parents before children
    has_children: list[bool]
    size: int  # rows in all its tiles
    cell_place: Ints  # [cell] its column among those of all tiles
    cell_part: Ints
    cell_scenario: Ints
    first_row: Ints  # the rows at which a part comes off the equipment,
    first_failure: Ints  # and their failures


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
    first = 0
    while first < len(ends):
        room = sizes.block + (removals[first - 1] if first else 0)
        most_parts = max(earlier[first] + sizes.parts, parts[first])
        stop = max(
            first + 1, min(np.searchsorted(removals, room, "right"), np.searchsorted(parts, most_parts, "right"))
        )
        yield which[ends[first - 1] if first else 0 : ends[stop - 1]]
        first = stop


def lay_out(study: Study, failures: Failures, which: Ints, sizes: Sizes) -> Block:
    paths, bases = study.paths, len(study.network.bases)
    # One removal for each step of each failure's path, a failure's own in a row.
    steps = paths.depth[failures.path[which]]
    failure = np.repeat(which, steps)
    step = np.arange(len(failure)) - np.repeat(steps.cumsum() - steps, steps)
    part = paths.part[paths.steps[failures.path[failure], step + 1]]
    parts = np.flatnonzero(np.bincount(part))
    local, base = np.searchsorted(parts, part), failures.base[failure]

    key = local * failures.scenarios + failures.scenario[failure]
    by_number = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[by_number], prepend=-1))
    count = np.diff(starts, append=len(key))
    cell, number, row = np.empty((3, len(key)), int)
    cell[by_number] = np.repeat(np.arange(len(starts)), count)
    number[by_number] = rank = np.arange(len(key)) - np.repeat(starts, count)
    by_base = by_number[np.argsort(cell[by_number] * bases + base[by_number], kind="stable")]
    row[by_base] = rank
    nth_base = np.empty(len(key), int)
    changes = np.cumsum(np.diff(base[by_base], prepend=-1) != 0)
    nth_base[by_base] = changes - np.repeat(changes[starts], count)
    cell_part, cell_scenario = part[by_number[starts]], failures.scenario[failure[by_number[starts]]]

    few = len(failures) * (len(paths.layers) - 1) < _FEW_REMOVALS
    shapes, tile, column = _pack(study.depth[cell_part], count, _FEW_HEIGHTS if few else _HEIGHTS, sizes)
    height, width = shapes.T
    offset, first_column = np.cumsum(height * width) - height * width, width.cumsum() - width
    top_row, stride = (offset[tile] + column)[cell], width[tile][cell]
    place, cell_place = top_row + row * stride, first_column[tile] + column

    rows = np.zeros((8, (height * width).sum()), np.int32)
    own_row = np.concatenate([np.repeat(np.arange(tall), wide) for tall, wide in shapes])
    rows[1], rows[2], rows[5], rows[6], rows[7] = PADDING, -1, own_row, own_row, own_row
    is_last = np.append(step[1:] == 0, True)
    able = failures.damage[failure, step, None] < study.success[:, tier_echelons(study) - 1][part]
    rows[0, place] = failures.hour[failure].clip(max=study.end_hour)
    rows[1, place] = np.where(step == 0, FIRST_STEP, np.roll(place, 1))
    rows[2, place] = np.where(is_last, -1, np.roll(place, -1))
    rows[3, place] = local * bases + base
    rows[4, place] = able @ (1 << np.arange(TIERS))
    rows[5, place], rows[7, place] = number, nth_base
    rows[6, top_row + number * stride] = row
    factor = np.zeros(rows.shape[1])
    factor[place] = study.network.holding_factor[study.network.bases][base]

    column_part = np.zeros(width.sum(), int)
    column_part[cell_place] = local[by_number[starts]]
    times, money = _times(study, parts)[:, column_part], _money(study, parts)[:, column_part]
    cells = np.vstack([np.repeat(offset, width), column_part, times]).astype(np.int32)
    tiles = []
    for (tall, wide), start, left in zip(shapes.tolist(), offset.tolist(), first_column.tolist(), strict=True):
        area, span = slice(start, start + tall * wide), slice(left, left + wide)
        own = np.vstack([money[:, span], factor[area].reshape(tall, wide)])
        tiles.append(Tile(rows[:, area].reshape(-1, tall, wide).copy(), cells[:, span].copy(), own))
    has_children = [bool((tile.rows[2] >= 0).any()) for tile in tiles]
    first = step == 0
    return Block(
        parts, tiles, has_children, rows.shape[1], cell_place, cell_part, cell_scenario, place[first], failure[first]
    )


def _pack(depth: Ints, count: Ints, heights: Ints, sizes: Sizes) -> tuple[Ints, Ints, Ints]:
    """Tiles' (height, width), and each cell's tile and column. Shorter cells fill up a taller tile's last columns."""
    order = np.lexsort((-count, depth))
    tile, column = np.empty((2, len(order)), int)
    shapes: list[tuple[int, int]] = []
    done = 0
    for end in np.cumsum(np.bincount(depth)):
        while done < end:
            height = int(heights[np.searchsorted(heights, count[order[done]])])
            columns = min(max(sizes.tile // height, sizes.columns), sizes.block * sizes.plans // 4 // height)
            width = max(1, columns // sizes.plans)
            taken = order[done : min(done + width, end)]
            tile[taken], column[taken] = len(shapes), np.arange(len(taken))
            shapes.append((height, width))
            done += len(taken)
    return np.array(shapes), tile, column


def _hub_lanes(study: Study) -> Ints:
    hubs = hub_slots(study)
    return np.where(hubs < 0, -1, study.network.lane[hubs, study.network.top])


def _times(study: Study, parts: Ints) -> Ints:
    columns = study.lead_hours[parts], study.repair_hours[parts][:, tier_echelons(study) - 1]
    return np.column_stack([*columns, study.lane_hours[parts][:, _hub_lanes(study)]]).T.clip(0, study.end_hour)


def _money(study: Study, parts: Ints) -> Reals:
    """[field, part] holding cost, price, repair cost by tier, lane cost by hub, holding factor by hub and at the top."""
    factors = study.network.holding_factor[[*hub_slots(study), study.network.top]]
    return np.column_stack(
        [
            study.holding_cost[parts],
            study.unit_price[parts],
            study.repair_cost[parts][:, tier_echelons(study) - 1],
            study.lane_cost[parts][:, _hub_lanes(study)],
            np.tile(factors, (len(parts), 1)),
        ]
    ).T
