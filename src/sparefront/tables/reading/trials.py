"""Reading one column on trial: its faults count only if the table then adopts it."""

from typing import Self

import polars as pl

from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.formats.sheet import SPACES
from sparefront.tables.reading import cells, numbers
from sparefront.tables.reading.choosing import RATES, unit_fault
from sparefront.tables.reading.headers import Claim, Heading
from sparefront.tables.reading.numbers import Mark
from sparefront.tables.reading.shapes import is_line_numbers
from sparefront.tables.table import Table

_UNIT_NAMES = {"days": "days", "hours": "hours", "money a day": "money a day", "hours a year": "hours a year"}
_ROW_KEYS = {
    "parts": ["part"],
    "structure": ["parent", "child"],
    "lanes": ["site", "supplier", "part"],
    "repairs": ["part", "echelon"],
    "resources": ["resource", "echelon"],
}


class Trial:
    def __init__(self, table: Table, position: int, heading: Heading) -> None:
        self.table, self.position, self.heading, self.name = table, position, heading, heading.column.name
        typed = table.grid.body.select("row", **{self.name: str(position)})
        self.own = Table(table.place, Findings(), typed, {self.name: heading.text}, typed)
        self.cells = cells.usable_cells(self.own, heading.column, table.grid, position)
        self.values = pl.Series()

    def read(self, marks: set[Mark]) -> Self:
        column = self.heading.column
        if column.is_number:
            separator = self.table.grid.sheet.separator
            self.values = cells.read_numbers(self.own, self.heading, self.cells, marks, separator)
        elif column.kind == "flag":
            self.values = cells.read_flags(self.own, column, self.cells)
        else:
            self.values = cells.read_ids(self.own, column, self.cells)
        return self

    def adopt(self, announce: bool = True) -> None:
        table, name, heading = self.table, self.name, self.heading
        table.frame = table.frame.with_columns(self.values.alias(name))
        table.typed = table.typed.with_columns(self.own.typed[name])
        table.headers[name], table.headings[name], table.positions[name] = heading.text, heading, self.position
        table.rate = self.own.rate or table.rate
        table.refused.pop(name, None)
        table.refused |= self.own.refused
        table.unused.pop(self.position, None)
        table.unused.pop(table.grid.unit_columns.get(self.position, -1), None)
        off = f"To ignore the column, use {table.known.setting(name, '')}."
        is_optional = heading.is_tentative and not heading.column.required
        self.own.findings.faults = [f"{fault} {off}" if is_optional else fault for fault in self.own.findings.faults]
        table.findings.extend(self.own.findings)
        how = self._how_read()
        if not announce:
            return
        if is_optional and heading.claim != Claim.OWN and heading.column.affects != "labels":
            table.findings.assume(f"{table.place}: {quoted(heading.text)} is read as {name}{how}. {off}")
        elif heading.text.strip(SPACES) != name or self._has_units():
            table.findings.notes.append(f"{table.place}: {quoted(heading.text)} is read as {name}{how}.")

    def _has_units(self) -> bool:
        return self.heading.column.is_number and self.cells["unit"].is_not_null().any()

    def _how_read(self) -> str:
        heading, grid, rate = self.heading, self.table.grid, self.own.rate
        basis = f", in {rate.basis}" if rate else ""
        if self._has_units():
            beside = grid.unit_columns.get(self.position)
            where = "its cells" if beside is None else quoted(grid.header[beside] or f"column {beside + 1}")
            units = self.cells["unit"].drop_nulls().unique(maintain_order=True)
            return f", with the units in {where}: {listed(units, 4)}{basis}"
        unit = basis or (f", in {_UNIT_NAMES[heading.column.kind]}" if heading.column.kind in _UNIT_NAMES else "")
        return f", times {heading.factor:.6g} for its unit{unit}" if heading.factor != 1 else unit


def read_as(table: Table, position: int, name: str) -> Trial:
    """An unused column, on trial as one that has no unit."""
    return Trial(table, position, Heading(table.unused[position], table.known.columns[name], Claim.GUESSED)).read(
        table.marks
    )


