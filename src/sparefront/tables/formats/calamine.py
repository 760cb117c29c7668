"""Workbooks in the formats .xls and .ods, read by calamine.

Calamine gives each cell's value and type, but not its number format: an id that is stored as 123 and shown as 00123
is read as 123.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparefront.errors import InputError
from sparefront.model.limits import MOST_FILE_BYTES
from sparefront.tables.findings import quoted
from sparefront.tables.formats.sheet import Sheet, check_extent, grid

_KINDS = {int: "number", float: "number"} | dict.fromkeys(
    (datetime.date, datetime.datetime, datetime.time, datetime.timedelta), "date"
)
# The records of an .xls file that hold an error: BoolErr, and Formula with an error as its value ([MS-XLS]).
_XLS_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6}" + _XLS_CODE + rb")\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(rb"(\x06\x00.{8})\x02(?=\x00" + _XLS_CODE + rb"\x00\x00\x00\xff\xff)", re.DOTALL)
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:[\w-]+="[^"]*" calcext:value-type="error"')


def is_xls(data: bytes) -> bool:
    return data.startswith(b"\xd0\xcf")


def is_ods(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"opendocument.spreadsheet" in data[:200]


class CalamineBook:
    """Has the interface of `workbooks.Workbook`.

    Calamine gives a cell with an error, such as #N/A, as a blank, which would then take its column's default. So a
    file that has errors is read a second time with each of them turned into a value, to find where they stand.
    """

    def __init__(self, data: bytes, place: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum  # most studies have no such workbook

        self.place = place
        with self._reading():
            marked = _xls_with_errors_marked(data) if is_xls(data) else _ods_with_errors_marked(data, place)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._marked = CalamineWorkbook.from_filelike(io.BytesIO(marked)) if marked != data else None
            self.names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def sheet(self, name: str) -> Sheet:
        place = f"{self.place}, sheet {quoted(name)}"
        with self._reading():
            worksheet = (self._marked or self._book).get_sheet_by_name(name)
            bottom, right = worksheet.end or (0, 0)
            check_extent(place, right + 1, bottom + 1)
            rows: list[list[Any]] = worksheet.to_python(skip_empty_area=False)
            if self._marked:
                _show_errors(rows, self._book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for (top, left), (bottom, _) in worksheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:  # a cell merged downwards holds for each of its rows
                    row[left : left + 1] = rows[top][left : left + 1]
        text = grid(place, (list(map(_text, row)) for row in rows))
        kinds = grid(place, ([_KINDS.get(type(value)) for value in row] for row in rows))
        return Sheet(place, text, kinds=kinds)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file can make calamine panic, and a panic is no Exception
            raise InputError(
                f"{self.place} cannot be read as a workbook: it is damaged, has a password or is in another format. "
                "Save it as .xlsx in a spreadsheet."
            ) from error


def _text(value: object) -> str | None:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    if isinstance(value, str):
        return value or None
    return str(value).upper() if isinstance(value, bool) else str(value).removesuffix(" 00:00:00")


def _xls_with_errors_marked(data: bytes) -> bytes:
    """Each error becomes a Boolean, which takes the same bytes."""
    data = _XLS_ERROR.sub(lambda record: record[1] + b"\x00", data)
    return _XLS_FORMULA_ERROR.sub(lambda record: record[1] + b"\x01", data)


def _ods_with_errors_marked(data: bytes, place: str) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := archive.getinfo("content.xml").file_size) > MOST_FILE_BYTES:
        raise InputError(
            f"{place} unpacks to {size / 1e6:,.0f} MB, and the limit is {MOST_FILE_BYTES / 1e6:,.0f} MB. "
            "Delete what the study does not use, or save the tables as Parquet."
        )
    content, errors = _ODS_ERROR.subn(
        b'office:value-type="string" office:string-value="#"', archive.read("content.xml")
    )
    if not errors:
        return data
    with zipfile.ZipFile(marked := io.BytesIO(), "w") as copy:
        copy.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        copy.writestr("META-INF/manifest.xml", "<manifest/>")
        copy.writestr("content.xml", content)
    return marked.getvalue()


def _show_errors(marked: list[list[Any]], plain: list[list[Any]]) -> None:
    """Writes #N/A into the cells of `marked` that are not as in `plain`."""
    for number, row in enumerate(marked):
        before = plain[number] if number < len(plain) else []
        before = before + [""] * (len(row) - len(before))
        row[:] = [value if value == old else "#N/A" for value, old in zip(row, before, strict=False)]
