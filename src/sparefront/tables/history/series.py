"""From the labels of a history, taken together, to the days that each one covers."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.tables.findings import Findings, quoted
from sparefront.tables.history.labels import DAY, MONTHS_IN, SURE, Label, Numbered, Span, add_months, months
from sparefront.tables.history.words import UNITS

_ORDERS = ("day-first", "month-first", "year-first")
_DAYS_IN = {"day": 1, "week": 7}
_UNDATED_START = date(2001, 1, 1)  # a Monday, so that weeks and months alike begin on it
_LONGEST_DAYS = 15 * 365  # a reading that spreads a history much further than this is unlikely
ASK_FOR_PERIOD = "Set history.period to day, week, month, quarter or year."


@dataclass(frozen=True)
class Series:
    """What is needed to date a history's labels, and to speak of them."""

    settings: HistorySettings
    findings: Findings
    place: Callable[[str], str]  # where a label first stands

    def dated(self, labels: dict[str, Label]) -> dict[str, Span]:
        """Each label by the one convention that fits them all. Raises InputError if none does, or if two differ."""
        open_labels = {text: label for text, label in labels.items() if SURE not in label.readings}
        names = self._shared_conventions(open_labels)
        options = {
            name: {text: label.readings.get(SURE) or label.readings[name] for text, label in labels.items()}
            for name in names or [SURE]
        }
        name = self._choose(options)
        if name in _ORDERS and not self.settings.dates:
            self._refuse_half_converted(options[name], open_labels)
        if name in _ORDERS[:2]:
            self.findings.notes.append(f"{self.place(next(iter(open_labels)))}: dates are read {name}.")
        return options[name]

    def _shared_conventions(self, labels: dict[str, Label]) -> list[str]:
        counts = Counter(name for label in labels.values() for name in label.readings)
        stated = self.settings.dates
        if stated and any(order in counts for order in (stated, *_ORDERS[:2])):
            usual: str = stated
        elif shared := [name for name, count in counts.items() if count == len(labels)]:
            return shared
        elif labels:
            usual = counts.most_common(1)[0][0]
        else:
            return []
        if odd := next((text for text, label in labels.items() if usual not in label.readings), None):
            fitting = [text for text in labels if usual in labels[text].readings]
            witness = min(fitting, key=lambda text: len(labels[text].readings), default="")
            rival = f"{usual}, as history.dates says" if stated == usual else f"in the same way as {quoted(witness)}"
            raise InputError(
                f"{self.place(odd)}: {quoted(odd)} cannot be read {rival}. Write all dates in one way, such as "
                "2021-03-31."
            )
        return [usual]

    def _choose(self, options: dict[str, dict[str, Span]]) -> str:
        if len(options) == 1:
            return next(iter(options))
        unit = {name: next(iter(spans.values())).unit for name, spans in options.items()}
        options = {name: spans for name, spans in options.items() if unit[name] == self.settings.period} or options
        extent = {name: (max(spans.values()).last - min(spans.values()).first).days for name, spans in options.items()}
        if "date" not in unit.values():
            # 2021-01 to 2021-12 are months, though they could be weeks: take the likeliest that leaves few gaps.
            cover = {
                name: sum((last - first).days + 1 for first, last, _ in set(spans.values())) / (extent[name] + 1)
                for name, spans in options.items()
            }
            return next(name for name in options if cover[name] >= 0.5 * max(cover.values()))

        least = min(extent.values())
        names = [name for name in options if extent[name] <= max(3 * least, _LONGEST_DAYS)]
        if len(names) > 1 and "year-first" in names:
            is_tightest = all(extent["year-first"] < extent[name] for name in names if name != "year-first")
            names = names if is_tightest else [name for name in names if name != "year-first"]
        # The first of each month, over more than a year, is not the first twelve days of each January.
        monthly = [name for name in names if _is_monthly(sorted({span.first for span in options[name].values()}))]
        chosen, *rivals = monthly or names
        for rival in rivals:
            for text, span in options[chosen].items():
                if (other := options[rival][text]) != span:
                    raise InputError(
                        f"{self.place(text)}: {quoted(text)} could be {_in_words(span.first)} or "
                        f"{_in_words(other.first)}, and no other date shows which. "
                        f"Set history.dates to {' or '.join([chosen, *rivals])}."
                    )
        return chosen

    def _refuse_half_converted(self, spans: dict[str, Span], typed: dict[str, Label]) -> None:
        """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
        stored = [span.first.day for text, span in spans.items() if text not in typed]
        left = [spans[text].first.day for text in typed]
        if min(len(stored), len(left)) >= 5 and max(stored) <= 12 < min(left):
            text = next(iter(typed))
            raise InputError(
                f"{self.place(text)}: {quoted(text)} and all other days after the 12th are text, and the rest are "
                "dates. "
                "A spreadsheet has probably swapped day and month in those. Use the file as it was exported."
            )

    def periods(self, spans: dict[str, Span], labels: dict[str, Label]) -> dict[str, Span]:
        """Turns each bare date into the period that it stands for, which the spacing of the dates shows."""
        days = sorted({span.first for span in spans.values() if span.unit == "date"})
        if not days:
            return spans
        named = {span.unit for span in spans.values()} - {"date"}
        named |= {unit for label in labels.values() for unit in label.units if unit in ("week", "month", "quarter")}
        is_end = any(label.is_end for label in labels.values())
        found = _periods_of(days, self.settings.period or (named.pop() if len(named) == 1 else None), is_end)
        if found is None:
            text = next(text for text, span in spans.items() if span.unit == "date")
            raise InputError(
                f"{self.place(text)}: the dates do not show how long the period {quoted(text)} is. {ASK_FOR_PERIOD}"
            )
        return {text: found[span.first] if span.unit == "date" else span for text, span in spans.items()}

    def numbered(self, texts: Sequence[str], labels: Sequence[Numbered], unit: str | None = None) -> list[Span]:
        """Periods without dates, given in the order in which they stand. The oldest starts on `history.from`."""
        numbers = [-label.number if label.counts_back else label.number for label in labels]
        start = self.settings.first_day or _UNDATED_START
        if labels[0].words == ("name of a month",):
            unit, numbers = "month", _unwrapped(numbers, 12)
            start = self.settings.first_day or start.replace(month=labels[numbers.index(min(numbers))].number)
        unit = self.settings.period or unit or next((UNITS[word] for word in labels[0].words if word in UNITS), None)
        if unit not in (*_DAYS_IN, *MONTHS_IN):
            raise InputError(
                f"{self.place(texts[0])}: the periods {quoted(texts[0])} to {quoted(texts[-1])} have no dates, and do "
                f"not say how long each is. {ASK_FOR_PERIOD}"
            )
        if unit in ("week", "month", "quarter") and min(numbers) > 0 and max(numbers) in (4, 12, 52, 53):
            numbers = _unwrapped(numbers, max(numbers))
        oldest, newest = (texts[numbers.index(end(numbers))] for end in (min, max))
        span = period_from(start, unit)
        said = f"{self.place(oldest)}: {quoted(oldest)} is taken as the oldest {unit}, from {span.first}"
        if oldest == texts[0]:
            self.findings.notes.append(f"{said}. To give its first day, set history.from.")
        else:
            self.findings.warnings += [
                f"{said}. If it is the newest, set history.oldest to {quoted(newest)} and history.newest to "
                f"{quoted(oldest)}."
            ] * (self.settings.oldest is None)
        try:
            return [shifted(span, number - min(numbers)) for number in numbers]
        except (ValueError, OverflowError):
            raise InputError(
                f"{self.place(newest)}: {quoted(newest)} is too many {unit}s after {quoted(oldest)}."
            ) from None


def period_from(first: date, unit: str) -> Span:
    return months(first, unit) if unit in MONTHS_IN else Span(first, first + (_DAYS_IN[unit] - 1) * DAY, unit)


def shifted(span: Span, count: int) -> Span:
    """The period of the same length that lies `count` periods on."""
    if span.unit in MONTHS_IN:
        return months(add_months(span.first, count * MONTHS_IN[span.unit]), span.unit)
    step = (span.last - span.first + DAY) * count
    return Span(span.first + step, span.last + step, span.unit)


def regular_unit(days: Sequence[date]) -> str | None:
    """ "month" if the days are all firsts or all lasts of months, "week" if they are all the same weekday."""
    if all(day.day == 1 for day in days) or all((day + DAY).day == 1 for day in days):
        return "month"
    return "week" if len({day.weekday() for day in days}) == 1 else None


def _periods_of(days: list[date], unit: str | None, is_end: bool) -> dict[date, Span] | None:
    """`days` are sorted and distinct."""
    steps = [(later - day).days for day, later in pairwise(days)]
    month_steps = [(later.year - day.year) * 12 + later.month - day.month for day, later in pairwise(days)]
    if unit is None and not steps:
        return None
    if unit is None and min(month_steps) > 0 and (math.gcd(*steps) % 7 or regular_unit(days) == "month"):
        unit = {count: name for name, count in MONTHS_IN.items()}.get(math.gcd(*month_steps))
    if unit in MONTHS_IN:
        is_end = is_end or all((day + DAY).day == 1 for day in days)
        if any(step % MONTHS_IN[unit] for step in month_steps):  # any day of a calendar quarter or year
            return {day: months(add_months(day, -((day.month - 1) % MONTHS_IN[unit])), unit) for day in days}
        return {day: months(add_months(day, (1 - MONTHS_IN[unit]) * is_end), unit) for day in days}

    length = _DAYS_IN[unit] if unit else Counter(steps).most_common(1)[0][0]
    if not unit and (length not in (1, 7, 14, 28) or (length > 1 and steps.count(length) < 0.5 * len(steps))):
        return None
    unit = {1: "day", 7: "week"}.get(length, f"{length} days")
    # A week is cut short where the next begins early, as some calendars do at New Year.
    if is_end:
        lengths = [length, *(min(step, length) for step in steps)]
        return {day: Span(day - (own - 1) * DAY, day, unit) for day, own in zip(days, lengths, strict=True)}
    lengths = [*(min(step, length) for step in steps), length]
    return {day: Span(day, day + (own - 1) * DAY, unit) for day, own in zip(days, lengths, strict=True)}


def _is_monthly(days: list[date]) -> bool:
    return len(days) > 12 and regular_unit(days) == "month"


def _unwrapped(numbers: list[int], cycle: int) -> list[int]:
    """11, 12, 1, 2 becomes 11, 12, 13, 14, and likewise newest first. Other numbers stay as they are."""
    for direction in (1, -1):
        if all((later - number - direction) % cycle == 0 for number, later in pairwise(numbers)):
            return [numbers[0] + direction * position for position in range(len(numbers))]
    return numbers


def _in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
