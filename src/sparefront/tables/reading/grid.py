"""A sheet cut into its header, a row of units if it has one, and the rows of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from sparefront.errors import InputError
from sparefront.model.columns import COLUMNS
from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.formats.sheet import HEADER_WITHIN_ROWS, Sheet, trimmed
from sparefront.tables.reading import measures
from sparefront.tables.reading.headers import Headers, Heading
from sparefront.tables.reading.rate_units import rate_unit

# What a row of units has under a column that has none.
_NO_UNIT = re.compile(r"|units?|uom|einheit(en)?|unites?|text|id|code|no|nr|number|count|n ?(per )?a|none|1")
_RULE = r"^([-–—=_+: ]+|```)$"


@dataclass
class Grid:
    sheet: Sheet
    place: str  # of the header
    header: Sequence[str | None]
    body: pl.DataFrame  # "row", then the trimmed cells of each position
    units: dict[int, str] = field(default_factory=dict)  # by position, from a row of units
    unit_columns: dict[int, int] = field(default_factory=dict)  # by position, the position of its cells' units
    doubts: dict[int, str] = field(default_factory=dict)  # by position, a warning in case the column stays unused
    captions: list[str] = field(default_factory=list)  # the cells above the header

    @classmethod
    def empty(cls) -> "Grid":
        return cls(Sheet("", pl.DataFrame()), "", (), pl.DataFrame(schema={"row": pl.Int64}))

    def column(self, position: int) -> pl.Series:
        """The cells as text, also where the file stores numbers."""
        cells = self.body[str(position)]
        if cells.dtype.is_numeric():
            return cells.cast(pl.String).str.replace(r"\.0+$", "").replace("NaN", None)
        return cells if cells.dtype == pl.String else pl.repeat(None, len(cells), dtype=pl.String, eager=True)

    def texts(self, position: int) -> list[str | None]:
        return self.column(position).to_list()

    def distinct(self, position: int, most: int = 200) -> list[str]:
        return self.column(position).drop_nulls().unique(maintain_order=True).head(most).to_list()

    def numbers(self, position: int) -> list[float | None] | None:
        """The cells as plain numbers, for judging a column; None if one is not, or all are blank."""
        cells = self.column(position)
        values = cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        is_numeric = values.null_count() == cells.null_count() < len(cells) and values.is_finite().all()
        return values.to_list() if is_numeric else None

    def beside(self, frame: pl.DataFrame | None, position: int) -> pl.Series | None:
        """The same cells of one of the sheet's frames: its untrimmed cells, kinds or formats."""
        if frame is None or str(position) not in frame.columns:
            return None
        return frame[str(position)].gather(self.body["row"] - 1)

    def headings(self, headers: Headers) -> dict[int, Heading]:
        found = {}
        for position, text in enumerate(self.header):
            heading = headers.heading(text) if text else None
            if text and position in self.units and (heading is None or heading.column.is_number):
                heading = _with_unit(headers, text, heading, self.units[position])
            if heading:
                found[position] = heading
        return found


def _with_unit(headers: Headers, text: str, bare: Heading | None, unit: str) -> Heading | None:
    if bare and bare.column.kind == "count":
        return bare
    if bare and bare.unit and bare.factor and not bare.needs_unit:
        own = measures.factor(bare.column.kind, measures.words(unit))
        if own == bare.factor or set(measures.words(unit)) <= set(bare.unit):
            return bare  # the row repeats what the header says
    return headers.heading(text, unit)


def find_grid(sheet: Sheet, headers: Headers, findings: Findings) -> Grid | None:
    """None if the sheet has no cells."""
    body = trimmed(sheet.cells).with_row_index("row", 1)
    body = body.with_columns(pl.col("row").cast(pl.Int64))
    body = body.filter(pl.any_horizontal(pl.exclude("row").is_not_null()) if sheet.cells.width else pl.lit(False))
    if body.is_empty():
        if not sheet.header:
            findings.warnings.append(f"{sheet.place} is empty, and counts as absent.")
        return None
    if sheet.header is not None:
        return Grid(sheet, f"{sheet.place}, header", sheet.header, body)
    top = body.head(HEADER_WITHIN_ROWS).rows()
    number, header = _find_header(sheet, top, headers, findings)
    # Printouts repeat the header on each page.
    below = without_rules(body.filter(pl.col("row") > number, ~_repeats(header)))
    grid = Grid(sheet, f"{sheet.place}, row {number}", header, below)
    grid.captions = [cell for above, *row in top if above < number for cell in row if cell]
    for row_number, *row in [*below.head(1).rows(), *(row for row in top if row[0] == number - 1)]:
        if units := _units(row, header, headers, is_above=row_number < number):
            is_bare = pl.all_horizontal(True, *(pl.col(str(n)).is_null() for n, text in enumerate(row) if not text))
            grid.units, grid.body = units, below.filter(~(_repeats(row) & is_bare))
            findings.notes.append(f"{sheet.place}: row {row_number} is read as units: {listed(units.values())}.")
            break
    _refuse_shifted(grid, number, findings)
    return grid


