"""The forms of a history: a row for each movement, a column for each period, or a column for each part.

Each is read into a table with a row for each number: row, part, site, movement, units, date and until.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.tables.findings import counted, listed, quoted
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.amounts import read_amounts
from sparefront.tables.history.labels import DAY, Numbered, Span, read_label, read_numbered
from sparefront.tables.history.layout import Layout
from sparefront.tables.history.series import Series, regular_unit, shifted
from sparefront.tables.history.words import UNITS, tokens
from sparefront.tables.table import Table

_FEWEST_REGULAR = 12  # dates that it takes to show that they stand for periods
_DATES = {"date": pl.Date, "until": pl.Date}
_units, _label = pl.col("units"), pl.col("label")


@dataclass(frozen=True)
class History:
    table: Table  # `until` is null for a dated movement
    periods: list[Span]  # those that it covers, sorted; none for dated movements
    lists_all_periods: bool = False  # otherwise a period without demand has no row


def by_columns(sheet: Sheet, layout: Layout, table: Table, settings: HistorySettings) -> History:
    """A column for each period. `table` has the rows' part, site, movement and year."""
    findings, body = table.findings, layout.below(sheet)
    cells = read_amounts(sheet, body.join(table.frame, on="row", how="semi"), layout.periods, findings)
    series = Series(settings, findings, lambda text: f"{sheet.place}, header")
    rows = table.frame.select("row", "part", "site", "movement", "year").join(cells, on="row", maintain_order="right")
    if table["year"].is_not_null().any() and not any(map(read_label, layout.periods.values())):
        table.refuse(pl.col("year").is_null(), "year", "needs a year, since other rows have one.")
        years = table["year"].drop_nulls().unique().sort()
        headers = {(year, n): f"{year} {text}" for year in years for n, text in layout.periods.items()}
        spans = dict(zip(headers, _column_spans(list(headers.values()), series), strict=True))
    else:
        rows = rows.with_columns(year=pl.lit(""))
        headers = {("", n): text for n, text in layout.periods.items()}
        spans = dict(zip(headers, _column_spans(list(headers.values()), series), strict=True))

    spans = {key: spans[key] for key in _one_length(spans, headers, series)}
    _refuse_repeated_periods(spans, headers, sheet.place)
    filled = set(rows.select("year", "position").unique().rows())
    blank = sorted((key for key in spans if key not in filled), key=spans.__getitem__)
    if blank and filled and (rows["units"] == 0).any():
        findings.warnings.append(
            f"{sheet.place}: {listed(headers[key] for key in blank)} hold no number, while other periods hold zeros. "
            "They are taken as not recorded. If they had no demand, write 0 in one cell of each."
        )
        periods = sorted(span for key, span in spans.items() if key in filled)
    else:
        periods = sorted(spans.values())
        if (
            filled
            and len(table) >= _FEWEST_REGULAR
            and blank
            and spans[blank[-1]] == periods[-1]
            and not settings.until
        ):
            findings.warnings.append(
                f"{sheet.place}: the last period, {quoted(headers[blank[-1]])}, is blank and counts as having no "
                "demand. "
                "If the records end before it, set history.until to "
                f"{max(spans[key].last for key in filled if key in spans)}."
            )
    if periods and periods[0].unit == "day":  # days that have no column are weekends and holidays
        periods = every_period(periods, periods[0], periods[-1])
    _warn_of_gaps(sorted(spans.values()) if periods and periods[0].unit != "day" else [], series)
    dates = pl.DataFrame(
        [(*key, span.first, span.last) for key, span in spans.items()],
        {"year": pl.String, "position": pl.Int64} | _DATES,
        orient="row",
    )
    rows = rows.join(dates, on=["year", "position"], maintain_order="left")
    return History(replace(table, frame=rows.drop("year", "position")), periods, lists_all_periods=True)


def _column_spans(texts: list[str], series: Series) -> list[Span]:
    labels = {text: label for text in texts if (label := read_label(text))}
    if len(labels) == len(set(texts)):
        spans = series.periods(series.dated(labels), labels)
        if any("fiscal year" in label.units for label in labels.values()):
            series.findings.notes.append(f"{series.place('')}: fiscal years are dated as calendar years.")
        return [spans[text] for text in texts]
    numbered = [number for text in texts if (number := read_numbered(text))]
    if series.settings.oldest:  # the setting gives the order, whatever the headers say
        words = numbered[0].words if numbered else ()
        unit = (
            "month" if words == ("name of a month",) else next((UNITS[word] for word in words if word in UNITS), None)
        )
        return series.numbered(texts, [Numbered((), number, False) for number in range(len(texts))], unit)
    if len(numbered) < len(texts):
        odd = next(text for text in texts if text not in labels)
        raise InputError(f"{series.place(odd)}: {quoted(odd)} is no period. Write one such as 2021-03.")
    return series.numbered(texts, numbered)


def _one_length(
    spans: dict[tuple[str, int], Span], headers: dict[tuple[str, int], str], series: Series
) -> list[tuple[str, int]]:
    """The columns of the usual length. A year or a quarter among months is their total."""
    unit = Counter(span.unit for span in spans.values()).most_common(1)[0][0]
    usual = [key for key, span in spans.items() if span.unit == unit]
    others = [key for key in spans if key not in usual]
    apart = [key for key in others if not any(spans[key].first <= spans[own].first <= spans[key].last for own in usual)]
    if apart:
        series.findings.warnings.append(
            f"{series.place('')}: {listed(headers[key] for key in apart)} are left out: the other periods are a "
            f"{unit} each."
        )
    elif others:
        series.findings.notes.append(
            f"{series.place('')}: {listed(headers[key] for key in others)} are left out as totals."
        )
    return usual


