"""Every table's columns: what each holds, its default and range, and the names that it goes by in the field."""

from dataclasses import dataclass, replace
from typing import Literal

from sparefront.model.units import ECHELONS
from sparefront.tables.limits import MOST_DAYS, MOST_TARGET

Measure = Literal["days", "hours", "money", "money a day", "a year", "hours a year", "fraction", "count"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Measure | Literal["id", "text"]
    meaning: str
    # Other headers, separated by commas. One that ends in ? yields to a better one; one in ! must state its unit.
    aliases: str = ""
    required: bool = False
    default: float | None = None
    least: float = 0
    most: float = 1e15
    whole: bool = False
    separated: bool = False  # a cell holds a list: A > B > C

    @property
    def is_number(self) -> bool:
        return self.kind not in ("id", "text")


_PART = Column(
    "part",
    "id",
    "The part's id, as in the parts table.",
    "part number, part no, part nr, part num, part id, part code, pn, p/n, nsn, niin, nato stock number, "
    "national stock number, stock number, stock no, stock code, item number?, item no?, item code, item id, "
    "material number, sku, item?, material?, id?",
    required=True,
)
_SITE = Column(
    "site",
    "id",
    "The site's id, as in the sites table.",
    "site id, site code, location, location id, site name?, base?, store?, warehouse?",
    required=True,
)
_ECHELON = Column(
    "echelon",
    "count",
    "1 for a base, 2 or 3 for a depot.",
    "tier, level?, repair level?, maintenance level?, line?",
    required=True,
    least=1,
    most=ECHELONS,
    whole=True,
)
_PARENT = Column(
    "parent",
    "id",
    "The assembly or equipment that holds the part.",
    "nha, next higher assembly, next higher assy, parent part, parent part number, parent part no, parent id, "
    "parent pn, parent nsn, parent item, nha part number, nha pn, assembly?, used on, fitted to",
)
_QUANTITY = Column(
    "quantity",
    "count",
    "Units in one parent. Blank: 1.",
    "qty, qpa, qty per assembly, quantity per assembly, qty per assy, qty per, quantity per, qty per parent, "
    "quantity per parent, qty per nha, qty fitted, quantity fitted, number fitted",
    default=1,
    most=1e6,
)
_LEVEL = Column("level", "id", "The repair level: 1, 2, 3 or discard.", "repair level, level of repair, lor")
_SUPPLIER = Column("supplier", "id", "The site that supplies it.", "supplied by, supplier site, parent site, source?")
_DAYS = Column("days", "days", "", required=True, most=MOST_DAYS)
_COST = Column("cost", "money", "", default=0)
_RESOURCE = Column(
    "resource", "id", "A test bench or tooling.", "resource id, test equipment, bench, test bench, tool", required=True
)

_PLANS = (
    Column("plan", "id", "The plan's name.", "plan name, plan id"),
    _PART,
    _SITE,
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
    _LEVEL,
    _SUPPLIER,
)

COLUMNS: dict[str, tuple[Column, ...]] = {
    "parts": (
        replace(_PART, meaning="The id of a part or an equipment. It is text: 00123 stays 00123."),
        Column("name", "text", "What people call it.", "part name, item name, description?, nomenclature?, desc?"),
        Column(
            "failures_per_year",
            "a year",
            "Its own failures a year in the whole fleet. Give this or mtbf_hours.",
            "annual failures, yearly failures, annual demand, annual removals, failures pa, "
            "failures!, failure rate!, removals!, demand!, demands!, demand rate!",
        ),
        Column(
            "mtbf_hours",
            "hours",
            "Operating hours between failures of one unit. Needs hours_per_year in the fleet table.",
            "mtbf, mean time between failures, mean time between failure, mttf?, mtbur?, mtbr?",
        ),
        Column(
            "unit_price",
            "money",
            "The price of a new unit. Blank for equipment.",
            "price, unit cost, purchase price, purchase cost, standard price, standard cost, cost?",
            default=0,
        ),
        Column(
            "holding_cost",
            "money a day",
            "The cost of one unit on a shelf for a day. Blank: 0.",
            "holding, storage cost, carrying cost",
            default=0,
        ),
        Column(
            "lead_days",
            "days",
            "Days from buying a unit to having it. Blank: it cannot be bought.",
            "lead time, lead, plt, procurement lead time, purchase lead time, supplier lead time, delivery time?",
            most=MOST_DAYS,
        ),
        Column(
            "downtime_cost",
            "money a day",
            "For equipment, the weight of a day down. Blank: 1.",
            "downtime weight, cost of downtime",
            default=1,
        ),
        replace(_LEVEL, meaning="Pins the repair level: 1, 2, 3 or discard. Blank: the search chooses."),
        _PARENT,
        Column(
            "indenture",
            "id",
            "The depth in the list: a row belongs to the nearest row above it that is one less deep.",
            "indenture level, indenture code, indent, indent level, bom level, ind",
        ),
        _QUANTITY,
    ),
    "structure": (
        replace(_PARENT, required=True),
        replace(
            _PART,
            name="child",
            meaning="The part that it holds.",
            aliases=f"child part, child part number, child id, child pn, component, part, {_PART.aliases}",
        ),
        _QUANTITY,
    ),
    "sites": (
        replace(_SITE, meaning="The id of a base or a depot.", aliases=f"{_SITE.aliases}, name?"),
        replace(_ECHELON, meaning=f"{_ECHELON.meaning} One site alone has the highest."),
        Column("holding_factor", "fraction", "Multiplies holding costs here. Blank: 1.", default=1),
    ),
    "lanes": (
        _SITE,
        replace(_SUPPLIER, required=True, meaning="A site of a higher echelon. With several, the search chooses."),
        replace(
            _DAYS,
            meaning="Days on the way, in either direction.",
            aliases="transit, transit time, shipping time, shipping, transport time, transport, travel time, "
            "order and ship time, ost, lead time?, time?, duration?, !",
        ),
        replace(
            _COST,
            meaning="The cost of sending one unit. Blank: 0.",
            aliases="shipping cost, transport cost, transit cost, freight, freight cost, price?",
        ),
        replace(_PART, required=False, meaning="The one part that this row is for. Blank: all the others."),
    ),
    "fleet": (
        Column(
            "equipment",
            "id",
            "An equipment in the parts table, or EQUIPMENT for the parts that have no parent.",
            "equipment id, equipment type, end item, system, platform, model?, type?, part?, part number?",
            required=True,
        ),
        replace(_SITE, meaning="The base where it works."),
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
    ),
    "repairs": (
        _PART,
        replace(_ECHELON, meaning="The echelon that can repair it: 1, 2 or 3."),
        replace(
            _DAYS,
            meaning="Days that a repair takes.",
            aliases="repair time, repair, tat, rtat, turnaround, turnaround time, repair turnaround time, "
            "repair cycle time, mttr?, time?, duration?, !",
        ),
        replace(_COST, meaning="The cost of one repair. Blank: 0.", aliases="repair cost, cost per repair, price?"),
        Column(
            "success",
            "fraction",
            "The share of all the part's failures that this echelon can repair, from 0 to 1. Blank: 1.",
            "success rate, repair success, repair success rate, success probability, repair probability, yield",
            default=1,
            most=1,
        ),
    ),
    "shares": (
        _PART,
        replace(_SITE, meaning="A base."),
        Column(
            "share",
            "fraction",
            "This base's share of the part's failures_per_year.",
            "failure share, fraction, proportion, weight?, !",
            required=True,
        ),
    ),
    "resources": (
        _RESOURCE,
        replace(_ECHELON, meaning="An echelon that could have it: 1, 2 or 3."),
        Column("cost", "money", "Its price, paid once at each site.", "price, unit price, unit cost", required=True),
    ),
    "needs": (_PART, replace(_RESOURCE, meaning="A resource that its repair needs.")),
    "current": _PLANS,
    "plans": _PLANS,
    "failures": (
        Column("scenario", "id", "The scenario.", "scenario id, scenario number, scenario no, replication, run?"),
        replace(_DAYS, name="day", meaning="Days from the start of the warm-up.", aliases="failure day, time?, !"),
        _SITE,
        Column(
            "path",
            "id",
            "From the equipment down to the part that failed.",
            "failed part, part?, part number?, nsn?",
            required=True,
            separated=True,
        ),
        Column("damage", "fraction", "One value for each part below the equipment.", most=1, separated=True),
    ),
}
