"""Sorts failures into blocks, and each block's removals into the tiles that `layout` describes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.routing import STAGES, stage_echelons
from sparefront.model.sorting import stable_order
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints
from sparefront.simulation.batched.layout import FEW_HUBS, INNER, PADDING, Context, Field, Layout, Money, Sizes


@dataclass(frozen=True, eq=False)
class Block:
    parts: Ints
    layout: Layout
    longest: int  # cell
    cost_part: Ints  # [stack x cell] whose costs these are,
    cost_scenario: Ints  # and in which group of scenarios
    lru_row: Ints  # the ledger's rows at which a part (an LRU) comes off the equipment,
    lru_failure: Ints  # their failures,
    lru_hour: Ints  # and those failures' hours
    is_counted: Flags  # whether that hour is in the window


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
    steps = study.paths.depth[failures.path]
    which = np.flatnonzero(steps)
    if not len(which):
        return
    of_failure = study.family_of[study.paths.part[failures.path[which]]]
    unit = of_failure * failures.scenarios + failures.scenario[which]
    order = stable_order(unit)
    which, unit = which[order], unit[order]
    ends = np.append(np.flatnonzero(np.diff(unit)) + 1, len(unit))
    removals = np.cumsum(steps[which])[ends - 1]
    members = np.array([len(members) for members in study.families])
    parts, earlier = (total[of_failure[order][ends - 1]] for total in (members.cumsum(), members.cumsum() - members))
    # A block needs enough scenarios to fill a tile with one busy part's cells, and to outweigh its tables of plans.
    bases, first = len(study.network.bases), 0
    size = max(sizes.block, sizes.cells * np.diff(removals, prepend=0).max(), 8 * bases * members.max())
    while first < len(ends):
        room = size + (removals[first - 1] if first else 0)
        most_parts = max(earlier[first] + min(sizes.parts, sizes.entries // bases), parts[first])
        fitting = np.searchsorted(removals, room, "right"), np.searchsorted(parts, most_parts, "right")
        stop = max(first + 1, int(min(fitting)))
        yield which[ends[first - 1] if first else 0 : ends[stop - 1]]
        first = stop


class _Cells(NamedTuple):
    """A block's removals, sorted into cells."""

    first: Ints  # [cell] one of its removals
    length: Ints  # [cell]
    cell: Ints  # [removal], like the rest
    row: Ints
    number: Ints
    base: Ints  # as Field.BASE


