"""Where the header of a sheet stands, and which of its columns are periods."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import polars as pl

from sparefront.errors import InputError
from sparefront.model.history_settings import HistorySettings
from sparefront.tables.findings import nearest, quoted
from sparefront.tables.formats.sheet import HEADER_WITHIN_ROWS, SPACES, Sheet, trimmed
from sparefront.tables.history.labels import read_label, read_numbered
from sparefront.tables.history.words import SUMMARY_WORDS, TOTAL, UNITS, folded, tokens
from sparefront.tables.reading.grid import without_rules
from sparefront.tables.reading.headers import Headers

Row = Sequence[str | None]

_FEWEST_UNSURE = 3  # columns that it takes to be periods, where each alone could be something else
_FEWEST_ODD = 12  # the same for numbers after a word that is not known, such as V1, V2, ...


@dataclass(frozen=True)
class Layout:
    header: Row  # with what a second header row adds
    row: int  # the header's, from 0; -1 where the format keeps it apart from the cells
    periods: dict[int, str]  # by position, with the year where that stands in a row of its own
    other_rows: tuple[int, ...] = ()  # further rows of the header

    def below(self, sheet: Sheet) -> pl.DataFrame:
        """The trimmed cells under the header, and their row numbers."""
        cells = trimmed(sheet.cells).with_row_index("row", 1).with_columns(pl.col("row").cast(pl.Int64))
        cells = cells.slice(max((self.row, *self.other_rows)) + 1)
        return without_rules(cells) if sheet.header is None and sheet.cells.width else cells

    def others(self) -> list[int]:
        """The positions that are neither periods nor their totals and averages."""
        return [n for n in range(len(self.header)) if n not in self.periods and n not in self.summaries()]

    def summaries(self) -> set[int]:
        named = {n for n, text in enumerate(self.header) if text and SUMMARY_WORDS & set(tokens(text))}
        return {n for n in named if self.periods and n > min(self.periods)}


def find_layout(sheet: Sheet, headers: Headers, settings: HistorySettings) -> Layout:
    """`headers` are those of the parts list or of the history. No column that they know is a period."""
    if sheet.header is not None:
        top: list[Row] = [sheet.header]
    else:
        top = [[cell and cell.strip(SPACES) for cell in row] for row in sheet.cells.head(HEADER_WITHIN_ROWS).rows()]
    if not top:
        return Layout([], 0, {})
    main = _header_row(top, headers)
    header = top[main]
    known = {n: heading.column.name for n, text in enumerate(header) if text and (heading := headers.heading(text))}
    # "Month 1" and "Demand Jan-21" begin like the headers of a dated history.
    taken = {n for n in known if not (headers.table == "history" and any(map(str.isdigit, tokens(header[n] or ""))))}
    layout = Layout(header, main if sheet.header is None else -1, {})

    def is_header_too(number: int) -> bool:
        """A row below the header is data if it has an id."""
        ids = [n for n, name in known.items() if name == "part"]
        return 0 <= number < len(top) and (
            number <= main or (bool(ids) and all(top[number][n] in (None, "", header[n]) for n in ids))
        )

    found = []
    for number in filter(is_header_too, (main, main + 1, main - 1, main + 2)):
        # A heading over all the periods, such as Demand, stands in the first one's column.
        free = taken if number == main else {n for n in taken if known[n] not in ("units", "date", "year")}
        cells = {n: text for n, text in enumerate(top[number]) if text and n not in free}
        if settings.oldest or settings.newest:
            found.append((_named_periods(cells, settings), {number}))
            continue
        for beside in filter(is_header_too, (number - 1, number + 1)):
            found.append((_with_years(cells, top[beside]), {number, beside}))
        periods = _periods(cells, headers.table == "history")
        found.append((periods if number == main or len(periods) >= _FEWEST_UNSURE else {}, {number}))
    periods, rows = max(found, key=lambda option: _merit(option[0]))
    if not periods or (len(periods) < _FEWEST_UNSURE and "date" in (known[n] for n in taken)):
        return layout
    others = tuple(sorted(rows - {main}))
    merged = [
        text or next((top[number][n] for number in others if top[number][n]), text) for n, text in enumerate(header)
    ]
    return replace(layout, header=merged, periods=periods, other_rows=others)


def _merit(periods: dict[int, str]) -> tuple[bool, int]:
    """Months with their years are better than the months alone, and than the years alone."""
    distinct = set(periods.values())
    return len(distinct) >= _FEWEST_UNSURE and all(map(read_label, distinct)), len(distinct)


def _header_row(top: list[Row], headers: Headers) -> int:
    """The best row that has a header for the part or, failing that, the first that is about as full as the data."""
    filled = [sum(map(bool, row)) for row in top]
    ranks = {
        number: (headers.score(row), filled[number])
        for number, row in enumerate(top)
        if any(text and (heading := headers.heading(text)) and heading.column.name == "part" for text in row)
    }
    best = max(range(len(top)), key=lambda number: headers.score(top[number]))
    if headers.score(top[best]) > max(ranks.values(), default=(2,))[0] + 1:  # a cell of data may read "Item"
        return best
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    return next(number for number, count in enumerate(filled) if count >= 0.7 * max(filled))


def refuse_unfound(layout: Layout, place: str, settings: HistorySettings) -> None:
    """Where the settings name the columns, both ends must be there."""
    if (settings.oldest or settings.newest) and not layout.periods:
        texts = [text for text in layout.header if text]
        for key, text in (("oldest", settings.oldest), ("newest", settings.newest)):
            if text is None:
                raise InputError(f"{place}: history.oldest and history.newest go together. Set history.{key} too.")
            if folded(text) not in map(folded, texts):
                raise InputError(
                    f"{place}: history.{key} names {quoted(text)}, which is not among the headers. "
                    f"{nearest(text, texts)}"
                )
        raise InputError(f"{place}: history.oldest and history.newest name a column that holds something else.")


def _named_periods(cells: dict[int, str], settings: HistorySettings) -> dict[int, str]:
    """From the oldest to the newest, in that order."""
    ends = [
        next((n for n, text in cells.items() if folded(text) == folded(name or "")), None)
        for name in (settings.oldest, settings.newest)
    ]
    if ends[0] is None or ends[1] is None:
        return {}
    step = 1 if ends[0] <= ends[1] else -1
    between = [n for n in range(ends[0], ends[1] + step, step) if n in cells]
    return {n: cells[n] for n in between if n in ends or not SUMMARY_WORDS & set(tokens(cells[n]))}


def _periods(cells: dict[int, str], is_history: bool) -> dict[int, str]:
    """The largest set of headers that are dated alike, or numbered alike."""
    dated: dict[tuple[str, ...], dict[int, str]] = defaultdict(dict)
    numbered: dict[tuple[str, ...], dict[int, str]] = defaultdict(dict)
    for position, text in cells.items():
        if label := read_label(text):
            dated[label.other_words][position] = text
        if (number := read_numbered(text)) and not SUMMARY_WORDS & set(number.words):
            numbered[number.words][position] = text
    options = [dated.pop((), {})]
    # In a history table, one word before every period, in whatever language, can only mean demand.
    worded = [group for words, group in dated.items() if not SUMMARY_WORDS & set(words)]
    if is_history and len(worded) == 1 and len(worded[0]) >= _FEWEST_UNSURE:
        options += worded
    for words, group in numbered.items():
        is_time = all(word in UNITS or word == "name of a month" for word in words)
        is_dated = any(group.keys() <= other.keys() for other in dated.values())
        if len(group) >= (_FEWEST_UNSURE if is_time else _FEWEST_ODD) and not is_dated:
            options.append(group)
    return max(options, key=len)


def _with_years(cells: dict[int, str], beside: Row) -> dict[int, str]:
    """Months, quarters or weeks with their years from another row, where a year holds until the next one."""
    years = {n: text for n, text in enumerate(beside) if text and _is_year(text)}
    within = {n: number for n, text in cells.items() if (number := read_numbered(text)) and number.number <= 53}
    if not years or not within or sum(map(bool, beside[min(years) :])) > 2 * len(years) + 2:
        return {}
    words = Counter(number.words for number in within.values()).most_common(1)[0][0]
    positions = [n for n, number in within.items() if number.words == words]
    # A year that is centred over its months belongs to the run of rising or falling numbers that it stands in.
    runs, steps = (
        [positions[:1]],
        [within[b].number - within[a].number for a, b in zip(positions, positions[1:], strict=False)],
    )
    rising = sum(step > 0 for step in steps) >= len(steps) / 2
    for position, step in zip(positions[1:], steps, strict=True):
        if step and (step > 0) != rising:
            runs.append([])
        runs[-1].append(position)
    if positions[0] < min(years) and len(runs) == len(years):
        years = {run[0]: year for run, year in zip(runs, years.values(), strict=True)}
    periods = {n: f"{years[max(at for at in years if at <= n)]} {cells[n]}" for n in positions if n >= min(years)}
    return periods if len(periods) == len(positions) and all(map(read_label, periods.values())) else {}


def _is_year(text: str) -> bool:
    label = read_label(text)
    return bool(label and not label.other_words and next(iter(label.readings.values())).unit == "year")


def total_rows(body: pl.DataFrame, layout: Layout, part: int, ids: Iterable[str] = ()) -> list[int]:
    """The numbers of the rows that sum up others: Total in the place of the id, or beside a blank one.

    `part` is the position of the ids. One of `ids` is a part, whatever it is called.
    """

    def says_total(position: int, ids: Iterable[str] = ()) -> pl.Expr:
        texts = set(body[str(position)].drop_nulls().unique()) - set(ids)
        found = [text for text in texts if TOTAL.fullmatch(folded(text)) or folded(text).endswith(" total")]
        return pl.col(str(position)).is_in(found)

    texts = [n for n in layout.others() if body[str(n)].dtype == pl.String]
    is_total = says_total(part, ids) if part in texts else pl.lit(False)
    if body[str(part)].null_count():
        is_total |= pl.col(str(part)).is_null() & pl.any_horizontal(False, *map(says_total, texts))
    return body.filter(is_total)["row"].to_list()


def without_periods(sheet: Sheet, layout: Layout, rows: Sequence[int] = ()) -> Sheet:
    """The sheet as a plain table with one header: the periods and their totals are blank, and so are `rows`."""
    dropped = set(range(len(layout.header))) - set(layout.others())
    header = [None if n in dropped else text or None for n, text in enumerate(layout.header)]
    number = pl.int_range(pl.len())
    is_kept = ~number.is_in([*layout.other_rows, *(row - 1 for row in rows)])

    def blanked(frame: pl.DataFrame) -> pl.DataFrame:
        return frame.select(
            pl.lit(None, pl.String).alias(name) if int(name) in dropped else pl.when(is_kept).then(name)
            for name in frame.columns
        )

    values = {field.name: getattr(sheet, field.name) for field in fields(sheet)}
    frames = {name: blanked(value) for name, value in values.items() if isinstance(value, pl.DataFrame)}
    sheet = replace(sheet, **frames)  # type: ignore[arg-type]
    if sheet.header is not None:
        return replace(sheet, header=[text or "" for text in header])
    # In a text file a null lies beyond the end of its line, so only headers that are there are written back.
    written = (
        pl.when(number == layout.row).then(pl.lit(text or "")).otherwise(str(n)).alias(str(n))
        for n, text in enumerate(header)
        if text or n in dropped
    )
    return replace(sheet, cells=sheet.cells.with_columns(written))
