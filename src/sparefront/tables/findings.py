"""What reading a study turns up: faults, which stop it, warnings, and notes on how it was understood."""

import difflib
import json
import logging
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from sparefront.errors import InputError

MOST_FAULTS = 40
MOST_OF_A_KIND = 8


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    unlisted: int = 0  # faults beyond the cap on their kind
    warnings: list[str] = field(default_factory=list)  # what is valid but looks wrong
    notes: list[str] = field(default_factory=list)  # headers mapped, units converted, defaults taken, columns ignored
    assumptions: list[str] = field(default_factory=list)  # the notes that rest on a judgement of the user's cells
    of_form: list[str] = field(default_factory=list)  # the notes and warnings that are only about how a file was saved
    currencies: dict[str, str] = field(default_factory=dict)  # each one met, and where

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keeps an error as one more fault, so that the other files are still read."""
        try:
            yield
        except InputError as error:
            self.faults.append(str(error))

    def assume(self, text: str) -> None:
        """A note that every command shows, since the figures rest on it and the user did not say so."""
        self.notes.append(text)
        self.assumptions.append(text)

    def note_form(self, text: str, is_doubtful: bool = False) -> None:
        (self.warnings if is_doubtful else self.notes).append(text)
        self.of_form.append(text)

    def extend(self, other: "Findings") -> None:
        self.faults += other.faults
        self.unlisted += other.unlisted
        self.warnings += other.warnings
        self.notes += other.notes
        self.assumptions += other.assumptions
        self.of_form += other.of_form
        self.currencies = self.currencies | other.currencies | self.currencies

    def rows(self) -> list[tuple[str, str]]:
        """kind ("warning", "assumption" or "note") and text, for the results. Saving a file anew changes none."""
        assumed = set(self.assumptions)
        rows = [("warning", text) for text in self.warnings] + [("assumption", text) for text in self.assumptions]
        rows += [("note", text) for text in self.notes if text not in assumed]
        return sorted({row for row in rows if row[1] not in self.of_form}, key=lambda row: (row[0] != "warning", row))

    def log_warnings(self) -> None:
        """They reach standard error unless the caller has set up logging."""
        for assumption in self.assumptions:
            logging.getLogger("sparefront").warning("Note: %s", assumption)
        for warning in self.warnings:
            logging.getLogger("sparefront").warning("Warning: %s", warning)

    def stop_at_faults(self) -> None:
        total, listed = len(self.faults) + self.unlisted, self.faults[:MOST_FAULTS]
        if total == 1:
            raise InputError(listed[0])
        if total:
            more = [f"... and {total - len(listed):,} more."] if total > len(listed) else []
            raise InputError("\n  ".join([f"{total:,} faults:", *listed, *more]))


def quoted(value: object) -> str:
    """A user's text on one short line, with nothing in it that a terminal would act on."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f'"{printable(text if len(text) <= 80 else text[:77] + "...")}"'


def setting(key: str, value: str) -> str:
    """Advice that works when it is pasted into study.yaml: `the setting columns: {parts: {part: "NSN"}}`."""
    first, *inner = key.split(".")
    if first == "columns":  # a header is matched by its words, and must not be cut short
        value = json.dumps("".join(letter if letter.isprintable() else " " for letter in value), ensure_ascii=False)
    for name in reversed(inner):
        value = f"{{{name}: {value}}}"
    return f"the setting {first}: {value}"


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def listed(values: Iterable[object], most: int = 8) -> str:
    values = list(values)
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + more


def counted(count: float, noun: str) -> str:
    return f"{count:,.12g} {noun}{'' if count == 1 else 's'}"


def nearest(text: str, known: Sequence[str]) -> str:
    """A sentence that names the known id or key most like `text`."""

    def fold(name: str) -> str:
        return unicodedata.normalize("NFKC", name[:200]).casefold().lstrip("0")  # spreadsheets drop leading zeros

    folded, wanted = {fold(name): name for name in reversed(known)}, fold(text)
    if wanted not in folded and folded:
        letters = set(zip(wanted, wanted[1:], strict=False))
        alike = sorted(folded, key=lambda name: -len(letters.intersection(zip(name, name[1:], strict=False))))
        matcher = difflib.SequenceMatcher(b=wanted)

        def likeness(name: str) -> tuple[float, int, str]:
            matcher.set_seq1(name)
            return matcher.ratio(), -abs(len(name) - len(text)), name

        wanted = max(alike[:500], key=likeness)
    return f"The nearest is {quoted(folded[wanted])}." if folded else "There is none."


def is_misspelling(text: str, word: str) -> bool:
    """Whether one slip of the keys, or two in a long word, turns `word` into `text`."""
    if len(word) < 4 or (len(word) < 6 and text[:1] != word[:1]):
        return False
    return _within(text, word, 1 if len(word) < 9 else 2)


def _within(a: str, b: str, slips: int) -> bool:
    while a and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    if a == b or not slips or abs(len(a) - len(b)) > slips:
        return a == b
    mended = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])] + [(a[2:], b[2:])] * (a[:2] == b[1::-1])
    return any(_within(*pair, slips - 1) for pair in mended)
