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
    Column(
        "date",
        "date",
        "The day of the demand, or the period of a total. In its place there may be a column for each period.",
        "posting date, pstng date, transaction date, trans date, movement date, issue date, demand date, "
        "removal date, failure date, date issued, date of issue, datum, buchungsdatum, fecha, budat, document date?, "
        "order date?, timestamp?, day?, week?, month?, quarter?, period?, year month?, yyyymm?",
        required=True,
    ),
    Column(
        "units",
        "count",
        "The units asked for. A negative number is a return. Blank: 1.",
        "qty, quantity, demand, demand qty, usage, consumption, issued, issues, issue qty, qty issued, "
        "quantity issued, issued qty, issued quantity, qty out, quantity out, out, goods issue, qty used, "
        "quantity used, menge, verbrauch, abgang, quantité, cantidad, qty in un of entry?, sales?, removals?, "
        "failures?",
        default=1,
        least=-MOST_UNITS,
        most=MOST_UNITS,
    ),
    replace(SITE, required=False, meaning="The base that asked.", aliases=f"{SITE.aliases}, plant?, werk?"),
    Column(
        "movement",
        "id",
        "The type of a goods movement, such as issue, receipt or 261. See history.issues.",
        "movement type, mvt, mvt type, mvmt type, move type, transaction type, trans type, txn type, bewegungsart, "
        "bwart, in/out, direction, type?, transaction?",
        affects="reading",
    ),
    Column(
        "received",
        "count",
        "Units that came in, where they have a column of their own. They are no demand.",
        "in, receipts, receipt, qty in, quantity in, qty received, quantity received, received qty, receipt qty, "
        "goods receipt, zugang",
        affects="reading",
    ),
    Column(
        "returned",
        "count",
        "Units that came back unused, where they have a column of their own.",
        "returns, qty returned, quantity returned, returned qty, return qty",
        affects="reading",
    ),
    Column("year", "id", "The year, where the periods do not state it.", "jahr, année, año", affects="reading"),
)

OWNED = (
    PART,
    replace(SITE, meaning="Where the units are.", aliases=f"{SITE.aliases}, plant?"),
    Column(
        "units",
        "count",
        "Units that you own there. Rows for several bins of one site are added up.",
        "owned, units owned, qty, quantity, on hand, qty on hand, quantity on hand, on hand qty, stock on hand, soh, "
        "stock?, unrestricted?, balance?, count?",
        required=True,
        most=MOST_UNITS,
        whole=True,
    ),
)

INSTALLED = (RESOURCE, replace(SITE, meaning="A site that has it already."))
