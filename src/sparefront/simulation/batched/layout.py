"""How failures are laid out for the device. None of it depends on a plan.

A *cell* is the removals that one part may have in one scenario. A *tile* is a few cells of about the same length side
by side, and a *line* is one row of a tile. A *run* is neighbouring tiles whose costs add up column by column. A
*block* is the tiles of whole families in whole scenarios, so it can be simulated on its own; its size bounds the
working memory.
"""

from enum import IntEnum
from typing import Any, NamedTuple

INNER, PADDING = -1, -2  # in place of the hour at which a removal starts


class Sizes(NamedTuple):
    plans: int  # simulated at once
    cells: int  # in a tile
    block: int  # removals
    parts: int  # in a block
    entries: int  # parts x bases in a block
    rows: int  # of a tile, unless it needs more


# On a CPU a row is a few vectors, filled with plans or, if they are few, with cells. A GPU needs far longer rows.
MANY_PLANS = Sizes(plans=112, cells=1, block=1 << 13, parts=128, entries=1024, rows=1 << 10)
FEW_PLANS = Sizes(plans=16, cells=8, block=1 << 15, parts=128, entries=1024, rows=1 << 10)
ON_GPU = Sizes(plans=64, cells=256, block=1 << 19, parts=4096, entries=1 << 16, rows=1 << 10)


class Field(IntEnum):
    """What a line holds for each cell. A cell's removals are sorted by base, then by failure number."""

    # (the failure's hour if the part comes off the equipment, or INNER, or PADDING) << 3 | stages able to repair
    START = 0
    PARENT = 1  # the ledger's row for the part around it
    CHILD = 2  # and for the part inside it; without one, the ledger's last row, which stays 0
    ENTRY = 3  # part x bases + base
    BASE = 4  # its base's rank in the cell << 1 | whether it is that base's first
    NUMBER = 5  # its rank in the cell by failure number
    ROW_OF_NUMBER = 6  # the inverse


class Context(NamedTuple):
    first_hour: Any  # of the window
    last_hour: Any
    first_stage: Any  # where parts come off the equipment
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
    repair_hours: Any  # [part, stage, 1]
    hub_hours: Any  # [part, hub, 1]
    hub_cost: Any  # [part, hub, 1]
    part_costs: Any  # [part, cost, 1] holding, price, repair by stage
    base_factor: Any  # [entry, 1]
    depot_factor: Any  # [top and hubs]
    context: Context
