"""The columns of the support network: sites, lanes, the fleet, repairs and their resources."""

from dataclasses import replace

from sparefront.model.columns.column import (
    COST,
    DAYS,
    ECHELON,
    PART,
    RESOURCE,
    SITE,
    SUPPLIER,
    Column,
)
from sparefront.model.limits import MOST_DAYS

SITES = (
    replace(SITE, meaning="The id of a base or a depot.", aliases=f"{SITE.aliases}, name?"),
    replace(ECHELON, meaning=f"{ECHELON.meaning} One site alone has the highest."),
    Column("holding_factor", "fraction", "Multiplies holding costs here. Blank: 1.", default=1),
)

LANES = (
    SITE,
    replace(SUPPLIER, required=True, meaning="A site of a higher echelon. With several, the search chooses."),
    replace(
        DAYS,
        meaning="Days on the way, in either direction.",
        aliases="transit, transit time, shipping time, shipping, transport time, transport, travel time, "
        "order and ship time, ost, lead time?, time?, duration?, !",
    ),
    replace(
        COST,
        meaning="The cost of sending one unit. Blank: 0.",
        aliases="shipping cost, transport cost, transit cost, freight, freight cost, price?",
    ),
    replace(PART, required=False, meaning="The one part that this row is for. Blank: all the others.", guesses=""),
)

FLEET = (
    Column(
        "equipment",
        "id",
        "An equipment in the parts table, or EQUIPMENT for the parts that have no parent.",
        "equipment id, equipment type, end item, system, platform, model?, type?, part?, part number?",
        required=True,
    ),
    replace(SITE, meaning="The base where it works."),
    Column(
        "count",
        "count",
        "Machines at that base.",
        "qty, quantity, fleet size, machines, units, number?",
        required=True,
        most=1e9,
    ),
    Column(
        "hours_per_year",
        "hours a year",
        "Operating hours a year of one machine. Needed with mtbf_hours.",
        "annual hours, annual operating hours, annual flying hours, annual usage, "
        "hours!, hrs!, operating hours!, op hours!, flying hours!, flight hours!, usage!",
        default=1,
        most=1e9,
    ),
    Column(
        "downtime_cost", "money a day", "The weight of a day down at this base. Blank: the equipment's.", lenient=True
    ),
)

REPAIRS = (
    PART,
    replace(ECHELON, meaning="The echelon that can repair it: 1, 2 or 3."),
    replace(
        DAYS,
        meaning="Days that a repair takes.",
        aliases="repair time, repair, tat, rtat, turnaround, turnaround time, repair turnaround time, "
        "repair cycle time, mttr?!, time?, duration?, !",
        guesses="mean time to repair!, reparaturdauer, reparaturzeit, durchlaufzeit, duree|delai de reparation",
    ),
    replace(COST, meaning="The cost of one repair. Blank: 0.", aliases="repair cost, cost per repair, price?"),
    Column(
        "success",
        "fraction",
        "The share of all the part's failures that this echelon can repair, from 0 to 1. Blank: 1.",
        "success rate, repair success, repair success rate, success probability, repair probability, yield",
        default=1,
        most=1,
    ),
    Column(
        "test_days",
        "days",
        "Days that it takes to find no fault in a sound unit. Blank: as a repair.",
        "test time",
        most=MOST_DAYS,
        lenient=True,
    ),
    Column("test_cost", "money", "The cost of finding no fault in a sound unit. Blank: as a repair.", lenient=True),
)

SHARES = (
    PART,
    replace(SITE, meaning="A base."),
    Column(
        "share",
        "fraction",
        "This base's share of the part's failures_per_year.",
        "failure share, fraction, proportion, weight?, !",
        required=True,
    ),
)

RESOURCES = (
    RESOURCE,
    replace(ECHELON, meaning="An echelon that could have it: 1, 2 or 3."),
    Column("cost", "money", "Its price, paid once at each site.", "price, unit price, unit cost", required=True),
    Column(
        "yearly_cost",
        "money",
        "What it costs a year to keep, at each site. Blank: 0.",
        "annual cost, upkeep",
        default=0,
        lenient=True,
    ),
)

NEEDS = (PART, replace(RESOURCE, meaning="A resource that its repair needs."))
