"""The columns and tables that say how the fleet operates: tempo, redundancy, cannibalisation, loans, shops, times."""

from dataclasses import replace

from sparefront.model.columns.column import COST, DAYS, SITE, Column
from sparefront.model.limits import MOST_DAYS, MOST_UNITS

_MOST_CV = 10
_DAYS_CV = Column("days_cv", "fraction", "", default=0, most=_MOST_CV, lenient=True)

# Further columns of the older tables.
NEEDED = Column(
    "needed",
    "count",
    "How many of its positions in an equipment must be filled for the machine to be up. Blank: all.",
    most=1e6,
    whole=True,
    lenient=True,
)
PARTS = (
    replace(NEEDED, affects="reading"),
    replace(
        _DAYS_CV,
        name="lead_cv",
        meaning="How much a purchase order's time varies: its standard deviation over its mean. Blank: 0.",
        aliases="lead time cv, lead days cv",
    ),
    Column(
        "cannibalise",
        "flag",
        "True if it may be taken from one machine to put another up. Blank: false.",
        "cannibalize",
        default=False,
        lenient=True,
    ),
    Column(
        "cannibalise_cost",
        "money",
        "The cost of moving one unit between machines. Blank: 0.",
        "cannibalize cost",
        default=0,
        lenient=True,
    ),
)
LANES = (replace(_DAYS_CV, meaning="How much a unit's trip varies: its standard deviation over its mean. Blank: 0."),)
REPAIRS = (
    replace(_DAYS_CV, meaning="How much a repair's time varies: its standard deviation over its mean. Blank: 0."),
    Column("shop", "id", "The shop in which the repair holds a place. Blank: none.", lenient=True),
)

_DAY = Column("from_day", "days", "", required=True, least=-MOST_DAYS, most=MOST_DAYS)
TEMPO = (
    replace(_DAY, meaning="The day on which it starts. Day 0 starts the window, and earlier days are negative."),
    replace(_DAY, name="to_day", meaning="The day on which it has ended."),
    Column("factor", "fraction", "Multiplies the failure rates. Rows that overlap multiply.", required=True, most=1e4),
    Column("equipment", "id", "The equipment that it is for. Blank: all.", "equipment id, equipment type"),
    replace(SITE, required=False, meaning="The base that it is for. Blank: all."),
)

LOANS = (
    replace(SITE, meaning="The base that borrows.", aliases=f"borrower, {SITE.aliases}"),
    Column("lender", "id", "A site that lends to it.", "lending site, lender site", required=True),
    replace(DAYS, meaning="Days on the way, in either direction.", aliases="transit, transit time, time?, !"),
    replace(COST, meaning="The cost of sending one unit, each way. Blank: 0.", aliases="shipping cost"),
    Column(
        "keep", "count", "Units of each part that the lender keeps. Blank: 0.", default=0, most=MOST_UNITS, whole=True
    ),
)

SHOPS = (
    Column("shop", "id", "The shop, as in the repairs table.", "shop id, workshop", required=True),
    replace(SITE, meaning="A site where it has a limit."),
    Column(
        "capacity",
        "count",
        "The repairs that it can do at once.",
        "places, benches, servers",
        required=True,
        least=1,
        most=MOST_UNITS,
        whole=True,
    ),
)
