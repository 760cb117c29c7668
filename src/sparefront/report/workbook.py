"""Sheets as an Excel workbook: numbers as numbers, and text as text whatever it looks like."""

import io
import math
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from sparefront.report.long_sheets import Rows, with_rows
from sparefront.report.sheet import Sheet, is_percentage
from sparefront.tables.atomic import write_bytes

_MOST_ROWS = 1_000_000  # Excel holds 1,048,576; a longer table goes on in another sheet
_MOST_CHARACTERS = 32_767
_FEW_ROWS = 150  # XlsxWriter writes a table of so many, and of a longer one only the first row; see long_sheets.py
_WIDEST = 60
_NOTE_COLUMNS, _NOTE_WIDTH = 6, 18
_HEADING = {"bold": True, "bg_color": "#E8F1F8", "bottom": 1, "text_wrap": True, "valign": "top"}


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    content, later_rows = io.BytesIO(), {}
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same results give the same file
        for sheet in sheets:
            for number, table in enumerate(list(_fitted(sheet.table).iter_slices(_MOST_ROWS)) or [sheet.table], 1):
                page = book.add_worksheet(sheet.name if number == 1 else f"{sheet.name} ({number})")
                _write_table(book, page, table, _NOTE_WIDTH if sheet.notes else 10)
                _write_notes(book, page, sheet.notes, len(table) + 2)
                if len(table) > _FEW_ROWS:
                    later_rows[len(book.worksheets())] = Rows(2, table[1:])
    write_bytes(with_rows(content.getvalue(), later_rows), path)


def _fitted(table: pl.DataFrame) -> pl.DataFrame:
    """Without what a cell cannot hold: longer text is cut short, and a number that is not finite is left out."""
    text, real = pl.col(pl.String), pl.col(pl.Float64)
    cut = text.str.head(_MOST_CHARACTERS - 1) + "…"
    return table.with_columns(
        pl.when(text.str.len_chars() > _MOST_CHARACTERS).then(cut).otherwise(text), pl.when(real.is_finite()).then(real)
    )


def _write_table(book: Workbook, page: Worksheet, table: pl.DataFrame, least_width: int) -> None:
    """Lays the sheet out for the whole table, and writes its headings and first rows."""
    for place, column in enumerate(table):
        is_text = column.dtype == pl.String
        form, width = _text_form(column) if is_text else _number_form(column)
        style = book.add_format({"num_format": form, "align": "left" if is_text else "right", "indent": int(is_text)})
        # On two lines, beside the filter's button.
        heading_width = max(len(column.name) // 2 + 3, *map(len, column.name.split())) + 4
        page.set_column(place, place, min(max(width + 3, heading_width, least_width), _WIDEST), style)
        page.write_string(0, place, column.name, book.add_format(_HEADING | {"align": "center"}))
        for row, value in enumerate(column.head(1 if len(table) > _FEW_ROWS else _FEW_ROWS).to_list(), 1):
            if value is None:
                page.write_blank(row, place, None, style)
            elif is_text:
                _write_text(page, row, place, value, style)
            else:
                page.write_number(row, place, value, style)
    page.set_row(0, 32)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(table), table.width - 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _write_text(page: Worksheet, row: int, column: int, text: str, style: Format) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def _text_form(column: pl.Series) -> tuple[str, int]:
    return "@", int(column.str.len_chars().to_numpy().clip(0)[column.is_not_null()].max(initial=0))


def _number_form(column: pl.Series) -> tuple[str, int]:
    """An Excel format with decimals enough for the column's smaller values, and the width that the largest needs."""
    if is_percentage(column.name):
        return "0.0%" if column.name.startswith(("Share", "Shift")) else "0.000%", 9
    sizes = column.drop_nulls().abs().sort()
    sizes = sizes.filter(sizes > 1e-9)
    if sizes.is_empty():
        return "0", 1
    small = sizes[len(sizes) // 20]
    decimals = 0 if column.dtype.is_integer() or small >= 1000 else min(max(1 - math.floor(math.log10(small)), 2), 4)
    return "#,##0" + "." * (decimals > 0) + "0" * decimals, len(f"{-sizes[-1]:,.{decimals}f}")


def _write_notes(book: Workbook, page: Worksheet, notes: Sequence[str], first_row: int) -> None:
    style = book.add_format({"text_wrap": True, "valign": "top"})
    for row, note in enumerate(notes, first_row):
        page.merge_range(row, 0, row, _NOTE_COLUMNS - 1, "", style)
        _write_text(page, row, 0, note[:_MOST_CHARACTERS], style)
        page.set_row(row, 15 * math.ceil(len(note) / (5 * _NOTE_WIDTH)) + 8)
