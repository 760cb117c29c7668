"""Worksheets as cells: what the user sees in each, and whether it is a number, a date or a formula never worked out."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparefront.errors import InputError
from sparefront.model.limits import MOST_CELLS, MOST_COLUMNS, MOST_FILE_BYTES
from sparefront.tables.findings import quoted
from sparefront.tables.formats.number_formats import adds_text, is_percent
from sparefront.tables.formats.sheet import Sheet, grid

_Cell = tuple[str | None, str | None, str | None]  # its text, its kind, and its format if that adds text
_INDENT = "    "
_LAST_ROW = 1_048_576


class Workbook:
    def __init__(self, data: bytes, place: str) -> None:
        self.place, self._data = place, data
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(item.file_size for item in self._archive.infolist() if "/media/" not in item.filename)
            if size > MOST_FILE_BYTES:
                raise InputError(
                    f"{place} unpacks to {size / 1e6:,.0f} MB, and the limit is {MOST_FILE_BYTES / 1e6:,.0f} MB. "
                    "Delete what the study does not use, or save the tables as Parquet."
                )
            self._values = self._open(data_only=True)
            self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
            self._uncalculated = _is_uncalculated(self._archive)

    def sheet(self, name: str) -> Sheet:
        place = f"{self.place}, sheet {quoted(name)}"
        with self._reading():
            source = self._archive.read(self._values[name]._worksheet_path)  # openpyxl has no public way to it
            rows = [[_shown(cell) for cell in row] for row in _rows(self._values[name], place)]
            if re.search(rb"<(\w+:)?f[ >/]", source):
                self._mark_formulas(name, rows, place)
            _fill_merged(source, rows)
        while rows and not any(cell[0] for cell in rows[-1]):  # formats may reach the sheet's last row
            rows.pop()
        text, kinds = (grid(place, ([cell[side] for cell in row] for row in rows)) for side in (0, 1))
        has_formats = any(cell[2] for row in rows for cell in row)
        formats = grid(place, ([cell[2] for cell in row] for row in rows)) if has_formats else None
        groups, hidden = _row_marks(source)
        return Sheet(place, text, kinds=kinds, formats=formats, row_groups=groups, hidden_rows=hidden)

    def _mark_formulas(self, name: str, rows: list[list[_Cell]], place: str) -> None:
        for row, formulas in zip(rows, _rows(self._open(data_only=False)[name], place), strict=True):
            for column, cell in enumerate(formulas):
                if cell.data_type == "f" and (
                    row[column][0] is None or (self._uncalculated and (row[column][0] or "").strip() == "0")
                ):
                    row[column] = (cell.value if isinstance(cell.value, str) else "=", "formula", None)

    def _open(self, data_only: bool) -> Any:
        import openpyxl  # slow to import, and most studies have no workbook

        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about features that hold no data
                yield
        except InputError:
            raise
        except Exception as error:  # a damaged file can raise nearly anything in the zip and XML readers
            raise InputError(
                f"{self.place} cannot be read as a workbook: it is damaged, has a password or is in another format. "
                "Open it in a spreadsheet and save it as .xlsx."
            ) from error


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    """Whether a stored 0 may be a mere placeholder, as libraries that cannot calculate write for each formula.

    They ask the spreadsheet to calculate on opening, or they turn calculation off. And though they sign the file as
    Excel, they leave out the calculation chain that Excel always saves.
    """
    names = archive.namelist()
    if re.search(rb'fullCalcOnLoad="(1|true)"|calcOnSave="(0|false)"', book := archive.read("xl/workbook.xml")):
        return True
    is_excel = "docProps/app.xml" in names and b"Microsoft Excel" in archive.read("docProps/app.xml")
    return "xl/calcChain.xml" not in names and (is_excel or b'calcMode="manual"' in book)


def _row_marks(source: bytes) -> tuple[dict[int, int], frozenset[int]]:
    """The depths of the rows that are grouped, and the rows that are hidden other than in a folded group."""
    groups, hidden = {}, set()
    for tag in re.findall(rb'<(?:\w+:)?row [^>]*(?:outlineLevel="[1-9]|hidden="[1t])[^>]*', source):
        if number := re.search(rb' r="(\d+)"', tag):
            if depth := re.search(rb'outlineLevel="([1-9])', tag):
                groups[int(number[1])] = int(depth[1])
            else:
                hidden.add(int(number[1]))
    return groups, frozenset(hidden)


def _rows(worksheet: Any, place: str) -> Iterator[tuple[Any, ...]]:
    worksheet.reset_dimensions()  # the stated ones are often wrong
    cells = 0
    for number, row in enumerate(worksheet.iter_rows()):
        cells += len(row)
        if cells > MOST_CELLS or number > _LAST_ROW:
            raise InputError(f"{place} is past the limit of {MOST_CELLS:,} cells. Delete what the study does not use.")
        yield row[:MOST_COLUMNS] if all(cell.value is None for cell in row[MOST_COLUMNS:]) else row


def _shown(cell: Any) -> _Cell:
    value = cell.value
    if value is None:
        return ("" if cell.data_type == "str" else None), None, None  # a formula may have "" as its result
    if isinstance(value, bool):
        return str(value).upper(), None, None
    if isinstance(value, datetime.timedelta):  # the format [h]:mm
        return f"{value.total_seconds() / 3600:.10f} h", None, None
    if isinstance(value, datetime.date | datetime.time):
        return str(value).removesuffix(" 00:00:00"), "date", None
    style, indent = "General", ""
    if cell.has_style:
        style, indent = cell.number_format, _INDENT * int(cell.alignment.indent)
    if isinstance(value, int | float):
        text = str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(float(value))
        if text.isdigit() and set(style) == {"0"}:  # the format 00000 shows 123 as 00123
            text = text.zfill(len(style))
        return indent + text, "percent" if is_percent(style) else "number", style if adds_text(style) else None
    text = re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), str(value))
    return indent + text, None, style if "@" in style and ";" not in style and adds_text(style) else None


def _fill_merged(source: bytes, rows: list[list[_Cell]]) -> None:
    """A cell merged downwards holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source):
        left, top, _, bottom = range_boundaries(span.decode())
        if top <= len(rows) and left <= len(rows[top - 1]):
            for row in rows[top:bottom]:
                row.extend([(None, None, None)] * (left - len(row)))
                row[left - 1] = rows[top - 1][left - 1]
