"""Units as headers and cells write them, and the factors that turn them into the model's."""

import re
import unicodedata
from collections.abc import Sequence

from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR
from sparefront.tables.findings import is_misspelling

_PERIODS = (  # hours, English words, other languages' words
    (1 / 60, "min mins minute minutes", "minuten minutos minuti"),
    (1, "h hr hrs hour hours fh", "std stunde stunden betriebsstunden heure heures hora horas ore uur 小时 時間"),
    (
        HOURS_A_DAY,
        "d day days daily",
        "tag tage tagen kalendertage jour jours jrs dia dias giorni dagen dagar dni 天 日",
    ),
    (
        7 * HOURS_A_DAY,
        "w wk wks week weeks weekly",
        "woche wochen wch sem semaine semaines semana semanas settimana settimane weken veckor 周 週",
    ),
    (
        HOURS_A_YEAR / 12,
        "mo mos mth mths month months monthly",
        "mon monat monate monaten mois mes meses mese mesi maand maanden mensuelle mensual 月",
    ),
    (HOURS_A_YEAR / 4, "quarter quarters", "quartal trimestre"),
    (
        HOURS_A_YEAR,
        "y yr yrs year years yearly annum annual",
        "annually annualized annualised jahr jahre jahren jahrlich an ans annee annuel annuelle ano anos anual "
        "anno anni annuo jaar 年",
    ),
)
HOURS = {word: hours for hours, english, others in _PERIODS for word in f"{english} {others}".split()}
_ENGLISH = [word for _, english, _ in _PERIODS for word in english.split() if len(word) > 2]
# Measures of use and of working time, which have no fixed length in hours.
NO_FIXED_TIME = re.compile(
    r"\b(working|work|business|workdays?|wd|arbeitstagen?|werktagen?|ouvres|ouvrables|habiles|lavorativi|"
    r"km|kms|miles?|cycles?|fc|landings?|sorties?|rounds?|starts|missions?|zyklen)\b"
)
_SIGNS = {"£": "GBP", "€": "EUR", "euro": "EUR", "euros": "EUR", "$": "$", "¥": "¥", "₹": "INR", "zł": "PLN"}
_CODES = "usd cad aud nzd sgd gbp eur chf sek nok dkk pln czk huf jpy cny inr krw brl zar aed ils kr"
_CURRENCIES = _SIGNS | {code: code.upper() for code in _CODES.split()}
_SCALES = dict.fromkeys(("k", "thousand", "thousands", "000", "tsd", "tausend", "milliers"), 1e3)
_SCALES |= dict.fromkeys(("m", "million", "millions", "mio"), 1e6) | dict.fromkeys(("cent", "cents", "pence"), 0.01)
_FILLERS = re.compile(
    r"\b(in|en|each|ea|calendar|operating|flying|flight|(per )?(units?|items?|pieces?|pcs|pc|stk|stuck))\b"
)
_BASES = {"hundred": 100, "c": 100, "thousand": 1000, "dozen": 12}
_PRICE_BASIS = re.compile(rf"\b(?:per|les) (10+|[1-9][0-9]{{0,2}}|{'|'.join(_BASES)})\b(?! (\d|({'|'.join(HOURS)})\b))")
_GLUED = re.compile(r"\w{2,}?(weeks|wks|wochen|weken|months|monate|hours|hrs|stunden)")  # Lieferwochen

EXAMPLES = {
    "days": "hours, days, weeks, months or years",
    "hours": "hours, days, weeks, months or years",
    "money": "a currency, such as £, EUR or k$",
    "money a day": "money per day, week, month or year",
    "a year": "per day, week, month or year, per machine per year, per 1000 hours, FPMH or FIT",
    "hours a year": "hours per day, week, month or year",
    "fraction": "% or none",
    "count": "none",
}


def words(text: str) -> list[str]:
    """`UnitPrice (£/ea)` is unit, price, £, per, ea. Accents are dropped."""
    text = text[:200]
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", re.sub(r"(?<=10)(?=[⁻³⁶⁹])", "^", text))
        text = unicodedata.normalize("NFC", "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f"))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold()
    return [{"/": "per", "#": "no"}.get(word, word) for word in re.findall(r"[^\W\d_]+|\d+|[%£$€¥₹/#]", text)]


def squashed(text: str) -> str:
    return "".join(words(text))


def phrase(unit: Sequence[str]) -> str:
    """The words as one text, with one spelling of "per", "per year" and 1,000."""
    text = re.sub(r"\b(pro|par|por|je)\b", "per", " ".join(unit).replace("000 s", "000"))
    text = re.sub(r"(?<=\d) (?=000\b)", "", re.sub(r"\b(p|per) a$", "per year", text))
    text = re.sub(r"\b(hour|day|week|month|year|tag|woche|monat|jour|semaine) [sne]\b", r"\1", text)  # WEEK(S)
    return re.sub(r"\bp a\b", "per year", text)