def lay_out(study: Study, failures: Failures, which: Ints, sizes: Sizes, scenario_groups: int = 1) -> Block:
    """A part's costs are kept apart for that many groups of scenarios, which are dealt out in turn."""
    paths, network, width = study.paths, study.network, sizes.cells
    # One removal for each step of each failure's path, a failure's own in a row.
    steps = paths.depth[failures.path[which]]
    failure, step = np.repeat(which, steps), _ranks(steps)
    part = paths.part[paths.steps[failures.path[failure], step + 1]]
    is_present, has_child = np.bincount(part) > 0, np.append(step[1:] > 0, False)
    parts, local, base = np.flatnonzero(is_present), (is_present.cumsum() - 1)[part], failures.base[failure]
    cells = _sort_into_cells(local * failures.scenarios + failures.scenario[failure], base, len(network.bases))

    cell_part, cell_scenario = part[cells.first], failures.scenario[failure[cells.first]]
    owner = np.stack([local[cells.first], cell_scenario % scenario_groups, study.depth[cell_part]])
    cell_place, height = _pack(owner, cells.length, width)
    stack, stack_tiles, stack_owner = _stacks(owner, cell_place, height, width)
    first_row = np.append(0, height.cumsum())
    top_row = (first_row[cell_place // width] * width + cell_place % width)[cells.cell]
    place = top_row + cells.row * width

    block_rows = capacity(first_row[-1] + 1, 2 * sizes.block // width)
    removals = np.zeros((block_rows * width, len(Field)), np.int32)
    used = removals[: first_row[-1] * width]
    used[:, Field.START], used[:, Field.BASE] = PADDING << STAGES, 1  # as a base's first, padding orders nothing
    used[:, Field.NUMBER] = used[:, Field.ROW_OF_NUMBER] = _ranks(height).repeat(width)
    able = failures.damage[failure, step, None] < study.success[:, stage_echelons(study) - 1][part]
    is_sound = np.zeros(len(failure), bool) if failures.no_fault is None else failures.no_fault[failure]
    able[is_sound] = study.repairable[:, stage_echelons(study) - 1][part[is_sound]]
    start = np.where(step == 0, failures.hour[failure].clip(max=study.end_hour), INNER)
    for field, values in {
        Field.START: (start << STAGES) | sum(able[:, stage] << stage for stage in range(STAGES)),
        Field.PARENT: np.roll(place, 1),
        Field.CHILD: np.where(has_child, np.roll(place, -1), len(removals) - 1),
        Field.ENTRY: local * len(network.bases) + base,
        Field.BASE: cells.base,
        Field.NUMBER: cells.number,
    }.items():
        used[place, field] = values
    used[top_row + cells.number * width, Field.ROW_OF_NUMBER] = cells.row

    context = Context(
        first_hour=study.warmup_hours,
        last_hour=study.end_hour,
        first_stage=0 if len(network.sites) > 1 else STAGES - 1,
        real_hubs=len(network.hubs),
        top_echelon=network.echelon.max(),
        stacks=len(stack_tiles),
        stacks_with_children=stack[cells.cell[has_child]].max(initial=-1) + 1,
        cells=width,
    )
    stacks = capacity(len(stack_tiles), 2 * sizes.block // width)
    tiles = [
        padded(table.astype(np.int32), room)
        for table, room in [(first_row, block_rows), (stack_tiles, stacks), (stack_owner[0], stacks)]
    ]
    by_part = _part_tables(study, parts, sizes)

    def by_removal(values: Any, dtype: type) -> Any:
        table = np.zeros((len(removals), *values.shape[1:]), dtype)
        table[place] = values
        return table

    money = lots = None
    units = np.ones_like(base) if failures.units is None else np.where(has_child, 1, failures.units[failure])
    # The kernel for single units has code for each hub, so the one for lots also takes networks with many.
    if units.max() > 1 or len(hub_slots(study)) > FEW_HUBS:
        lots = by_removal(units[:, None], np.int32), by_removal(base[:, None], np.int32)
    if lots is not None or is_sound.any() or study.orders_in_batches[parts].any():
        shares = 0 * base if failures.drawn_down is None else failures.drawn_down[failures.scenario[failure], part]
        by_row = by_removal(is_sound[:, None], np.int32), by_removal(shares[:, None], float)
        money = Money(*by_row, *_money_tables(study, parts, sizes))
    layout = Layout._make([removals, *tiles, *by_part, Context._make(map(np.int32, context)), money, lots])
    owners = parts[stack_owner[0].ravel()], stack_owner[1].ravel()
    hour = start[step == 0].astype(np.int32)
    demands = place[step == 0], failure[step == 0], hour, (hour >= study.warmup_hours) & (hour < study.end_hour)
    return Block(parts, layout, int(cells.length.max()), *owners, *demands)


def _sort_into_cells(key: Ints, base: Ints, bases: int) -> _Cells:
    by_number = stable_order(key)
    starts = np.flatnonzero(np.diff(key[by_number], prepend=-1))
    count = np.diff(starts, append=len(key))
    cell, number, row, nth_base = np.empty((4, len(key)), int)
    cell[by_number] = np.repeat(np.arange(len(starts)), count)
    number[by_number] = rank = _ranks(count)
    by_base = by_number[stable_order((cell * bases + base)[by_number])]
    is_first = (np.diff(base[by_base], prepend=-1) != 0) | (rank == 0)
    changes = is_first.cumsum()
    row[by_base], nth_base[by_base] = rank, ((changes - np.repeat(changes[starts], count)) << 1) | is_first
    return _Cells(by_number[starts], count, cell, row, number, nth_base)


def _stacks(owner: Ints, cell_place: Ints, height: Ints, width: int) -> tuple[Ints, Ints, Ints]:
    """Each cell's stack, `Layout.stack_tiles`, and the owners [part, group and depth, stack, cell]."""
    by_place = np.zeros((len(owner), len(height), width), int)
    by_place[:, cell_place // width, cell_place % width] = owner
    is_new = np.diff(by_place, axis=1, prepend=-1).any(axis=(0, 2))
    first = np.flatnonzero(is_new)
    ends = first, first + np.add.reduceat(height > 1, first), np.append(first[1:], len(height))
    return is_new.cumsum()[cell_place // width] - 1, np.column_stack(ends), by_place[:, is_new]


def _ranks(counts: Ints) -> Ints:
    """0, 1, ... within each of a row of groups of these sizes."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def _pack(owner: Ints, count: Ints, width: int) -> tuple[Ints, Ints]:
    """Each cell's place and each tile's height. A tile has parts of one depth, so none waits for another in it."""
    # Cells of like length pad a tile least. With one cell a tile there is no padding, so owners can make long stacks.
    order, cells = np.lexsort((-count, *(owner if width == 1 else owner[-1:]))), np.bincount(owner[-1])
    room = -(-cells // width) * width
    place = np.empty(len(order), int)
    place[order] = np.repeat(room.cumsum() - room, cells) + _ranks(cells)
    return place, count[order][place[order] % width == 0]


def _part_tables(study: Study, parts: Ints, sizes: Sizes) -> list[Any]:
    room, entries = capacity(len(parts), sizes.parts), capacity(len(parts) * len(study.network.bases), sizes.entries)
    network, hubs, echelon = study.network, hub_slots(study), stage_echelons(study) - 1
    lanes = np.where(hubs < 0, -1, network.lane[hubs, network.top])
    times = study.lead_hours[parts], study.repair_hours[parts][:, echelon], study.lane_hours[parts][:, lanes]
    costs = np.column_stack([study.holding_cost[parts], study.unit_price[parts], study.repair_cost[parts][:, echelon]])
    hours = (table.clip(0, study.end_hour).astype(np.int32) for table in times)
    tables: list[Any] = [*hours, study.lane_cost[parts][:, lanes], costs]
    by_part = (padded(table[..., None], room) for table in tables)
    factor = network.holding_factor
    return [
        *by_part,
        padded(np.tile(factor[network.bases], len(parts))[:, None], entries),
        factor[[network.top, *hubs]],
    ]


def _money_tables(study: Study, parts: Ints, sizes: Sizes) -> list[Any]:
    echelon = stage_echelons(study) - 1
    hours = study.test_hours[parts][:, echelon].clip(0, study.end_hour).astype(np.int32)
    costs = np.column_stack([study.order_cost[parts], study.test_cost[parts][:, echelon]])
    return [padded(table[..., None], capacity(len(parts), sizes.parts)) for table in (hours, costs)]


def padded(values: Any, length: int) -> Any:
    padded = np.zeros((length, *values.shape[1:]), values.dtype)
    padded[: len(values)] = values
    return padded
