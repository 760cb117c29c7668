"""All that the kernel reads and writes, as arrays of records. Times are hours from the start of the warm-up.

A field that names another record holds its place in that record's array, or NONE.
"""

from typing import Any, NamedTuple

from sparefront.model.figures import TALLIES
from sparefront.native.loops import record

NONE = -1

# One record of any array below. Numba sees its fields as attributes.
Record = Any

# The kernel counts the tallies, and one thing more: the downtime of machines that wait for that part and no other.
COUNTED = (*TALLIES, "sole_downtime")


RUN = record(
    i8="now window_start window_end "
    "plan "  # the one being simulated
    "sites top "
    "first_failure last_failure "  # of this scenario, up to but without the last
    "agenda_size entries_used free_entry touched machines_used",
    b1="finite_fleet",
)

FAILURE = record(
    u8="key",  # of its random numbers
    i4="hour site row path units "
    "depth "  # 0 for the equipment's own failure
    "fitting",  # the path to the part that comes off the machine
    b1="is_sound",
)

PART = record(
    i8="wanted",  # units that bases with lenders wait for
    f8="unit_price order_cost swap_hours criticality cannibalise_cost",
    i4="level",
    b1="cannibalise",
)

SITE = record(i4="first_loan last_loan first_lent last_lent")  # ranges of `loans`, and of `loans_by_lender`

# One part at one site, at part x sites + site. An equipment has shelves too: its own repairs end there.
SHELF = record(
    i8="on_hand position "
    "waiting "  # units that its own requests still lack
    "unit_hours",  # on the shelf within the window, less those of a full shelf
    i4="number part site echelon target reorder "
    "turn "  # when it issues within an hour: children first, and sites from the top down
    "supplier lane_hours "  # the supplier's shelf; at the top NONE, and the lead time
    "repair_hours test_hours shop "
    "urgent of_down_machines of_up_machines "  # lists of own requests, in the order in which they are served
    "owed debts road",  # lists of orders from below, of loans to give back, and of units on their way here
    b1="is_touched will_issue will_borrow borrows lends repairs",
    f8="success repair_cost test_cost repair_cv lane_cost lane_cv holding_cost",  # the last for a unit and an hour
)

# An event, a request, an order, a unit in a shop's queue, a debt or a consignment on the road.
ENTRY = record(
    i8="units unit",  # `unit` numbers the first of them within its lot, for their random times; the rest count down
    i4="number next previous kind hour failure step shelf loan "
    # A request of a finite fleet is a *hole*: an empty position in a machine.
    "machine next_hole path queue",
    b1="is_critical",
)

SHOP = record(i8="capacity busy queue")  # one shop at one site

LOAN = record(f8="cost", i8="keep", i4="site lender hours")  # sorted by site, and then quickest first

# One equipment at one base, at equipment x bases + base. Its part of `roster` lists the machines that are down, and
# then those that are up with a hole. All others are alike and have no record, so their number costs nothing.
ROW = record(
    i8="count first down listed "
    "stopped "  # machines that lack a unit that they need
    "curable",  # those of them that lack only parts that may be cannibalised
    f8="downtime_cost",
    i4="number at",  # the place of its base among the bases
    b1="will_cannibalise",
)

MACHINE = record(
    f8="counted_until swap_until",
    i4="number row place holes "
    "missing "  # units that it lacks to be up
    "waits_for "  # the part that its time down is put down to
    "down_since",
    b1="is_curable waits_for_one_part",
)

# The positions of one part in one equipment, by the path to it. An equipment is one position of its own.
FITTING = record(i8="quantity slack counted")  # `slack` may be empty; `counted` is scratch, 0 between uses

# Where one breakdown's groups stand among the sums: the first, that of this scenario, and the strides.
BREAKDOWN = record(i8="first current scenario fold period")

SHOP_SUMS = ("busy_hours", "queue_hours", "repairs", "most_busy")


class State(NamedTuple):
    run: Record

    # The study and its scenarios, which the kernel only reads.
    failures: Any
    damage: Any  # [failure, step - 1]
    first_failure: Any  # [scenario + 1]
    drawn_down: Any  # [scenario, part], or no rows
    part_at: Any  # [path, step]
    sites: Any
    loans: Any
    loans_by_lender: Any
    lane: Any  # [site, supplier]
    lane_hours: Any  # [part, lane]
    lane_cost: Any
    lane_cv: Any
    part_group: Any  # [breakdown, part]
    row_group: Any  # [breakdown, row]
    period_edges: Any

    # The plans.
    target: Any  # [plan, part, site]
    reorder: Any
    level: Any  # [plan, part]
    supplier: Any  # [plan, part or 1, site]

    # What changes as a scenario runs.
    parts: Any
    shelves: Any
    touched: Any  # the shelves to set back after the scenario
    entries: Any
    calendar: Any  # [hour] the first of its events
    busy_hours: Any  # [hour // 32] a bit for each hour that has events
    agenda: Any  # a heap of what is left to do in this hour
    shops: Any
    rows: Any
    roster: Any
    machines: Any
    fittings: Any
    critical_holes: Any  # [path, base] in all the machines there
    breakdowns: Any

    # The results, added up over the scenarios.
    sums: Any  # [plan, group, counted]
    shop_sums: Any  # [plan, shop, SHOP_SUMS]
    loan_sums: Any  # [plan, loan] units
