"""The columns of what is and what was: plans, stock in hand, failure logs and demand histories."""

from dataclasses import replace

from sparefront.model.columns.column import (
    DAYS,
    LEVEL,
    PART,
    RESOURCE,
    SITE,
    SUPPLIER,
    Column,
)
from sparefront.model.limits import MOST_TARGET, MOST_UNITS

PLANS = (
    Column("plan", "id", "The plan's name.", "plan name, plan id"),
    PART,
    SITE,
    Column(
        "target",
        "count",
        "The stock level that orders bring the site up to.",
        "target stock, stock level, order up to, order up to level, max stock, max, stock?, on hand?, qty?, quantity?",
        required=True,
        most=MOST_TARGET,
        whole=True,
    ),
    Column(
        "reorder",
        "count",
        "Order when the position is at or below this. Blank: the target less 1.",
        "reorder point, reorder level, rop, min stock?, min?",
        least=-1,
        most=MOST_TARGET,
        whole=True,
    ),
    LEVEL,
    SUPPLIER,
)

FAILURES = (
    Column("scenario", "id", "The scenario.", "scenario id, scenario number, scenario no, replication, run?"),
    replace(DAYS, name="day", meaning="Days from the start of the warm-up.", aliases="failure day, time?, !"),
    SITE,
    Column(
        "path",
        "id",
        "From the equipment down to the part that failed.",
        "failed part, part?, part number?, nsn?",
        required=True,
        separated=True,
    ),
    Column("damage", "fraction", "One value for each part below the equipment.", most=1, separated=True),
    Column(
        "units",
        "count",
        "The units of the failed part that it takes. Blank: 1.",
        default=1,
        least=1,
        most=MOST_UNITS,
        whole=True,
        lenient=True,
    ),
    Column("no_fault", "flag", "True if the part came off sound. Blank: false.", lenient=True),
)

HISTORY = (
    PART,
    Column("date", "date", "The day of the demand.", required=True),
    Column(
        "units",
        "count",
        "The units asked for. A negative number is a return. Blank: 1.",
        default=1,
        least=-MOST_UNITS,
        most=MOST_UNITS,
    ),
    replace(SITE, required=False, meaning="The base that asked."),
)

OWNED = (
    PART,
    replace(SITE, meaning="Where the units are."),
    Column("units", "count", "Units that you own there.", required=True, most=MOST_UNITS, whole=True),
)

INSTALLED = (RESOURCE, replace(SITE, meaning="A site that has it already."))