def _refuse_repeated_periods(
    spans: dict[tuple[str, int], Span], headers: dict[tuple[str, int], str], place: str
) -> None:
    for key, later in pairwise(sorted(spans, key=spans.__getitem__)):
        if spans[later].first <= spans[key].last:
            raise InputError(
                f"{place}, header: the period {quoted(headers[key])} stands twice, in column {key[1] + 1} and as "
                f"{quoted(headers[later])} in column {later[1] + 1}. Correct or delete one. If only some columns are "
                "demand, name the first and last of them in the settings history.oldest and history.newest."
            )


def _warn_of_gaps(periods: list[Span], series: Series) -> None:
    gaps = [
        f"{span.last + DAY} to {later.first - DAY}"
        for span, later in pairwise(periods)
        if (later.first - span.last).days > 3
    ]
    if gaps:
        series.findings.warnings.append(
            f"{series.place('')}: no column covers {', '.join(gaps[:3])}"
            + f" or {counted(len(gaps) - 3, 'more gap')}" * (len(gaps) > 3)
            + ". Those days are taken as not recorded. If they had no demand, add their columns with zeros."
        )


def by_rows(table: Table, settings: HistorySettings) -> History:
    """A row for each movement, or for each part and period. `table` has the dates as text, and the units."""
    header = table.headers["date"]
    unit = next((UNITS[word] for word in tokens(header) if word in UNITS), None)
    label = pl.col("date")
    if table["year"].is_not_null().any() and not any(map(read_label, table["date"].drop_nulls().unique())):
        word = {"week": "W", "quarter": "Q", "month": "M"}.get(unit or "", "")
        label = pl.concat_str("year", pl.lit(" "), label.str.replace(r"^([0-9])", word + "$1"))
    rows = table.frame.with_columns(label=label.str.replace(r"[ T][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?Z?$", ""))
    texts = rows["label"].drop_nulls().unique(maintain_order=True).to_list()
    if unit == "week":
        settings = settings.model_copy(update={"period": settings.period or unit})
    series = Series(
        settings,
        table.findings,
        lambda text: f"{table.place}, row {rows.filter(_label == text)['row'][0]}, column {quoted(header)}",
    )
    labels = {text: found for text in texts if (found := read_label(text)) and not found.other_words}
    numbered = {text: number for text in texts if (number := read_numbered(text))}
    if (
        len(labels) < len(texts) == len(numbered)
        and len({number.words for number in numbered.values()}) == 1
        and 2 * len(labels) < len(texts)
    ):
        order = sorted(numbered, key=lambda text: numbered[text].number * (-1 if numbered[text].counts_back else 1))
        spans = dict(zip(order, series.numbered(order, [numbered[text] for text in order], unit), strict=True))
    else:
        spans = series.dated(labels) if labels else {}
        if spans and _are_periods(spans, rows, unit, series):
            spans = series.periods(spans, labels)
    usual = Counter(span.unit for span in spans.values()).most_common(1)[0][0] if spans else "date"
    table.refuse(pl.col("date").is_null(), "date", "needs a date.", rows)
    cause = "is not a date or a period. Write one such as 2021-03-31, or 2021-03 for a month's total."
    table.refuse(~_label.is_in(list(spans)).fill_null(False), "date", cause, rows)
    odd = [text for text, span in spans.items() if span.unit != usual]
    table.refuse(_label.is_in(odd), "date", f"is not a {usual}, as most rows have. Give every row the same.", rows)

    dates = pl.DataFrame(
        [
            (text, span.first, None if usual == "date" else span.last)
            for text, span in spans.items()
            if span.unit == usual
        ],
        {"label": pl.String} | _DATES,
        orient="row",
    )
    rows = rows.drop("date").join(dates, on="label", maintain_order="left")
    periods = sorted({span for span in spans.values() if span.unit == usual != "date"})
    periods = every_period(periods, periods[0], periods[-1]) if periods else []
    return History(replace(table, frame=rows.select("row", "part", "site", "movement", "units", *_DATES)), periods)


def _are_periods(spans: dict[str, Span], rows: pl.DataFrame, named: str | None, series: Series) -> bool:
    """Whether dates stand for periods, as where a workbook shows 1 March 2021 as Mar-21."""
    if series.settings.period:
        return series.settings.period != "day"
    days = sorted({span.first for span in spans.values() if span.unit == "date"})
    if len(days) < 2 or not (unit := regular_unit(days)):
        return False
    if named in ("month", "quarter", "year", "period") or len(days) < len(set(spans.values())):
        return True
    if len(days) >= _FEWEST_REGULAR and (rows["units"] == 0).any():  # nobody records a movement of nothing
        return True
    if len(days) >= _FEWEST_REGULAR and len(rows) >= 3 * len(days):
        series.findings.warnings.append(
            f"{series.place(next(iter(spans)))}: each date is on the same day of its {unit}. The rows are read as "
            "single "
            f"demands. If they are totals, set history.period to {unit}; if not, to day."
        )
    return False


def every_period(known: list[Span], first: Span, last: Span) -> list[Span]:
    """The `known` periods, which are sorted, with those that are missing between them, and from `first` to `last`."""
    longest = max(known, key=lambda span: span.last - span.first)
    found: list[Span] = []
    for span in [first, *known, last]:
        while found:
            after = found[-1]
            step = shifted(
                after if after.unit != "week" else after._replace(first=after.last - (longest.last - longest.first)), 1
            )
            if step.first >= span.first:
                break
            found.append(step._replace(last=min(step.last, span.first - DAY)))
        if not found or span.first > found[-1].first:
            found.append(span)
    return found