def without_rules(body: pl.DataFrame) -> pl.DataFrame:
    """Printouts draw lines of dashes between their rows, and a table copied from Markdown ends in a fence."""
    cells = pl.exclude("row")
    first = body.select(pl.coalesce(cells)).to_series()
    if not first.str.contains(_RULE).any():
        return body
    return body.filter(~pl.all_horizontal(cells.str.contains(_RULE).fill_null(True)))


def _repeats(row: Sequence[str | None]) -> pl.Expr:
    same = pl.all_horizontal(pl.col(str(position)) == text for position, text in enumerate(row) if text)
    return same.fill_null(False)


def _find_header(
    sheet: Sheet, top: list[tuple], headers: Headers, findings: Findings
) -> tuple[int, Sequence[str | None]]:
    number, *header = max(top, key=lambda row: headers.score(row[1:]))
    if not headers.score(header):
        wanted = [column.name for column in COLUMNS[headers.table] if column.required]
        raise InputError(
            f"{sheet.place}: no row is a header for {headers.table}. Row {number} has {listed(filter(None, header))}. "
            f"Add a header with {listed(wanted)}, or name the table's own headers as in "
            f"{headers.setting(wanted[0], 'HEADER')}."
        )
    for above, *row in (row for row in top if row[0] < number):
        like_data = [bool(cell) for cell in row] == [bool(cell) for cell in header] and sum(map(bool, row)) > 1
        if like_data and any(cell and cell.replace(".", "").isdigit() for cell in row):
            findings.warnings.append(f"{sheet.place}, row {above} is ignored: it is above the header in row {number}.")
    return number, header


def _units(row: Sequence[str | None], header: Sequence[str | None], headers: Headers, is_above: bool) -> dict[int, str]:
    """By position, if the row holds units: it has no id and no number, and a unit under a column of numbers."""
    units, has_unit = {}, False
    for position, (cell, text) in enumerate(zip(row, header, strict=True)):
        said = measures.words(cell or "")
        if not cell or (_NO_UNIT.fullmatch(" ".join(said)) and cell != "1"):
            continue
        heading = headers.heading(text) if text else None
        is_bracketed, is_known = cell[0] in "([", is_unit(said)
        if re.fullmatch(r"[-+\d\s.,]+", cell) or (is_above and not is_known):
            return {}
        if heading and heading.column.kind == "id" and not is_bracketed:
            return {}
        if heading is None or heading.column.is_number:
            units[position] = cell.strip("()[] ")
            has_unit |= bool(text) and (is_known or (is_bracketed and heading is not None))
    # Above the header, a lone word in the first column is a title.
    return units if has_unit and not (is_above and 0 in units) else {}


def is_unit(said: Sequence[str]) -> bool:
    """Whether the words are a unit of any measure."""
    if any(measures.factor(kind, said) for kind in measures.EXAMPLES):
        return True
    rate = rate_unit(said)
    return bool(rate and rate.is_stated and not rate.other_words)


def _refuse_shifted(grid: Grid, number: int, findings: Findings) -> None:
    sheet = grid.sheet
    for position, text in enumerate(grid.header if sheet.separator else ()):
        if not text and sheet.cells[number - 1, position] is None and (place := first_cell(grid, position)):
            findings.faults.append(
                f"{place} lies beyond the last header, so the row's cells may have shifted. Put quotation marks "
                f"round any value with {quoted(sheet.separator)} in it, or add a header."
            )
            return


def first_cell(grid: Grid, position: int) -> str | None:
    """The place and the text of a column's first cell, if it has any."""
    cells = grid.body.select("row", str(position)).drop_nulls()
    return (
        f"{grid.sheet.place}, row {cells[0, 0]}, column {position + 1}: {quoted(cells[0, 1])}" if len(cells) else None
    )
