"""From a sheet to a table: find the header, choose the columns, and read each one."""

import re
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.columns import COLUMNS
from sparefront.model.limits import MOST_PARTS, MOST_PARTS_ROWS
from sparefront.model.schema import dtype_of
from sparefront.model.settings import Settings
from sparefront.tables.findings import Findings, listed
from sparefront.tables.formats.files import read_sheet
from sparefront.tables.formats.sheet import Sheet, frame_sheet
from sparefront.tables.reading import numbers
from sparefront.tables.reading.choosing import account_for_headers, choose_columns, unit_fault
from sparefront.tables.reading.grid import Grid, find_grid, first_cell
from sparefront.tables.reading.headers import Headers
from sparefront.tables.reading.trials import Trial, try_columns
from sparefront.tables.reading.unit_columns import attach_units, find_unit_columns
from sparefront.tables.table import Table

# `read_layouts` goes on with these, and only then is it known which blanks are faults and which columns unused.
LAID_OUT = ("parts", "structure", "current")
TOTAL = r"(?i)^((grand |sub-?)?totals?|summe|gesamt(summe)?):?$"
_WITH_UNITS = ("parts", "repairs", "lanes", "fleet")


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
    grid = find_grid(sheet, headers, findings)
    if grid is None:
        return empty_table(headers.table, findings)
    if headers.table == "parts" and len(grid.body) > MOST_PARTS_ROWS:
        raise InputError(
            f"{sheet.place} has {len(grid.body):,} rows, and the limit is {MOST_PARTS:,} parts in "
            f"{MOST_PARTS_ROWS:,} rows."
        )
    doubts = Findings()
    headings = grid.headings(headers)
    unit_columns = find_unit_columns(grid, headings) if headers.table in _WITH_UNITS else []
    headings = {position: heading for position, heading in headings.items() if position not in unit_columns}
    chosen, tentative = choose_columns(grid, headings, headers, doubts)
    tried = {position: heading for rivals in tentative.values() for position, heading in rivals.items()}
    attach_units(grid, unit_columns, chosen | tried, doubts)
    for position, heading in chosen.items():
        if fault := unit_fault(grid, position, heading, headers):
            ignore = "" if heading.column.required else " To ignore the column, rename it."
            doubts.faults.append(f"{grid.place}: {fault}{ignore}")

    grid.body = grid.body.filter(pl.any_horizontal(False, *(pl.col(str(n)).is_not_null() for n in chosen)))
    table = blank_table(grid, headers, Findings())
    if not doubts.faults:
        trials = [Trial(table, position, heading) for position, heading in chosen.items()]
        table.marks = numbers.marks_shown(trial.cells for trial in trials if trial.heading.column.is_number)
        for trial in trials:
            trial.read(table.marks).adopt()
        try_columns(table, tentative)
        _refuse_totals(table)
    found = {heading.column.name for heading in (chosen | tried).values()}
    unknown = {n: text for n, text in table.unused.items() if n not in chosen and n not in unit_columns}
    account_for_headers(grid, unknown, found, headers, doubts)
    findings.extend(doubts)
    if doubts.faults:
        return None
    findings.extend(table.findings)
    table.findings = findings
    if "comma" in table.marks:
        findings.note_form(f"{sheet.place}: numbers are read with a decimal comma.")
    if headers.table not in LAID_OUT:
        finish_table(table)
    return table


def _refuse_totals(table: Table) -> None:
    """One fault in the place of those of its cells, if the last row is headed "Total" and is no valid row."""
    last = table.frame.row(-1, named=True) if table else {}
    if not any(isinstance(cell, str) and re.search(TOTAL, cell) for cell in last.values()):
        return
    needed = [name for name in table.headers if table.known.columns[name].required or name == "site"]
    if any(last[name] is None for name in needed) or any(last["row"] in rows for rows in table.refused.values()):
        table.findings.faults = [f"{table.place}, row {last['row']} is a row of totals. Delete it."]
        table.keep(pl.col("row") != last["row"])


def blank_table(grid: Grid, headers: Headers, findings: Findings) -> Table:
    """With the grid's rows, and no column read yet."""
    rows = grid.body.select("row")
    blanks = {column.name: pl.lit(None, dtype_of(column)) for column in COLUMNS[headers.table]}
    unused = {position: text for position, text in enumerate(grid.header) if text}
    return Table(grid.sheet.place, findings, rows.with_columns(**blanks), {}, rows, grid, headers, unused)


def finish_table(table: Table) -> None:
    """Refuses the blanks in required columns, and says what was not read."""
    grid, name, findings = table.grid, table.known.table, table.findings
    # In a failure log, a scenario without failures is a row with nothing else.
    has_more = pl.any_horizontal(pl.exclude("row", "scenario").is_not_null())
    for column in (column for column in COLUMNS[name] if column.required):
        blank = pl.col(column.name).is_null() & (has_more if name == "failures" else True)
        table.refuse(blank, column.name, f"needs a value. {column.meaning}")
    for position, text in enumerate(grid.header):
        if not text and position not in grid.unit_columns.values() and (cell := first_cell(grid, position)):
            findings.warnings.append(f"{cell} has no header, so its column is ignored.")
    findings.warnings += [doubt for position, doubt in grid.doubts.items() if position in table.unused]
    if table.unused:
        findings.notes.append(f"{table.place}: ignored the columns {listed(table.unused.values(), 100)}.")
    if hidden := sorted(grid.sheet.hidden_rows.intersection(table["row"]) if grid.sheet.hidden_rows else ()):
        rows = ", ".join(map(str, hidden[:5])) + (f" and {len(hidden) - 5:,} more" if hidden[5:] else "")
        findings.assume(f"{table.place}: hidden rows are read like the others ({rows}). To leave one out, delete it.")
