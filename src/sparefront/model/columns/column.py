"""What is declared of a column, and the columns that several tables share."""

from dataclasses import dataclass
from typing import Literal

from sparefront.model.limits import MOST_DAYS
from sparefront.model.units import ECHELONS

Measure = Literal["days", "hours", "money", "money a day", "a year", "hours a year", "fraction", "count"]


@dataclass(frozen=True)
class Column:
    """Reading, range checks, the stored tables, cache keys and the manual all follow from this."""

    name: str
    kind: Measure | Literal["id", "text", "date", "flag"]  # a measure is a number with a unit; "count" has none
    meaning: str
    # Other headers, separated by commas. One that ends in ? yields to a better one; one in ! must state its unit.
    # "a|b c" stands for "a c" and "b c", and "a| c" for "a c" and "c". Case, accents and punctuation do not count.
    aliases: str = ""
    required: bool = False
    default: float | None = None  # of a blank cell; without one it stays blank
    least: float = 0
    most: float = 1e15
    whole: bool = False
    separated: bool = False  # a cell holds a list: A > B > C
    # "figures": it is stored, and an edit redoes what rests on it. "labels": it is stored and only shown.
    # "reading": it is turned into other columns or tables, and not stored.
    affects: Literal["figures", "labels", "reading"] = "figures"
    # For a column added after the first release, whose header a study may already have for something else: a near
    # miss, or cells that mostly do not fit, get a warning and are not read.
    lenient: bool = False
    # Headers of other systems and languages, best first, written like aliases. Such a column is read only if the
    # table has no better one and its cells fit, and the user is told.
    guesses: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind not in ("id", "text", "date", "flag")


PART = Column(
    "part",
    "id",
    "The part's id, as in the parts table.",
    "part number, part no, part nr, part num, part id, part code, pn, p/n, nsn, niin, nato stock number, "
    "national stock number, stock number, stock no, stock code, item number?, item no?, item code, item id, "
    "material number, sku, item?, material?, id?",
    required=True,
    guesses="component|comp|child number|no|nr|id|code|item|part|pn, "
    "material|article|product|spare|catalog|catalogue number|no|nr|num|id|code, "
    "item|part|stock|spare|product ref|reference no|number|, spare part number|no|id|, itemnum, matnr, idnrk, "
    "material|artikel|teile|sach|komponenten|ersatzteil nummer|nr, komponente, artikel, teil, ersatzteil, "
    "code|numero|no|ref|reference de|d| article|piece|composant, composant, "
    "codigo|numero|no|cod de|del|do|da| articulo|pieza|parte|material|repuesto|peca, codice articolo|parte|, "
    "componente, articulo, articolo, onderdeel, component, article, reference|ref number|no|, referencia, codigo, "
    "product, code, артикул, 物料编码, 零件号, 品番, 部品番号",
)
SITE = Column(
    "site",
    "id",
    "The site's id, as in the sites table.",
    "site id, site code, location, location id, site name?, base?, store?, warehouse?",
    required=True,
    guesses="plant, storeroom, storeloc, storage location, sloc, organization|organisation|org code|, werk, standort, "
    "lagerort, lager, magasin, almacen, centro, magazzino",
)
ECHELON = Column(
    "echelon",
    "count",
    "1 for a base, 2 or 3 for a depot.",
    "tier, level?, repair level?, maintenance level?, line?",
    required=True,
    least=1,
    most=ECHELONS,
    whole=True,
)
PARENT = Column(
    "parent",
    "id",
    "The assembly or equipment that holds the part.",
    "nha, next higher assembly, next higher assy, parent part, parent part number, parent part no, parent id, "
    "parent pn, parent nsn, parent item, nha part number, nha pn, assembly?, used on, fitted to",
)
QUANTITY = Column(
    "quantity",
    "count",
    "Units in one parent. Blank: 1.",
    "qty, qpa, qty per assembly, quantity per assembly, qty per assy, qty per, quantity per, qty per parent, "
    "quantity per parent, qty per nha, qty fitted, quantity fitted, number fitted",
    default=1,
    most=1e6,
)
LEVEL = Column("level", "id", "The repair level: 1, 2, 3 or discard.", "repair level, level of repair, lor")
SUPPLIER = Column("supplier", "id", "The site that supplies it.", "supplied by, supplier site, parent site, source?")
DAYS = Column("days", "days", "", required=True, most=MOST_DAYS)
COST = Column("cost", "money", "", default=0)
RESOURCE = Column(
    "resource", "id", "A test bench or tooling.", "resource id, test equipment, bench, test bench, tool", required=True
)
