"""Which column one header could mean, and in what unit. `choosing` settles rival claims."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from sparefront.model.columns import COLUMNS, Column
from sparefront.tables.findings import setting
from sparefront.tables.reading import measures, vocabulary
from sparefront.tables.reading.measures import squashed, words
from sparefront.tables.reading.rate_units import RateUnit, rate_unit


class Claim(IntEnum):
    """A header's claim on a column, best first."""

    NAMED = 0  # in the `columns` setting
    RESTATED = 1  # there too, with a unit added in brackets
    OWN = 2
    USUAL = 3
    LOOSE = 4
    GUESSED = 5


@dataclass(frozen=True)
class Heading:
    text: str
    column: Column
    claim: Claim
    unit: tuple[str, ...] = ()
    factor: float | None = 1  # None if the unit is unknown
    needs_unit: bool = False  # it states none and means nothing without one, so the cells must
    rate: RateUnit | None = None  # of a failure rate
    rank: int = 0  # among the guesses at its column

    @property
    def is_tentative(self) -> bool:
        """Whether the cells must bear the header out."""
        return self.claim == Claim.GUESSED or (self.column.lenient and self.claim > Claim.RESTATED)


class Name(NamedTuple):
    column: Column
    claim: Claim
    needs_unit: bool
    rank: int


class Headers:
    """The headers of one table. `named` is its entry in the `columns` setting; there "" means no such column."""

    def __init__(self, table: str, named: Mapping[str, str]) -> None:
        self.table, self.named = table, named
        self.columns = {column.name: column for column in COLUMNS[table]}
        self._named = frozenset(named)
        self.heading = lru_cache(maxsize=None)(self._heading)

    def names(self, tentative: bool) -> dict[str, Name]:
        """By their letters, the names that the cells must bear out, or the others."""
        return _names(self.table, self._named, tentative)

    def setting(self, column: str, header: str) -> str:
        return setting(f"columns.{self.table}.{column}", header)

    def score(self, row: Sequence[str | None]) -> float:
        """The number of known columns. Guesses alone never reach 2, which is what makes a sheet a table."""
        found = [heading for cell in row if cell and (heading := self.heading(cell))]
        sure = len({heading.column.name for heading in found if not heading.is_tentative})
        total = len({heading.column.name for heading in found})
        return total if sure > 1 or not total else 2 - 1 / total - 0.1 * (not sure)

    def _heading(self, text: str, unit: str = "") -> Heading | None:
        """`unit` stands in a row of its own, under the header."""
        if not (self.named or re.search(r"[^\d\s.,-]", text)):  # most cells that are tried as headers are numbers
            return None
        full = f"{text} ({unit})" if unit else text
        all_words, outside = words(full), len(words(re.split(r"[(\[]", full)[0]))
        if named := self._named_heading(text, all_words, outside):
            return named
        sure = _match(text, self.names(False), all_words, outside)
        if sure and sure.factor:
            return sure
        if sure and sure.column.name == "quantity" and vocabulary.PLAIN_QUANTITY.is_all_of(text):
            return None  # "Qty (per aircraft)" is judged by its cells, in `layouts`
        tentative = _match(text, self.names(True), all_words, outside)
        return tentative if tentative and (not sure or (tentative.factor and not tentative.unit)) else sure

    def _named_heading(self, text: str, all_words: list[str], outside: int) -> Heading | None:
        # The indentation of the ids or the names may be the indenture, and their column is then still read.
        for name, header in sorted(self.named.items(), key=lambda entry: entry[0] == "indenture"):
            if header and is_same_header(header, text):
                known = _match(text, self.names(False) | self.names(True), all_words, outside)
                if name == "indenture" and known and known.column.name in ("part", "name") and not known.unit:
                    return None if self.indents(text) else Heading(text, self.columns[name], Claim.NAMED)
                return self._vouched(text, name, Claim.NAMED, all_words, outside)
        for name, header in self.named.items():
            bare, bracket, unit = header.rpartition("(")
            if bracket and words(bare) and is_same_header(bare, text) and self.columns[name].is_number:
                return self._vouched(text, name, Claim.RESTATED, ["x", *words(unit)], 1)
        return None

    def indents(self, text: str) -> bool:
        """Whether this header, named as the indenture, is that of ids or names and not of line numbers."""
        return not re.fullmatch(r"item(no|number)?|id", squashed(text))

    def _vouched(self, text: str, name: str, claim: Claim, all_words: list[str], outside: int) -> Heading:
        """The user vouches for the column, but its header keeps its unit, and an unknown unit is still unknown."""
        column = self.columns[name]
        heading, has_brackets = Heading(text, column, claim), 0 < outside < len(all_words)
        said = " ".join(all_words)
        if not column.is_number:
            return heading
        is_mtbf = re.search(r"\bmt[bt]\w+|\bbetween\b", said)
        if column.kind == "a year" or (name == "mtbf_hours" and not is_mtbf and _RATE_WORDS.search(said)):
            heading, rate = replace(heading, column=self.columns["failures_per_year"]), rate_unit(all_words)
            if rate is None or is_mtbf or (has_brackets and not rate.is_stated and rate.holder == "fleet"):
                return replace(heading, factor=None)
            unit = tuple(all_words) if rate.is_stated else ()
            needs_unit = not rate.is_stated and name == "mtbf_hours"
            return replace(heading, unit=unit, factor=rate.factor, needs_unit=needs_unit, rate=rate)
        is_timed = column.kind in ("days", "hours", "hours a year")
        if column.kind in ("days", "hours") and measures.NO_FIXED_TIME.search(said.replace("cycle time", "")):
            return replace(heading, factor=None)
        unit = measures.unit_within(column.kind, all_words)
        if is_timed and has_brackets and not unit and not measures.factor(column.kind, all_words[outside:]):
            return replace(heading, factor=None)
        return replace(heading, unit=unit, factor=measures.factor(column.kind, unit))


