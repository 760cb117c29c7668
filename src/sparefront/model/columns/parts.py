"""The columns of the parts list and of the product structure."""

from dataclasses import replace

from sparefront.model.columns.column import (
    LEVEL,
    PARENT,
    PART,
    QUANTITY,
    Column,
)
from sparefront.model.limits import MOST_DAYS, MOST_TARGET, MOST_UNITS

PARTS = (
    replace(
        PART,
        meaning="The id of a part or an equipment. It is text: 00123 stays 00123.",
        guesses=f"{PART.guesses}, number, nummer, no, nr",
    ),
    Column(
        "name",
        "text",
        "What people call it.",
        "part name, item name, description?, nomenclature?, desc?",
        affects="labels",
        guesses="object|material|item|part|component|product|short description|desc|text, component|product name, "
        "bezeichnung, benennung, beschreibung, material|objekt| kurztext, maktx, designation, libelle, descripcion, "
        "descricao, descrizione, omschrijving, benamning, nazwa, наименование, 名称, 品名",
    ),
    Column(
        "failures_per_year",
        "a year",
        "Its own failures a year in the whole fleet. Give this or mtbf_hours.",
        "annual failures, yearly failures, annual demand, annual removals, failures pa, "
        "failures!, failure rate!, removals!, demand!, demands!, demand rate!",
        guesses="fpmh, fits, fit rate|, afr, annual|annualized|annualised|yearly failure|removal|replacement rate, "
        "predicted|unit|part|basic|observed| failure|fail|removal|replacement|hazard rate!, lambda p|!, λ p|!, fr!, "
        "failure rate predicted|observed|specified!, 6|12|18|24|36 month|months usage|demand|consumption|issues, "
        "annual|yearly|monthly|weekly usage|consumption|issues|replacements, monthly|weekly demand|failures, "
        "usage!, consumption!, replacements!, jahresbedarf, jahresverbrauch, ausfallrate!, ausfalle!, verbrauch!, "
        "bedarf!, taux de panne|defaillance!, pannes!, consommation!, demande!, tasa de fallos|fallas!, fallos!, "
        "fallas!, consumo!, demanda!, tasso di guasto!, guasti!, storingen!, 故障率!",
    ),
    Column(
        "mtbf_hours",
        "hours",
        "Operating hours between failures of one unit. Needs hours_per_year in the fleet table.",
        "mtbf, mean time between failures, mean time between failure, mttf?, mtbur?, mtbr?",
        guesses="predicted|observed|field|unit|part mtbf, mean time to failure, "
        "mean time between unscheduled| removals|removal|replacements",
    ),
    Column(
        "unit_price",
        "money",
        "The price of a new unit. Blank for equipment.",
        "price, unit cost, purchase price, purchase cost, standard price, standard cost, cost?",
        default=0,
        guesses="moving|mov|std|net|list|item|part|material|replacement|last|average|avg|current|purch "
        "average|avg|unit|purchase| price|cost, um|uom|ui price, price net, stprs, verpr, gld preis, "
        "einzel|stuck|standard|einkaufs|ek|einstands|listen|netto|gleitender| preis netto|, pu ht, pmp, "
        "prix|cout unitaire|standard|dachat| ht|, precio|coste|costo|preco|prezzo unitario|, stuk| prijs, pris, "
        "cena, цена, "
        "单价, 単価",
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
        guesses="planned|plnd|pl|average|avg| del|deliv|delivery time|period, "
        "procurement|replenishment|purchasing|resupply|supply|vendor|order|total|full|production|processing|average|avg"
        " lead time, procurement|replenishment|resupply time, lt, pdt, lead time calculation, delivery!, plifz, "
        "plan| lieferzeit, lieferfrist, "
        "wieder| beschaffungszeit, wbz, delai de|d| livraison|approvisionnement|appro|, "
        "plazo|tiempo|prazo|tempo de|di entrega|consegna|suministro, levertijd, ledtid, leveranstid, czas dostawy, "
        "срок поставки, 交货期, 納期",
    ),
    Column(
        "downtime_cost",
        "money a day",
        "For equipment, the weight of a day down. Blank: 1.",
        "downtime weight, cost of downtime",
        default=1,
    ),
    replace(LEVEL, meaning="Pins the repair level: 1, 2, 3 or discard. Blank: the search chooses."),
    replace(PARENT, affects="reading"),
    Column(
        "indenture",
        "id",
        "The depth in the list: a row belongs to the nearest row above it that is one less deep.",
        "indenture level, indenture code, indent, indent level, bom level, ind",
        affects="reading",
    ),
    replace(QUANTITY, affects="reading"),
    Column(
        "price_per",
        "text",
        "The number of units that the price is for, such as 100. Blank: 1.",
        affects="reading",
        lenient=True,
    ),
    Column(
        "units_per_failure",
        "count",
        "The mean number of units that one failure takes. Blank: 1, or what the history shows.",
        "units per demand, mean demand size, average demand size",
        least=1,
        most=MOST_UNITS,
        lenient=True,
    ),
    Column(
        "rate_cv",
        "fraction",
        "How uncertain the rate is: its standard deviation over its mean. Blank: 0, or what the history shows.",
        "failure rate cv",
        most=10,
        lenient=True,
    ),
    Column(
        "owned",
        "count",
        "Units that you own already, wherever they are. Blank: 0.",
        "units owned, owned stock, stock owned",
        guesses="stock|qty|quantity|units|balance| on hand qty|quantity|stock|balance|, qty|quantity|units| in stock, "
        "current|total|unrestricted| stock qty|quantity|, soh, qoh, current balance, curbal, lager| bestand, "
        "existencias, giacenza, voorraad",
        default=0,
        most=MOST_UNITS,
        whole=True,
        lenient=True,
    ),
    Column(
        "order_cost",
        "money",
        "The cost of placing one purchase order, whatever its size. Blank: 0.",
        "ordering cost, cost per order",
        default=0,
        lenient=True,
    ),
    Column(
        "min_order",
        "count",
        "The fewest units that the seller takes an order for. Blank: 1.",
        "moq, minimum order, minimum order quantity, min order qty",
        guesses="min|minimum order|buy|purchase|lot qty|quantity|size, mindestbestellmenge, mindestlosgröße",
        default=1,
        most=MOST_TARGET,
        whole=True,
        lenient=True,
    ),
    Column(
        "swap_hours",
        "hours",
        "Hours that the machine is down while this part is changed. Blank: 0.",
        "swap time",
        guesses="remove and replace time, changeout|changeover time!",
        default=0,
        most=MOST_DAYS,
        lenient=True,
    ),
    Column(
        "criticality",
        "fraction",
        "The weight, from 0 to 1, of the time that a machine waits for this part. Blank: 1.",
        default=1,
        most=1,
        lenient=True,
    ),
    Column(
        "no_fault_share",
        "fraction",
        "The share of its removals from a machine in which no fault is found, below 1. Blank: 0.",
        "no fault found, nff, nff rate, nff share",
        guesses="no fault found rate|share, no trouble found rate|, ntf rate|",
        default=0,
        most=0.99,
        lenient=True,
    ),
)

STRUCTURE = (
    replace(
        PARENT,
        required=True,
        guesses="parent|assembly|assy|header|father material|number|no|code|item|, baugruppe, oberteil, padre",
    ),
    replace(
        PART,
        name="child",
        meaning="The part that it holds.",
        aliases=f"child part, child part number, child id, child pn, component, part, {PART.aliases}",
    ),
    QUANTITY,
)
