"""How failures are laid out for the device. None of it depends on a plan.

- A *cell* is the removals that one part may have in one scenario.
- A *tile* is a few cells of about the same length side by side. Each of its rows has one removal of each cell, and
  each of its columns is one cell under one plan.
- A *stack* is neighbouring tiles whose costs add up column by column.
- A *block* is the tiles of whole families in whole scenarios, so it can be simulated on its own. Its size bounds the
  working memory. A `block_row` counts the rows of all its tiles.
"""

from enum import IntEnum
from typing import Any, NamedTuple

INNER, PADDING = -1, -2  # in place of the hour at which a removal starts
FEW_HUBS = 12  # for the kernel for single units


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

_GPU_PLANS, _GPU_CELLS, _GPU_ROWS = 64, (4, 16, 64, 256), 64
_REMOVALS_A_CELL = 2048  # of a block, for each cell of a tile


def gpu_sizes(removals: int, memory_bytes: int) -> Sizes:
    """The narrowest tiles whose block holds the work, as long as a workspace fits a sixteenth of the memory.

    Each thread has a workspace, and jobs may share the device. The number of threads must not show in the sums.
    """
    choices = [
        Sizes(_GPU_PLANS, cells, cells * _REMOVALS_A_CELL, 16 * cells, 256 * cells, _GPU_ROWS) for cells in _GPU_CELLS
    ]
    # For each plan, a removal has 4 bytes in the ledger and at most 40 of costs, in arrays with room for twice as many.
    fitting = [own for own in choices if 88 * own.block * own.plans <= memory_bytes / 16] or choices[:1]
    return next((own for own in fitting if own.block >= removals), fitting[-1])


class Field(IntEnum):
    """What a row holds for each cell. A cell's removals are sorted by base, then by failure number."""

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
    stacks: Any
    stacks_with_children: Any  # up to the last that has any
    cells: Any


class Money(NamedTuple):
    """What sound removals and large orders need. The kernel for single units is compiled without it where it can be."""

    is_sound: Any  # [block_row x cell, 1]
    drawn_down: Any  # [block_row x cell, 1] as in Failures
    test_hours: Any  # [part, stage, 1]
    costs: Any  # [part, cost, 1] an order, then a test by stage


class Layout(NamedTuple):
    """A block's arrays, padded to the few sizes that are compiled. Parts are numbered within the block."""

    removals: Any  # [block_row x cell, field]
    first_row: Any  # [tile], parents before children
    stack_tiles: Any  # [stack] its first tile, its first of one row, and the next stack's first
    part: Any  # [stack, cell]
    lead_hours: Any  # [part, 1]
    repair_hours: Any  # [part, stage, 1]
    hub_hours: Any  # [part, hub, 1]
    hub_cost: Any  # [part, hub, 1]
    part_costs: Any  # [part, cost, 1] holding, price, repair by stage
    base_factor: Any  # [entry, 1]
    depot_factor: Any  # [top and hubs]
    context: Context
    money: Money | None
    lots: Any  # two of [block_row x cell, 1]: a removal's units, and its base. None for the kernel for single units
