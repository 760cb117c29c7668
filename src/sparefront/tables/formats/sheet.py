"""A file's or a worksheet's cells, before any meaning is given to them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import polars as pl

from sparefront.errors import InputError
from sparefront.model.limits import MOST_CELLS, MOST_COLUMNS

SPACES = " \t\r\n\x0b\x0c\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
HEADER_WITHIN_ROWS = 200

HeaderScore = Callable[[Sequence[str | None]], float]  # how much a row looks like the table's header


@dataclass(frozen=True)
class Sheet:
    place: str  # for messages
    cells: pl.DataFrame  # text, unless it came typed; row i is the spreadsheet's row i + 1
    header: Sequence[str] | None = None  # where the format keeps it apart from the cells
    kinds: pl.DataFrame | None = None  # a workbook's cells that are not text: number, percent, date or formula
    separator: str | None = None  # a text file's. There a cell beyond the end of its line is null
    formats: pl.DataFrame | None = None  # a workbook's number formats that add text to a cell: 0 "weeks", 00-000
    row_groups: dict[int, int] = field(default_factory=dict)  # by row number, the depth at which a row is grouped
    hidden_rows: frozenset[int] = frozenset()


def check_extent(place: str, width: int, height: int) -> None:
    if width > MOST_COLUMNS or width * height > MOST_CELLS:
        raise InputError(
            f"{place} is past the limit of {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. "
            "Delete what the study does not use."
        )


def grid(place: str, rows: Iterable[Sequence[str | None]]) -> pl.DataFrame:
    """Rows of any lengths as one frame, built in batches so that few Python strings are alive at once."""
    rows, batches, width, height = iter(rows), [], 1, 0
    while batch := list(islice(rows, 50_000)):
        width, height = max(width, *map(len, batch)), height + len(batch)
        check_extent(place, width, height)
        columns = list(zip_longest(*batch)) or [(None,) * len(batch)]
        batches.append(pl.DataFrame([pl.Series(str(n), cells, pl.String) for n, cells in enumerate(columns)]))
    return pl.concat(batches, how="diagonal", rechunk=True) if batches else pl.DataFrame(schema={"0": pl.String})


def frame_sheet(place: str, frame: pl.DataFrame) -> Sheet:
    return Sheet(place, frame.rename({name: str(n) for n, name in enumerate(frame.columns)}), frame.columns)


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    """Text without stray spaces, and null where nothing is left."""
    cells = cells.with_columns(pl.col(pl.Null, pl.Categorical).cast(pl.String), pl.selectors.enum().cast(pl.String))
    text = pl.col(pl.String).str.strip_chars(SPACES)
    return cells.with_columns(pl.when(text != "").then(text))
