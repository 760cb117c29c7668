"""Adds the bulk of a long table to a finished workbook.

XlsxWriter takes about ten microseconds a cell, and a large study has a million cells. So it lays each sheet out and
writes its first row, and the other rows are put in here, as SpreadsheetML that Polars builds a column at a time.
"""

import io
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
from xlsxwriter.utility import xl_col_to_name

# What XML cannot hold is written as _xHHHH_, so an underscore that starts such a code must be written that way too.
_CODED = re.compile(r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]")


class Rows(NamedTuple):
    after: int  # the number of the sheet's last row before them, from 1; they take its cells' styles
    table: pl.DataFrame  # of text and finite numbers


def with_rows(workbook: bytes, by_sheet: Mapping[int, Rows]) -> bytes:
    """The workbook with more rows in some of its sheets, which are numbered from 1."""
    if not by_sheet:
        return workbook
    longer = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in by_sheet.items()}
    content = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(content, "w") as target:
        for entry in source.infolist():
            part = source.read(entry)
            if entry.filename in longer:
                part = _inserted(part.decode(), longer[entry.filename]).encode()
            target.writestr(entry, part, ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _inserted(sheet: str, rows: Rows) -> str:
    start = sheet.index(f'<row r="{rows.after}"')
    end = sheet.index("</row>", start) + len("</row>")
    styles = re.findall(r'<c r="\w+" s="(\d+)"', sheet[start:end])
    # Readers trust the sheet's stated size. Notes below the table may have made it large enough already.
    head = re.sub(
        r'(<dimension ref="A1:[A-Z]+)(\d+)',
        lambda size: f"{size[1]}{max(int(size[2]), rows.after + len(rows.table))}",
        sheet[:end],
        count=1,
    )
    return head + _row_elements(rows, styles) + sheet[end:]


def _row_elements(rows: Rows, styles: Sequence[str]) -> str:
    row = pl.lit(pl.int_range(rows.after + 1, rows.after + len(rows.table) + 1, eager=True).cast(pl.String))
    cells = []
    for place, (column, style) in enumerate(zip(rows.table, styles, strict=True)):
        start = f'<c r="{xl_col_to_name(place)}{{}}" s="{style}"'
        if column.dtype == pl.String:
            text = pl.lit(_escaped(column))
            cells.append(pl.format(start + ' t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>', row, text))
        else:
            cells.append(pl.format(start + "><v>{}</v></c>", row, pl.lit(column.cast(pl.String))))
    elements = pl.concat_str(pl.format('<row r="{}">', row), *cells, pl.lit("</row>"), ignore_nulls=True)
    return str(pl.select(elements.str.join()).item())


def _escaped(texts: pl.Series) -> pl.Series:
    texts = texts.str.replace_many({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
    odd = texts.filter(texts.str.contains(r"_x|[\x00-\x1f\ufffe\uffff]")).unique()
    return texts.replace({text: _CODED.sub(lambda char: f"_x{ord(char[0]):04X}_", text) for text in odd})
