"""Which of a history's columns holds the part, the date, the units, the site and the movement type."""

from collections.abc import Callable, Collection

import polars as pl

from sparefront.errors import InputError
from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.formats.sheet import Sheet
from sparefront.tables.history.labels import read_label, read_numbered
from sparefront.tables.history.layout import Layout
from sparefront.tables.history.movements import meaning
from sparefront.tables.history.words import REVISION_WORDS, tokens
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.optional import NotThatTable

TEXTS = ("part", "date", "site", "movement", "year")
AMOUNTS = ("units", "received", "returned")
_SAMPLE = 500  # rows by which a column is judged
_NAME_THE_PERIODS = (
    "If it has a column for each period, name their first and last headers in the settings history.oldest and "
    "history.newest, and set history.period."
)


def claims(layout: Layout, headers: Headers, names: Collection[str]) -> dict[str, int]:
    """The position of each of these columns, by its best header."""
    found = [(heading, n) for n in layout.others() if (text := layout.header[n]) and (heading := headers.heading(text))]
    found.sort(key=lambda pair: (pair[0].claim, pair[1]), reverse=True)
    return {heading.column.name: n for heading, n in found if heading.column.name in names}


def find_columns(
    sheet: Sheet, layout: Layout, body: pl.DataFrame, headers: Headers, ids: Collection[str], findings: Findings
) -> dict[str, int]:
    """The position of each column: by its header or, failing that, by its cells."""
    wanted = [name for name in (*TEXTS, *AMOUNTS) if not layout.periods or name not in ("date", *AMOUNTS)]
    columns = claims(layout, headers, wanted)
    texts = [text for text in layout.header if text]
    for name, header in headers.named.items():
        if header and name in wanted and name not in columns:
            raise InputError(
                f"{sheet.place}: columns.history.{name} names {quoted(header)}, which is not among the headers "
                f"{listed(texts, 20)}."
            )

    def share(position: int, fits: Callable[[str], object]) -> float:
        cells = as_text(body[str(position)].drop_nulls().head(_SAMPLE)).to_list()
        return sum(bool(fits(cell)) for cell in cells) / max(len(cells), 1)

    def is_date(text: str) -> bool:
        label = read_label(text)
        return bool(label and not label.other_words and (len(text) > 5 or not text.isdigit()))

    known = set(ids)
    tests: dict[str, Callable[[str], object]] = {
        "part": known.__contains__,
        "date": is_date,
        "movement": lambda text: not text.isdigit() and meaning(text),
    }
    for name, fits in tests.items():
        if (
            name in wanted
            and name not in headers.named
            and (name not in columns or name == "part" and not share(columns[name], fits))
        ):
            free = [n for n in layout.others() if n not in columns.values() and share(n, fits) > 0.5]
            if len(free) == 1:
                columns[name] = free[0]
    if "date" not in columns and "year" in columns and not layout.periods:
        columns["date"] = columns.pop("year")

    for name in ("part", "date"):
        if name in wanted and name not in columns:
            raise NotThatTable(
                f'{sheet.place}: there is no column "{name}" among {listed(texts, 20)}. Add it, or name its header '
                "with "
                f'the setting columns: {{history: {{{name}: "HEADER"}}}}.' + f" {_NAME_THE_PERIODS}" * (name == "date")
            )
    if not layout.periods and "units" not in columns:
        if headers.named.get("units") is None and any(REVISION_WORDS & set(tokens(text)) for text in texts):
            raise NotThatTable(
                f"{sheet.place} looks like a record of revisions. If each row is a demand for one unit, "
                'set columns: {history: {units: ""}}.'
            )
        numeric = [n for n in layout.others() if n not in columns.values() and share(n, _is_number) > 0.9]
        if numeric and "units" not in headers.named:
            header = quoted(layout.header[numeric[0]] or "")
            findings.faults.append(
                f"{sheet.place}: no header says which column holds the units. If it is {header}, set columns: "
                f'{{history: {{units: {header}}}}}; if each row is one unit, set columns: {{history: {{units: ""}}}}.'
            )
    if (
        "date" in columns
        and not share(columns["date"], lambda text: read_label(text) or read_numbered(text))
        and not share(columns["part"], known.__contains__)
    ):
        raise NotThatTable(f"{sheet.place} holds neither dates nor parts of the study.")
    _refuse_rivals(sheet, layout, headers, columns, findings)
    for name, position in columns.items():
        if layout.header[position] != name:
            findings.notes.append(f"{sheet.place}: {quoted(layout.header[position] or '')} is read as {name}.")
    if ignored := [layout.header[n] for n in layout.others() if layout.header[n] and n not in columns.values()]:
        findings.notes.append(f"{sheet.place}: ignored the columns {listed(ignored, 100)}.")
    return columns


def _refuse_rivals(sheet: Sheet, layout: Layout, headers: Headers, columns: dict[str, int], findings: Findings) -> None:
    headings = {
        n: heading for n in layout.others() if (text := layout.header[n]) and (heading := headers.heading(text))
    }
    for name, position in columns.items():
        if (own := headings.get(position)) and own.column.name == name:
            equals = [
                other.text for other in headings.values() if (other.column.name, other.claim) == (name, own.claim)
            ]
            if len(equals) > 1:
                findings.faults.append(
                    f"{sheet.place}: the headers {listed(equals)} could each be the column {name}. "
                    f"Choose with the setting columns: {{history: {{{name}: {quoted(equals[0])}}}}}."
                )


def as_text(cells: pl.Series) -> pl.Series:
    """Parquet may hold ids and dates as numbers or as dates, and exports write ="00123" to keep the zeros."""
    text = cells.cast(pl.String)
    return text.str.replace(r"\.0+$", "") if cells.dtype.is_numeric() else text.str.replace(r'^="(.*)"$', "$1")


def _is_number(text: str) -> bool:
    return text.strip("-+()").replace(",", "").replace(".", "").isdigit()
