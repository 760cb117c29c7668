"""From a sheet to a table: find the header, drop what is not data, and read each column."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.columns import COLUMNS
from sparefront.model.limits import MOST_PARTS, MOST_PARTS_ROWS
from sparefront.model.schema import dtype_of
from sparefront.model.settings import Settings
from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.formats.files import read_sheet
from sparefront.tables.formats.sheet import HEADER_WITHIN_ROWS, SPACES, Sheet, frame_sheet, trimmed
from sparefront.tables.reading import cells, numbers
from sparefront.tables.reading.headers import Headers, Heading
from sparefront.tables.table import Table


def empty_table(name: str, findings: Findings) -> Table:
    return Table(name, findings, pl.DataFrame(schema={"row": pl.Int64} | {c.name: dtype_of(c) for c in COLUMNS[name]}))


def read_alone(name: str, source: str | Path | pl.DataFrame, settings: Settings) -> Table:
    """A table that is no part of a study: plans or a failure log."""
    findings, headers = Findings(), Headers(name, settings.columns.get(name, {}))
    if isinstance(source, pl.DataFrame):
        sheet = frame_sheet(f"the {name}", source)
    else:
        sheet = read_sheet(Path(source), name, headers.score, findings)
    table = parse_table(sheet, headers, findings)
    if table is None:
        findings.stop_at_faults()
    if not table:
        raise InputError(f"{sheet.place} has no rows of {name}.")
    return table


def parse_table(sheet: Sheet, headers: Headers, findings: Findings) -> Table | None:
    """None if faults in the header leave the columns in doubt."""
    body = trimmed(sheet.cells).with_row_index("row", 1)
    body = body.with_columns(pl.col("row").cast(pl.Int64))
    filled = pl.any_horizontal(pl.exclude("row").is_not_null()) if sheet.cells.width else pl.lit(False)
    body = body.filter(filled)
    header: Sequence[str | None] | None = sheet.header
    place = f"{sheet.place}, header"
    if body.is_empty():
        if not header:
            findings.warnings.append(f"{sheet.place} is empty, and counts as absent.")
        return empty_table(headers.table, findings)
    if header is None:
        number, header = _find_header(sheet, body, headers, findings)
        place, body = f"{sheet.place}, row {number}", _below_header(sheet, body, number, header, findings)

    if headers.table == "parts" and len(body) > MOST_PARTS_ROWS:
        raise InputError(
            f"{sheet.place} has {len(body):,} rows, and the limit is {MOST_PARTS:,} parts in {MOST_PARTS_ROWS:,} rows."
        )
    known = len(findings.faults)
    headings = headers.assign(header, place, findings)
    if len(findings.faults) > known:
        return None
    typed = body.select("row", **{heading.column.name: str(position) for position, heading in headings.items()})
    typed = typed.filter(filled)
    texts = {heading.column.name: heading.text for heading in headings.values()}
    table = Table(sheet.place, findings, typed, texts, typed)
    values = _read_columns(table, sheet, headings)
    blanks = {column.name: pl.lit(None, dtype_of(column)) for column in COLUMNS[headers.table]}
    table.frame = typed.select("row").with_columns(**(blanks | values))

    # In a failure log, a scenario without failures is a row with nothing else.
    has_more = pl.any_horizontal(pl.exclude("row", "scenario").is_not_null())
    for column in COLUMNS[headers.table]:
        if column.required:
            blank = pl.col(column.name).is_null() & (has_more if headers.table == "failures" else True)
            table.refuse(blank, column.name, f"needs a value. {column.meaning}")
    return table


def _find_header(
    sheet: Sheet, body: pl.DataFrame, headers: Headers, findings: Findings
) -> tuple[int, Sequence[str | None]]:
    top = body.head(HEADER_WITHIN_ROWS).rows()
    number, *header = max(top, key=lambda row: headers.score(row[1:]))
    if not headers.score(header):
        wanted = [column.name for column in COLUMNS[headers.table] if column.required]
        raise InputError(
            f"{sheet.place}: no row is a header for {headers.table}. Row {number} has {listed(filter(None, header))}. "
            f"Add a header with {listed(wanted)}, or name the table's own headers in the setting `columns`."
        )
    for above, *row in (row for row in top if row[0] < number):
        like_data = [bool(cell) for cell in row] == [bool(cell) for cell in header] and sum(map(bool, row)) > 1
        if like_data and any(cell and cell.replace(".", "").isdigit() for cell in row):
            findings.warnings.append(f"{sheet.place}, row {above} is ignored: it is above the header in row {number}.")
    return number, header


def _below_header(
    sheet: Sheet, body: pl.DataFrame, number: int, header: Sequence[str | None], findings: Findings
) -> pl.DataFrame:
    """The data rows, without the header that printouts repeat on each page."""
    repeats = pl.all_horizontal(pl.col(str(position)) == text for position, text in enumerate(header) if text)
    body = body.filter(pl.col("row") > number, ~repeats.fill_null(False))
    for position in (position for position, text in enumerate(header) if not text):
        stray = body.select("row", str(position)).drop_nulls()
        if len(stray):
            place = f"{sheet.place}, row {stray[0, 0]}, column {position + 1}: {quoted(stray[0, 1])}"
            if sheet.separator and sheet.cells[number - 1, position] is None:
                findings.faults.append(
                    f"{place} lies beyond the last header, so the row's cells may have shifted. Put quotation marks "
                    f"round any value with {quoted(sheet.separator)} in it, or add a header."
                )
                break
            findings.warnings.append(f"{place} has no header, so its column is ignored.")
    return body


def _read_columns(table: Table, sheet: Sheet, headings: dict[int, Heading]) -> dict[str, pl.Series]:
    values, numeric = {}, {}
    for position, heading in headings.items():
        column = heading.column
        kinds = None if sheet.kinds is None else sheet.kinds[str(position)].gather(table["row"] - 1)
        usable = cells.usable_cells(table, column, kinds)
        if column.is_number:
            numeric[heading] = cells.with_readings(usable)
        else:
            values[column.name] = cells.read_ids(table, column, usable)
        if heading.text.strip(SPACES) != column.name:
            unit = f", times {heading.factor:.6g} for its unit" if heading.factor != 1 else ""
            table.findings.notes.append(f"{sheet.place}: {quoted(heading.text)} is read as {column.name}{unit}.")
    marks = numbers.marks_shown(numeric.values())
    if "comma" in marks:
        table.findings.notes.append(f"{sheet.place}: numbers are read with a decimal comma.")
    for heading, usable in numeric.items():
        values[heading.column.name] = cells.read_numbers(table, heading, usable, marks, sheet.separator)
    return values
