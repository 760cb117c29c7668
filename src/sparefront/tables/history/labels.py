"""What one date or period, as people write it, could mean. `series` settles it from the labels around it."""

import calendar
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from sparefront.tables.history.words import DEMAND_WORDS, ENDING_WORDS, FILLERS, MONTHS, UNITS, folded, tokens

SURE = "sure"  # the reading of a label that has only one
MONTHS_IN = {"month": 1, "quarter": 3, "half": 6, "year": 12}
DAY = timedelta(days=1)

_YEARS = range(1900, 2100)
_SERIALS = range(20_000, 73_000)  # spreadsheets count days from 1899-12-30; these are the years 1954 to 2099
_TIME = re.compile(r"(?<=\d)[ t,:]+\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_MARKS = {"quarter": "Q", "week": "W", "half": "H"}


class Span(NamedTuple):
    first: date
    last: date
    unit: str  # "date" for a bare day, which may also stand for the period that it begins or ends


@dataclass(frozen=True)
class Label:
    readings: dict[str, Span]  # by the name of the convention that gives each; the likeliest first
    other_words: tuple[str, ...]  # "price" in Price 2021, which is then no demand
    units: frozenset[str]  # those that it names: "week" in Week of 2021-03-01
    is_end: bool  # as in Week ending 2021-03-07


class Numbered(NamedTuple):
    words: tuple[str, ...]
    number: int
    counts_back: bool  # M-3 is three months ago


def months(first: date, unit: str) -> Span:
    """The month, quarter, half or year that begins with the month of `first`."""
    year, month = divmod(first.year * 12 + first.month - 2 + MONTHS_IN[unit], 12)
    return Span(first.replace(day=1), date(year, month + 1, calendar.monthrange(year, month + 1)[1]), unit)


def add_months(day: date, count: int) -> date:
    """The first day of the month that lies `count` months on."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, 1)


@lru_cache(maxsize=10_000)
def read_label(text: str) -> Label | None:
    """None if no convention makes a date or a dated period of it."""
    text = _TIME.sub("", folded(text))
    text = re.sub(r"^(\d{5})[.,]\d+$|^(\d{4,8})[.,]0+$", r"\1\2", text)  # a serial's time of day; a number's decimals
    text = re.sub(r"^(mon|sun)\b[ ,.]*(?=.*\d.*\D\d)", "", text)  # a weekday, and not "month"
    shape, values, other_words, units = "", [], [], set()
    words = tokens(text)
    for word in words:
        if word.isdigit():
            shape += "n" if len(word) < 4 else "Y" if len(word) == 4 and int(word) in _YEARS else "D"
            values.append(word)
        elif word in MONTHS:
            shape += "M"
            values.append(str(MONTHS[word]))
        elif word in UNITS:
            units.add(UNITS[word])
            shape += _MARKS.get(UNITS[word], "")
        elif word not in FILLERS and word not in DEMAND_WORDS and word not in ENDING_WORDS:
            other_words.append(word)
    readings = {}
    for name, make in _conventions(shape, values, units).items():
        with suppress(ValueError):
            if (span := make()).first.year in _YEARS:
                readings[name] = span
    if not readings:
        return None
    return Label(readings, tuple(other_words), frozenset(units), bool(ENDING_WORDS & set(words)))


def read_numbered(text: str) -> Numbered | None:
    """A period that has a number or a month but no date: 7, Week 7, P07, M-7 or Jul."""
    words = tokens(text)
    numbers = [word for word in words if word.isdigit()]
    others = tuple(word for word in words if not word.isdigit() and word not in DEMAND_WORDS)
    if len(others) == 1 and others[0] in MONTHS and not numbers:
        return Numbered(("name of a month",), MONTHS[others[0]], False)
    if len(numbers) != 1 or len(numbers[0]) > 4:
        return None
    counts_back = "ago" in others or bool(re.match(r"\s*[A-Za-z]?\s*[-−]\s*[0-9]", text))
    return Numbered(
        tuple(word.removesuffix("s") or word for word in others if word != "ago"), int(numbers[0]), counts_back
    )


def _conventions(shape: str, values: list[str], units: set[str]) -> dict[str, Callable[[], Span]]:
    """The ways to read a label of this shape. Each raises ValueError if its numbers do not fit.

    In a shape, Y is a year of four digits, n a short number, D any other digits and M the name of a month.
    Q, W and H are the words for a quarter, a week and a half.
    """
    a, b, c = [*values, "", "", ""][:3]
    mark, bare = re.sub("[^QWH]", "", shape), re.sub("[QWH]", "", shape)
    if bare == "D":
        return _run_together(a, bool(mark))
    if len(mark) == 1 and bare in ("Yn", "nY", "nn"):
        year, number = (a, b) if bare == "Yn" or (shape == f"n{mark}n" and len(a) > 1) else (b, a)
        if mark == "W":
            return _weeks(year, number)
        return {SURE: lambda: _part_of_year(year, number, "quarter" if mark == "Q" else "half")}
    match bare:
        case "Ynn" | "YMn":
            return {SURE: lambda: _day(a, b, c)}
        case "nMY" | "nMn":
            return {SURE: lambda: _day(c, b, a)}
        case "MnY" | "Mnn":
            return {SURE: lambda: _day(c, a, b)}
        case "nnY" | "nnn":
            return _day_or_month_first(a, b, c)
        case "MY" | "Mn":
            return {SURE: lambda: _part_of_year(b, a)}
        case "YM" | "nM":
            return {SURE: lambda: _part_of_year(a, b)}
        case "Yn" | "nY":
            year, number = (a, b) if bare == "Yn" else (b, a)
            monthly: dict[str, Callable[[], Span]] = {"months": lambda: _part_of_year(year, number)}
            if "month" in units:
                return monthly
            return monthly | ({"years": lambda: _fiscal(a, b)} if bare == "Yn" else {}) | _weeks(year, number)
        case "YY":
            return {SURE: lambda: _fiscal(a, b)}
        case "nn":
            return {
                "months": lambda: _part_of_year(b, a),
                "year-first": lambda: _part_of_year(a, b),
                "years": lambda: _fiscal(a, b),
            }
        case "Y" if not mark:
            return {"years": lambda: _part_of_year(a, "1", "year"), "yymm": lambda: _part_of_year(a[:2], a[2:])}
        case "n" if "fiscal year" in units:
            return {SURE: lambda: _part_of_year(a, "1", "year")}
    return {}


def _run_together(digits: str, is_week: bool) -> dict[str, Callable[[], Span]]:
    """Digits without separators: 9601, 44256, 199601 or 19960131."""
    match len(digits):
        case 4 if not is_week:
            return {"yymm": lambda: _part_of_year(digits[:2], digits[2:])}
        case 5 if int(digits) in _SERIALS:
            day = date(1899, 12, 30) + int(digits) * DAY
            return {SURE: lambda: Span(day, day, "date")}
        case 6 | 7 if is_week:
            return _weeks(digits[:4], digits[4:])
        case 6 | 7:
            return {
                "months": lambda: _part_of_year(digits[:4], digits[4:]),
                **_weeks(digits[:4], digits[4:]),
                "month-year": lambda: _part_of_year(digits[-4:], digits[:-4]),
            }
        case 8:
            either = _day_or_month_first(digits[:2], digits[2:4], digits[4:])
            return {"year-first": lambda: _day(digits[:4], digits[4:6], digits[6:])} | either
    return {}


def _day_or_month_first(a: str, b: str, c: str) -> dict[str, Callable[[], Span]]:
    either = {"day-first": lambda: _day(c, b, a), "month-first": lambda: _day(c, a, b)}
    return either | ({"year-first": lambda: _day(a, b, c)} if len(c) <= 2 else {})


def _weeks(year: str, number: str) -> dict[str, Callable[[], Span]]:
    def by_iso() -> Span:
        monday = date.fromisocalendar(_year(year), int(number), 1)
        return Span(monday, monday + 6 * DAY, "week")

    def from_new_year() -> Span:
        """For series with a week 53 in a year in which ISO 8601 has none."""
        if not 1 <= int(number) <= 53:
            raise ValueError
        first = date(_year(year), 1, 1) + 7 * (int(number) - 1) * DAY
        return Span(first, min(first + 6 * DAY, date(first.year, 12, 31)), "week")

    return {"weeks": by_iso, "weeks from 1 January": from_new_year}


def _year(digits: str) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX's strptime."""
    if len(digits) not in (2, 4):
        raise ValueError
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)


def _day(year: str, month: str, day: str) -> Span:
    found = date(_year(year), int(month), int(day))
    return Span(found, found, "date")


def _part_of_year(year: str, number: str, unit: str = "month") -> Span:
    return months(date(_year(year), (int(number) - 1) * MONTHS_IN[unit] + 1, 1), unit)


def _fiscal(year: str, next_year: str) -> Span:
    """2019/20 does not say in which month it begins, and is taken as 2019."""
    if _year(next_year) != _year(year) + 1:
        raise ValueError
    return _part_of_year(year, "1", "year")
