"""Units as headers and cells write them, and the factors that turn them into the model's."""

import re
import unicodedata
from collections.abc import Sequence

from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR
from sparefront.tables.findings import is_misspelling

_HOURS = {
    word: hours
    for names, hours in {
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours fh": 1,
        "d day days daily": HOURS_A_DAY,
        "w wk wks week weeks weekly": 7 * HOURS_A_DAY,
        "mo mos mth mths month months monthly": HOURS_A_YEAR / 12,
        "quarter quarters": HOURS_A_YEAR / 4,
        "y yr yrs year years yearly annum annual": HOURS_A_YEAR,
    }.items()
    for word in names.split()
}
_SIGNS = {"£": "GBP", "€": "EUR", "euro": "EUR", "euros": "EUR", "$": "$", "¥": "¥", "₹": "INR", "zł": "PLN"}
_CODES = "usd cad aud nzd sgd gbp eur chf sek nok dkk pln czk huf jpy cny inr krw brl zar aed ils kr"
_CURRENCIES = _SIGNS | {code: code.upper() for code in _CODES.split()}
_SCALES = {"k": 1e3, "thousand": 1e3, "thousands": 1e3, "000": 1e3, "m": 1e6, "million": 1e6, "millions": 1e6}
_FILLERS = re.compile(r"\b(in|each|ea|calendar|operating|flying|flight|(per )?(units?|items?|pieces?|pcs))\b")

EXAMPLES = {
    "days": "hours, days, weeks, months or years",
    "hours": "hours, days, weeks, months or years",
    "money": "a currency, such as £, EUR or k$",
    "money a day": "money per day, week, month or year",
    "a year": "per day, week, month or year, for the whole fleet (a rate per operating hour goes in mtbf_hours)",
    "hours a year": "hours per day, week, month or year",
    "fraction": "% or none",
    "count": "none",
}


def words(text: str) -> list[str]:
    """`UnitPrice (£/ea)` is unit, price, £, per, ea."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text[:200])).casefold()
    return [{"/": "per", "#": "no"}.get(word, word) for word in re.findall(r"[^\W\d_]+|\d+|[%£$€¥₹/#]", text)]


def squashed(text: str) -> str:
    return "".join(words(text))


def currency(unit: Sequence[str]) -> str | None:
    return next((_CURRENCIES[word] for word in unit if word in _CURRENCIES), None)


def could_be_same(one: str, other: str) -> bool:
    """A sign such as $ stands for several currencies."""
    shared = ({"$", "USD", "CAD", "AUD", "NZD", "SGD"}, {"¥", "JPY", "CNY"}, {"KR", "SEK", "NOK", "DKK"})
    return one == other or any({one, other} <= group and {one, other} & {"$", "¥", "KR"} for group in shared)


def mentions_time(unit: Sequence[str]) -> bool:
    return any(word == name or is_misspelling(word, name) for word in unit for name in _HOURS if len(name) > 2)


def is_stated(measure: str, unit: Sequence[str]) -> bool:
    """Whether the words say enough for a header such as "Failures", which means nothing without its unit."""
    if measure == "fraction":
        return factor(measure, unit) == 0.01
    least = 0 if measure == "days" else 1
    return any(_HOURS.get(word, 0) > least for word in unit) or list(unit[-2:]) == ["p", "a"]


def factor(measure: str, unit: Sequence[str]) -> float | None:
    """What to multiply by, or None if the words are no unit of that measure."""
    text = re.sub(r"\b(us|ca?|au?|nz) \$", "$", " ".join(unit).replace("000 s", "000"))
    unit = _FILLERS.sub("", re.sub(r"\ba\b", "per", text.replace("p a", "per year"))).split()
    scale = 1.0
    if measure.startswith("money"):
        scale = next((_SCALES[word] for word in unit if word in _SCALES), 1)
        unit = [word for word in unit if word not in _CURRENCIES and _SCALES.get(word) != scale]
    if measure == "hours a year" and unit and _HOURS.get(unit[0]) == 1:
        unit = unit[1:]
    if not unit:
        return scale
    if measure == "fraction":
        return {"%": 0.01, "percent": 0.01, "percentage": 0.01, "pct": 0.01, "0 1": 1}.get(" ".join(unit))
    hours = _HOURS.get(unit[-1])
    if hours and measure in ("days", "hours") and len(unit) == 1:
        return hours / HOURS_A_DAY if measure == "days" else hours
    # "Per hour" could be by the clock or by use.
    if hours and hours >= HOURS_A_DAY and unit[:-1] in ([], ["per"]):
        period = {"money a day": HOURS_A_DAY, "a year": HOURS_A_YEAR, "hours a year": HOURS_A_YEAR}.get(measure)
        return period and scale * period / hours
    return None
