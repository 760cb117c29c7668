"""Which header means which column, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from sparefront.model.columns import COLUMNS, Column
from sparefront.tables.findings import Findings, is_misspelling, listed, nearest, quoted
from sparefront.tables.reading import measures
from sparefront.tables.reading.measures import squashed, words

_NAMED, _OWN, _USUAL, _LOOSE = range(4)  # a header's claim on a column, best first


@dataclass(frozen=True)
class Heading:
    text: str
    column: Column
    claim: int
    unit: tuple[str, ...]
    factor: float | None  # None if the unit is unknown, or needed and missing


class Headers:
    """The headers of one table. `named` is its entry in the `columns` setting; there "" means no such column."""

    def __init__(self, table: str, named: Mapping[str, str]) -> None:
        self.table, self.named = table, named
        self.columns = {column.name: column for column in COLUMNS[table]}
        self._names: dict[str, tuple[Column, str]] = {}
        for column in (column for column in COLUMNS[table] if column.name not in named):
            for alias in filter(None, column.aliases.split(",")):
                self._names.setdefault(squashed(alias), (column, alias[-1]))
            self._names[squashed(column.name)] = (column, "=")
        self.heading = lru_cache(maxsize=None)(self._heading)

    def score(self, row: Sequence[str | None]) -> int:
        return len({heading.column.name for cell in row if cell and (heading := self.heading(cell))})

    def _heading(self, text: str) -> Heading | None:
        all_words, outside = words(text), len(words(re.split(r"[(\[]", text)[0]))
        for name, header in self.named.items():
            if header and (words(header) or header.strip()) == (all_words or text.strip()):
                return _named(text, self.columns[name], all_words, outside)
        for length in range(len(all_words), -1, -1):
            column, mark = self._names.get("".join(all_words[:length]), (None, ""))
            if column is None or not all_words:
                continue
            unit = tuple(all_words[length:])
            factor = measures.factor(column.kind, unit) if column.is_number else None if unit else 1
            if mark == "!" and not measures.is_stated(column.kind, unit):
                factor = None
            is_odd_time = column.kind in ("days", "hours") and mark not in "?!" and measures.mentions_time(unit)
            if factor or is_odd_time or length == outside > 0:
                claim = {"=": _OWN, "?": _LOOSE}.get(mark, _USUAL) if factor and length else _LOOSE
                return Heading(text, column, claim, unit, factor if column.is_number else 1)
        return None

    def assign(self, row: Sequence[str | None], place: str, findings: Findings) -> dict[int, Heading]:
        """The known columns of the header row, by position."""
        claims: dict[str, dict[int, Heading]] = {}
        for position, text in enumerate(row):
            if text and (heading := self.heading(text)):
                claims.setdefault(heading.column.name, {})[position] = heading
        chosen = dict(self._choose(rivals, place, findings) for rivals in claims.values())
        for heading in chosen.values():
            if heading.factor is None:
                findings.faults.append(
                    f"{place}: the header {quoted(heading.text)} has no unit that is known for {heading.column.name}. "
                    f"Give one in brackets: {measures.EXAMPLES[heading.column.kind]}. To ignore the column, rename it."
                )
        ignored = [text for position, text in enumerate(row) if text and position not in chosen]
        misspelt = {self._suspect(text, set(claims), place, findings) for text in ignored}
        for name, column in self.columns.items():
            if self.named.get(name) and name not in claims:
                findings.faults.append(
                    f"{place}: the setting columns.{self.table}.{name} names {quoted(self.named[name])}, which is not "
                    f"among the headers. {nearest(self.named[name], [text for text in row if text])}"
                )
            elif column.required and name not in claims and name not in misspelt:
                findings.faults.append(
                    f'{place}: there is no column "{name}" among {listed(filter(None, row), 20)}. '
                    f"Add it, or name its header with {self._setting(name, 'HEADER')}."
                )
        if ignored:
            findings.notes.append(f"{place.rpartition(', ')[0]}: ignored the columns {listed(ignored, 100)}.")
        return chosen

    def _choose(self, rivals: dict[int, Heading], place: str, findings: Findings) -> tuple[int, Heading]:
        position, best = min(rivals.items(), key=lambda rival: rival[1].claim)
        # "part" beside "NSN" is plain enough. "unit_price" beside "Price" leaves two answers.
        level = max(best.claim, _USUAL) if best.column.is_number else best.claim
        equals = [heading.text for heading in rivals.values() if heading.claim <= level]
        if len(equals) > 1 and best.column.kind != "text":
            findings.faults.append(
                f"{place}: the headers {listed(equals)} could each be the column {best.column.name}. "
                f"Rename or delete all but one, or choose with {self._setting(best.column.name, equals[0])}."
            )
        return position, best

    def _suspect(self, text: str, found: set[str], place: str, findings: Findings) -> str | None:
        """Refuses an unknown header that is nearly that of a missing column, and returns the column's name."""
        all_words = words(text)
        missing = {name: entry[0] for name, entry in self._names.items() if entry[0].name not in found | {"name"}}
        for name, column in missing.items():
            stems = [
                "".join(all_words[:length])
                for length in range(1, len(all_words) + 1)
                if length == len(all_words) or (column.is_number and measures.factor(column.kind, all_words[length:]))
            ]
            loose = self._names[name][1] == "?" and len(name) < 6
            if not loose and any(is_misspelling(stem, name) for stem in stems):
                findings.faults.append(
                    f'{place}: the header {quoted(text)} looks like a misspelt "{column.name}". Correct it; '
                    f"or, if the table has no such column, say so with {self._setting(column.name, '')}."
                )
                return column.name
        runs = {"".join(all_words[start : start + length]) for start in range(len(all_words)) for length in (1, 2, 3)}
        if alike := next((column for name, column in missing.items() if name in runs and column.is_number), None):
            findings.warnings.append(
                f"{place}: the column {quoted(text)} is ignored. If it is {alike.name}, "
                f"rename it or set {self._setting(alike.name, text)}."
            )
        return None

    def _setting(self, column: str, header: str) -> str:
        return f"the setting columns: {{{self.table}: {{{column}: {quoted(header)}}}}}"


def _named(text: str, column: Column, all_words: list[str], outside: int) -> Heading:
    """The user vouches for the column, but a time in an unknown unit is still unknown."""
    for start in range(min(1, outside), len(all_words) if column.is_number else 0):
        if factor := measures.factor(column.kind, all_words[start:]):
            return Heading(text, column, _NAMED, tuple(all_words[start:]), factor)
    is_timed = column.kind in ("days", "hours", "a year", "hours a year")
    return Heading(text, column, _NAMED, (), None if is_timed and 0 < outside < len(all_words) else 1)