def currency(unit: Sequence[str]) -> str | None:
    return next((_CURRENCIES[word] for word in unit if word in _CURRENCIES), None)


def could_be_same(one: str, other: str) -> bool:
    """A sign such as $ stands for several currencies."""
    shared = ({"$", "USD", "CAD", "AUD", "NZD", "SGD"}, {"¥", "JPY", "CNY"}, {"KR", "SEK", "NOK", "DKK"})
    return one == other or any({one, other} <= group and {one, other} & {"$", "¥", "KR"} for group in shared)


def mentions_time(unit: Sequence[str]) -> bool:
    return any(word == name or is_misspelling(word, name) for word in unit for name in _ENGLISH)


def price_basis(unit: Sequence[str]) -> float:
    """The number of units in "per 100"; 1 if the words have none."""
    found = _PRICE_BASIS.search(phrase(unit))
    return float(_BASES.get(found[1], found[1])) if found else 1


def is_stated(measure: str, unit: Sequence[str]) -> bool:
    """Whether the words say enough for a header such as "Usage", which means nothing without its unit."""
    if measure == "fraction":
        return factor(measure, unit) == 0.01
    least = 0 if measure in ("days", "hours") else 1
    return any(HOURS.get(word, 0) > least for word in phrase(unit).split())


def factor(measure: str, unit: Sequence[str]) -> float | None:
    """What to multiply by, or None if the words are no unit of that measure. Failure rates are in `rate_units`."""
    text = re.sub(r"\b(us|ca?|au?|nz) \$", "$", phrase(unit))
    text = re.sub(r"\b[kt](eur|usd|gbp|chf)\b", r"k \1", re.sub(r"\bk(h|hrs?)\b", r"k \1", text))
    text = re.sub(r"\bx 1000\b|(?<=\bin )1000\b", "k", re.sub(r"\b(thousands|millions) of\b", r"\1", text))
    scale = 1.0
    if measure == "money":
        scale, text = 1 / price_basis(unit), _PRICE_BASIS.sub("", text)
    unit = _FILLERS.sub("", re.sub(r"\ba\b", "per", text)).split()
    if measure.startswith("money"):
        size = next((_SCALES[word] for word in unit if word in _SCALES), 1)
        scale, unit = scale * size, [word for word in unit if word not in _CURRENCIES and _SCALES.get(word) != size]
    if measure == "hours" and len(unit) == 2 and (size := (_SCALES | {"1000": 1e3}).get(unit[0], 0)) > 1:
        scale, unit = size, unit[1:]
    if measure in ("days", "hours") and len(unit) == 2 and unit[0] == "per" and unit[1].endswith("s"):  # time/weeks
        unit = unit[1:]
    if measure == "count" and len(unit) == 1 and unit[0] in ("x", "st", "off", "pce", "pz", "szt", "nos", "个", "個"):
        return 1
    if measure == "hours a year" and unit and HOURS.get(unit[0]) == 1:
        unit = unit[1:]
    if not unit:
        return scale
    if measure == "fraction":
        return {"%": 0.01, "percent": 0.01, "percentage": 0.01, "pct": 0.01, "0 1": 1}.get(" ".join(unit))
    hours = HOURS.get(unit[-1])
    if hours and measure in ("days", "hours") and len(unit) == 1:
        return hours / HOURS_A_DAY if measure == "days" else scale * hours
    # "Per hour" could be by the clock or by use.
    if hours and hours >= HOURS_A_DAY and unit[:-1] in ([], ["per"]):
        period = {"money a day": HOURS_A_DAY, "a year": HOURS_A_YEAR, "hours a year": HOURS_A_YEAR}.get(measure)
        return period and scale * period / hours
    return None


def unit_within(measure: str, header: Sequence[str]) -> tuple[str, ...]:
    """The words that give the unit, wherever they stand: "Weeks to deliver", "% mended". Empty if none do."""
    for start in range(1, len(header)):
        if factor(measure, header[start:]) not in (None, 1):
            return tuple(header[start:])
    if measure == "fraction":
        return ("%",) if "%" in header else ()
    if measure == "money":
        basis = ("per", f"{price_basis(header):.0f}") if price_basis(header) > 1 else ()
        scales = [word for word in header if word in _SCALES and len(word) > 2 and not word.isdigit()]
        return (*(word for word in header if word in _CURRENCIES), *scales[:1], *basis)
    header = [glued[1] if (glued := _GLUED.fullmatch(word)) else word for word in header]
    # Inside a header, a short word more likely means something else: "Min lead time".
    times = [word for word in header if word in HOURS and (word == header[-1] or (len(word) > 2 and word != "min"))]
    times = [word for word in times if factor(measure, [word]) and (measure != "hours a year" or HOURS[word] > 1)]
    return tuple({HOURS[word]: word for word in times}.values())
