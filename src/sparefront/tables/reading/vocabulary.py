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

    def is_all_of(self, header: str) -> bool:
        return all(re.fullmatch(self._pattern, word) for word in words(header))


DEPTH = Hint(
    "level* lvl lev lv depth tier ^ind_code$ indent* nest* explos* hierarch* *stufe *ebene *tiefe niveau* niv nivel "
    "livello niva poziom уровень 层级 階層 レベル"
)
# "BOM level" is a depth and "Qty per assy" a quantity. With any other word, as in "Noise level" or "Pin count", they
# are not sure enough to be read.
_OF_A_LIST = (
    "bom bill materials? item items part parts component components comp product assembly assy parent nha system "
    "equipment machine structur* struktur* stuckliste* nomenclature no nr num number code of in per the de du di del "
    "la pro je par por \\d+"
)
PLAIN_DEPTH = Hint(
    f"{_OF_A_LIST} levels? lvl lev lv depth tier ind indent* nest* explo* hierarch* outline wbs pbs breakdown tree "
    "low multi "
    "(auflosungs|stucklisten|struktur|dispositions|hierarchie|bau|baugruppen|gliederungs)?(stufe|ebene|tiefe) niveau "
    "niv nivel livello niva poziom eclatement estructura distinta уровень 层级 階層 レベル"
)
PLAIN_QUANTITY = Hint(
    f"{_OF_A_LIST} qty quant* qpa qpei qpe upa qte qta qtd qtde anz cant cantidad anzahl stuckzahl stk stuck st "
    "aantal antal ilosc count pcs pc pieces ea each population multiplicity off units? used installed fitted "
    "required req reqd needed nombre nb (komponenten|einbau|einsatz|gesamt|positions)?menge total tot ext extended "
    "rolled up cumul* overall fleet base end aircraft vehicle turbine truck train ship set next higher cun uom "
    "baugruppe maschine anlage ensemble conjunto avion appareil a c ac ei top shipset default standard bun kme bme me "
    "количество кол во 数量 員数"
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
    "where_used under sub_of assembly assy superior *geordnet* *baugruppe vater* oberteil gehort pere ensemble padre "
    "pai conjunto assieme ouder 父项 親"
)
OTHER_PART = Hint(
    "alt altern* substit* supersed* supersess* replac* interchang* equival* similar old new previous successor "
    "predecessor ersatz* nachfolg* vorgang* see"
)
PART_NUMBER = Hint("part_(no|nr|num|number) pn mpn p_per_n *teilenummer")
QUANTITY = Hint(
    "qty* quant* qpa qpei qpe upa qte qta qtd qtde anz cant cantidad *menge anzahl stuckzahl stk aantal antal ilosc "
    "count pcs pieces population multiplicity off no_(in|per|used|installed|fitted|required|of_units) units_per "
    "number_(in|per|used|installed|required|of_units) installed fitted nombre ^(stuck|nb)$ количество кол 数量 員数"
)
FOR_A_MACHINE = Hint(
    "total tot ext extended rolled cumul* overall gesamt* qpei totale "
    "(per|pro|je|par|por)_(machine|end_item|ei|top|aircraft|"
    "a_per_c|ac|vehicle|equipment|turbine|truck|train|ship|shipset|maschine|anlage|fahrzeug|avion|appareil)"
)
FOR_THE_FLEET = Hint("fleet* population installed_base flotte* parc")
FITTED = Hint("usage positions (per|pro|je|par|por)_(assembly|assy|parent|machine|system|unit|set|aircraft|vehicle)")
STORES = Hint(
    "stock* hand order* moq eoq min max minimum maximum safety reserved available issue* used_last sold receiv* "
    "purchas* pack* box lot batch spare* demand usage consum* bestell* *bestand lager* verbrauch* store* warehouse "
    "bin shelf rack vendor* supplier* manufacturer mfr mfg oem lieferant* hersteller* fournisseur cage plant site"
)
# Subjects that say nothing of the structure, whatever their cells look like.
OTHER_SUBJECT = Hint(
    "rev revision version issue weight mass kg gewicht poids peso length width height size diameter mm volume volt* "
    "power pressure temp* class* abc xyz categ* kategorie group type status priorit* crit* kritik* severity risk "
    "rating score rank grade skill security service repair* mainten* lor echelon smr essential* warranty life age "
    "inspect* interval review year date datum page sheet figure fig drawing dwg serial phone account note* remark* "
    "comment* bemerkung* flag active obsolete hazard* is has value cost price time days weeks hours rate mtbf mttr "
    "firmware software tax vat discount buyer planner controller mrp owner team centre center ata chapter disponent* "
    "einkauf* shop warengruppe kostenstelle"
)
DURATION = Hint("life warranty interval age shelf period duration garantie* haltbar* every")
TIME = Hint(
    "time times lead* *zeiten deliv* tat *zeit *dauer *frist delai duree plazo tiempo tempo *tijd *tid eta wait*"
)
MONEY = Hint("pric* cost* value values amount amounts *preis *preise *kosten *wert prix cout precio coste prezzo")
UNIT = Hint("unit units uom um u_per_m measure basis per period *einheit unite unidad unita eenheid")
PRICE_BASIS = Hint(
    "^(per|pro|par|por|je|pe|pu)$ peinh preiseinheit preisbasis "
    "(price|pricing|cost|costing)_(unit|units|uom|basis|base) (price|priced|pricing|cost)_(per$|qty|quantity) "
    "^per_(qty|quantity|units?)$ unite_de_prix base_de_prix unidad_de_precio cantidad_base unita_di_prezzo "
    "prijseenheid"
)
RATE = Hint("rate lambda λ fr ausfallrate taux tasa tasso 故障率")
FAILURES = Hint("fail* mt[bt]* remov* demand* usage consum* ausf* *verbrauch *bedarf pannes? fall[oa]s guasti")
CODE = Hint("code id key *kennzeichen *schlussel")
TOTAL = Hint("total totale tot sum summe extended gesamt*")
DRAWING = Hint("drawing dwg figure fig")
MAXIMUM = Hint("max* order_up_to mabst hochst* massima")
PACK = Hint("pack pkg package packing packung* vpe carton")
