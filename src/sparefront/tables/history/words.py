"""The words that histories use, in lower case and without accents: months, periods, totals and movement types."""

import re
import unicodedata


def folded(text: str) -> str:
    """In lower case and without accents, so that März is marz."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("ı", "i").replace("ł", "l"))
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def tokens(text: str) -> list[str]:
    """The runs of letters and the runs of digits: JAN96 is jan, 96."""
    return re.findall(r"[0-9]+|[^\W\d_]+", folded(text))


def _set(words: str) -> set[str]:
    return {folded(word) for word in words.split()}


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in _set(words)}


# English, German, French, Spanish, Portuguese, Italian, Dutch, the Nordic languages, Polish, Turkish and Russian.
_MONTH_NAMES = (
    "january januar jänner janvier enero janeiro gennaio januari styczeń ocak январь",
    "february februar février febrero fevereiro febbraio februari luty şubat февраль",
    "march märz maerz mrz mars marzo março maart mrt marts marzec mart март",
    "april avril abril aprile kwiecień nisan апрель",
    "may mai mayo maio maggio mei maj mayıs май",
    "june juni juin junio junho giugno czerwiec haziran июнь",
    "july juli juillet julio julho luglio lipiec temmuz июль",
    "august août agosto augustus augusti sierpień ağustos август",
    "september septembre septiembre setembro settembre wrzesień eylül сентябрь",
    "october oktober octobre octubre outubro ottobre październik ekim октябрь",
    "november novembre noviembre novembro listopad kasım ноябрь",
    "december dezember décembre diciembre dezembro dicembre desember grudzień aralık декабрь",
)
# Each name, and its first three, four or five letters.
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in folded(names).split()
    for length in (3, 4, 5, len(name))
    if name[:length] not in ("jui", "list")
}

UNITS = _meanings(
    {
        "day": "d day tag jour dia giorno dag",
        "week": "w wk ww week kw cw woche semaine semana settimana sem vecka uge",
        "month": "m mo mon mth month monat mois mes mese maand",
        "quarter": "q qtr quarter quartal trimestre trim kwartaal",
        "half": "h half hy",
        "year": "y yr year cy jahr année año anno jaar",
        "fiscal year": "fy fiscal gj",
        "period": "p per period periode periodo t",
    }
)
# What may stand beside a period in its header without changing what the column holds.
DEMAND_WORDS = _set(
    "demand demands dem dmd qty quantity units usage use used issue issues issued consumption cons sales sold "
    "removals failures actual actuals hist history verbrauch bedarf menge consommation demande consumo verbruik x"
)
ENDING_WORDS = {"ending", "ended", "end", "we", "e"}
FILLERS = _set(
    "st nd rd th of de del the starting commencing beginning wc c 年 月 日 년 월 일 monday tuesday wednesday "
    "thursday friday saturday sunday tue tues wed thu thur thurs fri sat sun"
)

TOTAL = re.compile(
    r"(grand |sub[- ]?|overall )?(totals?|sum|average|mean|summe|gesamt\w*|ergebnis|totaal|totale|somme)"
    r"( general| generale| result)?:?"
)
SUMMARY_WORDS = _set(
    "total totals sum subtotal ytd average avg mean median stdev std summe gesamt mittelwert totaal totale "
    "moyenne promedio media"
)
# Headers that make a table named History a record of changes to a document or a design.
REVISION_WORDS = _set("rev revision version author change changes changed ecn eco approved modified")

# A movement type is judged by its first word in the order of this table: "issue reversal" is a return.
MOVEMENT_WORDS = _meanings(
    {
        "other": "receipt receipts receive received receiving rcpt rct rec gr purchase delivery vendor supplier "
        "transfer xfer adjustment adjust adj inventory stocktake count opening balance scrap scrapped disposal "
        "wareneingang eingang zugang umbuchung umlagerung inventur réception entrée entrada ontvangst inbound",
        "return": "return returns returned rtn ret reversal reversed storno rückgabe retoure retour devolución",
        "issue": "issue issues issued iss gi consumption consume consumed usage used demand withdrawal removal sale "
        "sales warenausgang ausgang abgang entnahme verbrauch sortie consommation salida consumo uitgifte outbound",
    }
)
WHOLE_MOVEMENT_WORDS = {"in": "other", "out": "issue", "stock in": "other", "stock out": "issue"}
# SAP's standard movement types. A reversal has the next number.
_SAP_ISSUES = (201, 221, 231, 241, 251, 261, 281, 291, 601)
_SAP_OTHERS = (101, 103, 105, 122, 161, 301, 303, 305, 309, 311, 313, 315, 321, 343, 411, 501, 511, 521, 531, 551, 561)
SAP_TYPES = (
    {str(code + step): "other" for code in (*_SAP_OTHERS, 641, 701, 711) for step in (0, 1)}
    | {str(code): "issue" for code in _SAP_ISSUES}
    | {str(code + 1): "return" for code in _SAP_ISSUES}
)