def try_columns(table: Table, tentative: dict[str, dict[int, Heading]]) -> None:
    """Adopts those whose cells bear their header out. None of the others becomes a fault."""
    trials = {name: [Trial(table, *rival) for rival in rivals.items()] for name, rivals in tentative.items()}
    columns = [trial for rivals in trials.values() for trial in rivals if trial.heading.column.is_number]
    marks = table.marks or numbers.marks_shown(trial.cells for trial in columns)
    for name, rivals in trials.items():
        doubts = {trial: _doubt(trial, marks) for trial in rivals if not _is_idle(trial)}
        fitting = [trial for trial, doubt in doubts.items() if doubt is None]
        others = [trial for trial in fitting[1:] if not trial.values.equals(fitting[0].values)]
        if others and fitting[0].heading.claim != Claim.OWN and fitting[0].heading.column.kind != "text":
            first, second = fitting[0].heading.text, others[0].heading.text
            is_lenient = fitting[0].heading.column.lenient
            table.findings.warnings.append(
                f"{table.grid.place}: {quoted(first)} and {quoted(second)} could each be {name}, and "
                f"{'neither' if is_lenient else 'the first'} is read. To read {quoted(second)}, use "
                f"{table.known.setting(name, second)}."
            )
            if is_lenient:
                continue
        if fitting:
            fitting[0].adopt()
        for trial, doubt in () if fitting else doubts.items():
            if doubt:
                table.findings.warnings.append(
                    f"{table.grid.place}: the column {quoted(trial.heading.text)} is not read as {name}: {doubt} "
                    f"To ignore it in silence, use {table.known.setting(name, '')}."
                )


def _is_idle(trial: Trial) -> bool:
    """Whether the column is empty, or a second failure rate for parts that have one."""
    table, filled = trial.table, trial.own[trial.name].is_not_null()
    if trial.name in RATES and any((filled & table[other].is_not_null()).any() for other in RATES):
        return True
    return not filled.any()


def _doubt(trial: Trial, marks: set[Mark]) -> str | None:
    """None if the column is to be read; else why not, and the mend. Empty if it is plainly something else."""
    table, heading, column = trial.table, trial.heading, trial.heading.column
    is_own = heading.claim == Claim.OWN
    if column.is_number and not is_own and not table.grid.column(trial.position).str.contains(r"\d").any():
        return ""
    if fault := unit_fault(table.grid, trial.position, heading, table.known):
        return "" if heading.needs_unit and column.lenient else fault
    trial.read(marks)
    if trial.own.findings.faults and not (column.lenient and column.kind != "text" and _mostly_fits(trial)):
        cause = trial.own.findings.faults[0].removeprefix(f"{table.place}, ").split(" Likewise ")[0]
        mend = f"To have it read, mend such cells. {column.meaning}"
        return "" if column.kind == "text" else f"{cause.replace(f', column {quoted(heading.text)}:', ':')} {mend}"
    key = _ROW_KEYS.get(table.known.table)
    is_keyed = key != ["part"] or not is_line_numbers(table["part"].head(1000).to_list())  # the ids are found later
    if key and is_keyed and column.kind != "text":
        values = table.frame.select(*key, value=trial.values)
        if table.known.table != "parts" and column.default is not None:
            values = values.with_columns(pl.col("value").fill_null(column.default))
        differing = values.drop_nulls("value").filter(pl.col("value").n_unique().over(key) > 1)
        if len(differing):
            return f"the rows of {quoted(differing[0, 0])} disagree. To have it read, give one value for all of them."
    return None


def _mostly_fits(trial: Trial) -> bool:
    filled, fitting = trial.own[trial.name].count(), trial.values.drop_nulls()
    misfits = len(trial.own.refused.get(trial.name, ()))
    texts = trial.table.grid.column(trial.position).filter(
        trial.own["row"].is_in(trial.own.refused[trial.name].implode())
    )
    if trial.name == "criticality":
        # Classes 1 to 4, or 1, 1R and 2, are no weights from 0 to 1, however many of the cells are 1.
        is_whole = fitting.is_in([0.0, 1.0]).all()
        if is_whole and not texts.str.contains(r"^-|^\d+[.,]\d*[1-9]").all():
            return False
    elif trial.heading.claim == Claim.OWN and texts.str.contains(r"^-?[\d.,]+$").all():
        # Under the column's own name a wrong number is a slip, and a blank fits.
        return 2 * misfits <= len(trial.values)
    return 2 * misfits < filled
