"""All that the kernel reads and writes. Times are hours from the start of the warm-up, cut off at the window's end.

A field that names another record holds its place in that record's array. Place 0 stands for none.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from sparefront.model.units import Flags, Ints, Reals
from sparefront.native.loops import record

# One record of any array below. Numba sees its fields as attributes.
Record = Any

# What the kernel counts. The first five are `figures.COSTS`; holding is the difference from shelves that stay as they
# start. The last three are those of waiting: weighted hours for downtime and for down_days, and the demands that wait.
HOLDING, SHIPPING, REPAIR, REPLACEMENT, ORDERING, DOWNTIME, DOWN_DAYS, UNFILLED = range(8)
COUNTED, WAITS = UNFILLED + 1, UNFILLED + 1 - DOWNTIME

# A shelf's queues: its own requests, the orders from below, the units that it will repair, and those sent or bought.
OWN, OWED, REPAIRS, DELIVERIES = range(4)
QUEUES = 4

# The most shelves and entries for each removal. Its entries are a request, a repair, and an order at each stage.
SHELVES_A_REMOVAL, ENTRIES_A_REMOVAL, DELIVERIES_A_REMOVAL = 3, 5, 10

# Simulate one part under one plan: work out its routes and orders, or else issue its units.
# `variant` numbers the results, and `row` those of the parts that machines wait for.
TASK = record(u4="part plan variant row", b1="issues")

# The removals of one part in the scenario, the shelves that they reach, and the costs that their routes decide.
CELL = record(f8="shipping repair replacement ordering", u4="first end first_shelf end_shelf")

REMOVAL = record(
    f8="damage downtime_weight criticality",
    i8="hour units "
    "site repaired_at "  # NO_SITE if it is never removed, or is scrapped
    "arrival repair_hours "  # at the site that repairs or tests it
    "issued",  # the hour at which it gets its last good unit
    u4="parent child "  # the removals of the part around it and of the part inside it
    "place period",  # of a demand, in the breakdowns
    b1="is_sound",
)

SHELF = record(
    i8="short "  # target - position
    "missing "  # units that it lacks at hour 0
    "trip "  # hours from its supplier
    "delivered",  # units x the hours of the window after their delivery
    u4="site supplier",
)

QUEUE = record(u4="first last")
ENTRY = record(i8="hour units", u4="next owner")  # the owner is a removal, or the shelf that placed an order


class State(NamedTuple):
    window_start: int
    window_end: int
    top: int
    first_scenario: int
    end_scenario: int

    # The failures, by `Failures`.
    first_failure: Annotated[Ints, np.int64, 1]  # [scenario + 1]
    hour: Annotated[Ints, np.int64, 1]
    base: Annotated[Ints, np.int64, 1]
    path: Annotated[Ints, np.int64, 1]
    damage: Annotated[Reals, float, 2]
    units: Annotated[Ints, np.int64, 1]  # or none at all, like the next two
    no_fault: Annotated[Flags, bool, 1]
    drawn_down: Annotated[Reals, float, 2]

    # The study.
    depth: Annotated[Ints, np.uint32, 1]  # [path]
    part_at: Annotated[Ints, np.uint32, 2]  # [path, step]
    bases: Annotated[Ints, np.int64, 1]
    echelon: Annotated[Ints, np.uint32, 1]
    holding_factor: Annotated[Reals, float, 1]
    lane: Annotated[Ints, np.uint32, 2]  # [site, supplier]
    lane_hours: Annotated[Ints, np.int64, 2]
    lane_cost: Annotated[Reals, float, 2]
    success: Annotated[Reals, float, 3]  # [part, echelon - 1, failed or sound], like the next two
    repair_hours: Annotated[Ints, np.int64, 3]
    repair_cost: Annotated[Reals, float, 3]
    lead_hours: Annotated[Ints, np.int64, 1]
    unit_price: Annotated[Reals, float, 1]
    order_cost: Annotated[Reals, float, 1]
    holding_cost: Annotated[Reals, float, 1]  # [part] a unit an hour
    criticality: Annotated[Reals, float, 1]
    downtime_cost: Annotated[Reals, float, 2]  # [part, base]
    place: Annotated[Ints, np.uint32, 2]  # [part, base] that of an equipment there, in `by_place`
    period_edges: Annotated[Ints, np.int64, 1]

    # The plans, by `Plans`, and what to simulate of them.
    target: Annotated[Ints, np.int32, 3]
    reorder: Annotated[Ints, np.int32, 3]
    level: Annotated[Ints, np.int32, 2]
    supplier: Annotated[Ints, np.int32, 3]  # [plan, part or 1, site]
    tasks: Annotated[Any, TASK, 1]
    variant: Annotated[Ints, np.uint32, 2]  # [part, plan]

    # What changes as a scenario runs.
    cells: Annotated[Any, CELL, 1]  # [part]
    removals: Annotated[Any, REMOVAL, 1]
    shelves: Annotated[Any, SHELF, 1]
    shelf_of: Annotated[Ints, np.uint32, 1]  # [site] while a part's orders are placed, and otherwise 0
    queues: Annotated[Any, QUEUE, 2]  # [shelf, queue]
    entries: Annotated[Any, ENTRY, 1]
    keys: Annotated[Ints, np.int64, 1]  # room for sorting
    counts: Annotated[Reals, float, 2]  # [variant, counted]

    # The results, added up over the scenarios.
    by_variant: Annotated[Reals, float, 2]  # [variant, counted]
    by_scenario: Annotated[Reals, float, 3]  # [group, plan, counted] scenarios are dealt to the groups, if any, in turn
    by_place: Annotated[Reals, float, 3]  # [row, place, wait]
    by_period: Annotated[Reals, float, 3]  # [row, period, wait]
