"""What the words of a header suggest. A hint never decides alone: it tips the balance once the cells fit."""

import re

from sparefront.tables.reading.measures import words


class Hint:
    """Whole words, separated by spaces. A * stands for any further letters, and _ for a space."""

    def __init__(self, patterns: str) -> None:
        alternatives = "|".join(patterns.replace("*", r"\w*").split()).replace("_", " ")
        self._pattern = rf"\b({alternatives})\b"

    def fits(self, header: str | None) -> bool:
        return bool(re.search(self._pattern, " ".join(words(header or ""))))


DEPTH = Hint(
    "level* lvl lev lv depth tier indent* explos* hierarch* *stufe *ebene *tiefe niveau* niv nivel livello niva "
    "poziom уровень 层级 階層 レベル"
)
OUTLINE = Hint(
    "outline wbs pbs lcn lsacn wuc sns breakdown structure struktur* gliederung* hierarch* tree path floc "
    "functional_location logistics?_control work_unit_code arborescence"
)
POSITION = Hint(
    "pos position* posn* posizione posicion item line seq sequence find balloon refdes ref_des* designator* tag slot "
    "bay zone station side mount* install* einbau* repere emplacement lcn fin floc functional_location"
)
PARENT = Hint(
    "parent* nha father mother higher belongs part_of (installed|used|contained|fitted|goes)_(in|on|into|to) "
    "where_used assembly assy superior *geordnet* *baugruppe vater* oberteil gehort pere ensemble padre pai conjunto "
    "assieme ouder 父项 親"
)
OTHER_PART = Hint(
    "alt altern* substit* supersed* supersess* replac* interchang* equival* similar old new previous successor "
    "predecessor ersatz* nachfolg* vorgang* see"
)
QUANTITY = Hint(
    "qty* quant* qpa qpei qpe upa qte qta cant cantidad *menge anzahl stuckzahl stk aantal antal ilosc count pcs "
    "pieces population multiplicity off no_(in|per|used|installed|fitted|required|of_units) units_per "
    "number_(in|per|used|installed|required|of_units) installed fitted nombre количество кол 数量 員数"
)
FOR_A_MACHINE = Hint(
    "total tot ext extended rolled cumul* overall gesamt* qpei per_(machine|end_item|aircraft|vehicle|equipment)"
)
STORES = Hint(
    "stock* hand order* moq eoq min max minimum maximum safety reserved available issue* used_last sold receiv* "
    "purchas* pack* box lot batch spare* demand usage consum* bestell* *bestand lager* verbrauch* store* warehouse "
    "bin shelf rack vendor* supplier* manufacturer mfr mfg oem lieferant* hersteller* fournisseur cage plant site"
)
# Subjects that say nothing of the structure, whatever their cells look like.
OTHER_SUBJECT = Hint(
    "rev revision version issue weight mass kg gewicht poids peso length width height size diameter mm volume "
    "volt* power pressure temp* class* abc xyz categ* kategorie group type status priorit* crit* kritik* severity risk "
    "rating score rank grade skill security service repair* mainten* lor echelon smr essential* warranty life age "
    "inspect* interval review year date datum page sheet figure fig drawing dwg serial phone account note* remark* "
    "comment* bemerkung* flag active obsolete hazard* is has value cost price time days weeks hours rate mtbf mttr "
    "firmware software tax vat discount"
)
TIME = Hint("time lead deliv* tat *zeit *dauer *frist delai duree plazo tiempo tempo *tijd *tid eta wait*")
MONEY = Hint("price cost value amount *preis *kosten *wert prix cout precio coste prezzo")
UNIT = Hint("unit units uom um u_per_m measure basis per period *einheit unite unidad unita eenheid")
PRICE_BASIS = Hint(
    "^(per|pro|par|por|je|pe|pu)$ peinh preiseinheit preisbasis "
    "(price|pricing|cost|costing)_(unit|units|uom|basis|base)"
    " (price|priced|pricing|cost)_(per$|qty|quantity) ^per_(qty|quantity|units?)$ unite_de_prix base_de_prix "
    "unidad_de_precio cantidad_base unita_di_prezzo prijseenheid"
)
MAXIMUM = Hint("max* order_up_to mabst hochst* massima")
PACK = Hint("pack pkg package packing packung* vpe carton")
