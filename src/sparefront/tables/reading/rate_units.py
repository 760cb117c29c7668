"""The unit of a failure rate: over what time it counts, and whether for the fleet, a machine or one fitted unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sparefront.model.units import HOURS_A_YEAR
from sparefront.tables.reading.measures import HOURS, NO_FIXED_TIME, phrase

Holder = Literal["fleet", "machine", "unit"]

_SHORT_FORMS = {
    r"\b(fpmh|fpmoh|fpmhrs|pmh)\b|\bper (mh|mhrs?)\b": "per 1000000 hours",
    r"\bfits?\b": "per 1000000000 hours",
    r"\bfpkh\b|\bper k(h|hrs?|fh)\b": "per 1000 hours",
    r"\bppm(?= per h)": "e6",
    r"\bafr\b": "per unit per year",
    r"\bjahres(bedarf|verbrauch)\b": "demand per year",
    r"\ba per c\b": "aircraft",
    r"\b(x )?(10 e|1 e|10|e) 0?([369])\b": r"e\3",  # 10^6, 1E-06: the sign is lost with the punctuation
    r"\b(one |1 )?(million|mio|mill)\b|(?<=per )(1 )?m(?= h)": "1000000",
    r"\b(one |1 )?billion\b": "1000000000",
    r"\b(one |1 )?thousand\b|(?<=per )(1 )?k\b": "1000",
    r"\b(calendar|operating|operational|operation|op|running|flying|flight|installed|fitted)\b": "",
    r"\b(each|one|single|a|(?<!per )an)(?= \w)": "per",
}
_UNITS = {"unit", "component", "position", "einheit", "unite", "unidad"}
_ITEMS = {"item", "part", "piece", "sku", "stuck", "teil"}  # one fitted unit if it fails, the whole line if demanded
_MACHINE_WORDS = (
    "machine equipment system asset vehicle aircraft ac airplane helicopter turbine wtg truck bus car train trainset "
    "locomotive ship vessel engine platform tail robot crane tool maschine anlage fahrzeug flugzeug vehicule avion "
    "appareil maquina equipo vehiculo macchina"
)
_MACHINES = set(_MACHINE_WORDS.split())
_NO_HOLDERS = {"site", "base", "location", "plant", "store", "period", "shift", "order", "failure", "standort"}
_NOISE_WORDS = "failure failures fails f removals demand demands events units pcs pieces items stk ea each no 1 in of "
_NOISE = set((_NOISE_WORDS + "the for whole all total fleet fleetwide rate and und et al last past").split())


@dataclass(frozen=True)
class RateUnit:
    factor: float = 1  # to failures a year, or failures an operating hour
    holder: Holder = "fleet"
    by_hour: bool = False
    is_stated: bool = False  # the words name a time
    odd_holder: str = ""  # a word that was taken for a machine, but is not known as one
    other_words: tuple[str, ...] = ()

    @property
    def basis(self) -> str:
        holder = {"fleet": "the whole fleet", "machine": "one machine", "unit": "one fitted unit"}[self.holder]
        return f"failures {'an operating hour' if self.by_hour else 'a year'} of {holder}"


def rate_unit(unit: Sequence[str]) -> RateUnit | None:
    """None if the words name something that cannot be converted, or two different times."""
    text = phrase(unit)
    for pattern, meaning in _SHORT_FORMS.items():
        text = re.sub(pattern, meaning, text)
    tokens = text.split()
    if NO_FIXED_TIME.search(text):
        return None
    periods: set[tuple[float, float]] = set()  # how many, of how many hours
    others, noun, scale, power = [], "", 1.0, 1.0
    after_per, count = False, None
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token == "per":
            after_per, count = True, None
        elif re.fullmatch(r"e[369]|[1-9][0-9]{0,9}", token) and (after_per or _period(following)):
            count = float(token.replace("e", "1e"))
        elif _period(token):
            periods.add((count or 1, HOURS[token]))
            after_per, count = False, None
        elif re.fullmatch(r"e[369]", token):
            power = float("1" + token)
        elif token in ("%", "percent"):
            scale /= 100
        elif after_per:
            if noun or token in _NO_HOLDERS or token.isdigit():
                return None
            noun, scale, after_per, count = token, scale / (count or 1), False, None
        elif token not in _NOISE:
            others.append(token)
    if len(periods) > 1 or count:
        return None
    number, hours = next(iter(periods), (1, HOURS_A_YEAR))
    by_hour = hours == 1
    # "3 year average" is no total of three years, 2024 is no number of years, and 10^3 a year may be either way up.
    if not by_hour and (power != 1 or number > 1000 or (number > 1 and {"average", "avg", "mean"} & set(others))):
        return None
    holder = _holder(noun, tokens, by_hour)
    is_odd = holder == "machine" and not {noun, noun.removesuffix("s")} & (_MACHINES | {"fleet"})
    factor = scale / power / number * (1 if by_hour else HOURS_A_YEAR / hours)
    return RateUnit(factor, holder, by_hour, bool(periods), noun if is_odd else "", tuple(others))


def _period(word: str) -> bool:
    return HOURS.get(word, 0) >= 1


def _holder(noun: str, tokens: list[str], by_hour: bool) -> Holder:
    singular = noun.removesuffix("s")
    if noun == "fleet":
        return "machine" if by_hour else "fleet"  # the fleet's hours are its machines'
    if singular in _UNITS or tokens[:2] == ["unit", "failure"]:
        return "unit"
    if not noun or singular in _ITEMS:
        is_one_unit = noun and any(token.startswith(("fail", "ausf")) for token in tokens)
        return "unit" if by_hour or is_one_unit or "%" in tokens else "fleet"
    return "machine"