_RATE_WORDS = re.compile(r"\b(rate|failures|fpmh|fits?|lambda|λ|ausfallrate|taux|tasa|per (million|10+|1 000|1 e))\b")


def is_same_header(one: str, other: str) -> bool:
    return (words(one) or one.strip()) == (words(other) or other.strip())


@cache
def _names(table: str, named: frozenset[str], tentative: bool) -> dict[str, Name]:
    names: dict[str, Name] = {}
    columns = [column for column in COLUMNS[table] if column.name not in named]
    for column in (column for column in columns if column.lenient == tentative):
        for letters, marks in _spellings(column.aliases):
            names.setdefault(letters, Name(column, Claim.LOOSE if "?" in marks else Claim.USUAL, "!" in marks, 0))
        names[squashed(column.name)] = Name(column, Claim.OWN, False, 0)
    for column in columns if tentative else ():
        for rank, (letters, marks) in enumerate(_spellings(column.guesses)):
            names.setdefault(letters, Name(column, Claim.GUESSED, "!" in marks, rank))
    return names


@cache
def _spellings(names: str) -> tuple[tuple[str, str], ...]:
    """The letters of each name in a list as `Column` declares it, and the marks at its end."""

    def expanded() -> Iterator[tuple[str, str]]:
        for name in filter(None, names.split(",")):
            choices = [map(squashed, word.split("|")) for word in name.split()]
            yield from (("".join(chosen), name[len(name.rstrip("?!")) :]) for chosen in product(*choices))

    return tuple(expanded())


def _match(text: str, names: dict[str, Name], all_words: list[str], outside: int) -> Heading | None:
    """The longest name that the header starts with, if the rest is a unit. `outside` words precede any bracket."""
    for length in range(len(all_words), -1, -1) if all_words else ():
        name = names.get("".join(all_words[:length]))
        if name is None:
            continue
        column, unit, rate = name.column, tuple(all_words[length:]), None
        if column.kind == "a year":
            rate = _rate(all_words, length)
            factor, is_stated = rate.factor if rate else None, bool(rate and rate.is_stated)
        else:
            factor = measures.factor(column.kind, unit) if column.is_number else None if unit else 1
            is_stated = measures.is_stated(column.kind, unit)
        lacks_unit = name.needs_unit and not is_stated
        is_plain = name.claim != Claim.LOOSE and not name.needs_unit
        is_odd_time = column.kind in ("days", "hours") and is_plain and measures.mentions_time(unit)
        if (factor and not lacks_unit) or is_odd_time or length == outside > 0 or (rate and rate.holder != "fleet"):
            # Where a table has both, the plain figure counts, and not the one for a hundred or for a machine.
            is_indirect = (rate and rate.holder != "fleet") or (column.kind == "money" and factor and factor < 1)
            is_weak = not (factor and length) or lacks_unit or is_indirect
            claim = max(name.claim, Claim.LOOSE) if is_weak else name.claim
            if is_indirect and name.claim == Claim.LOOSE:
                claim = Claim.GUESSED
            known = factor if column.is_number else 1
            return Heading(text, column, claim, unit, known, lacks_unit and bool(factor), rate, name.rank)
    return None


def _rate(all_words: list[str], length: int) -> RateUnit | None:
    """The unit may be in the name's own words, "annual failures", but one that follows them counts for more."""
    rest, whole = rate_unit(all_words[length:]), rate_unit(all_words)
    if rest is None or rest.other_words:
        return None
    return whole or rest
