"""Workbooks in the formats .xls and .ods. A sheet is a list of rows of text, numbers, dates, None and ERROR."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

import xlwt

ERROR = object()  # a cell that shows #N/A
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"


def xls(sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    styles = {datetime.date: xlwt.easyxf(num_format_str="MMM-YY")}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for position, value in enumerate(row):
                if value is ERROR:
                    sheet.row(number).set_cell_error(position, 0x2A)
                elif value is not None:
                    sheet.write(number, position, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(data)
    return data.getvalue()


def ods(sheets):
    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", _ODS_TYPE)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content>{body}</office:document-content>")
    return data.getvalue()


def _ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if value is ERROR:
        kind, value = '"string" office:string-value="" calcext:value-type="error"', "#N/A"
    elif isinstance(value, str):
        kind = '"string"'
    elif isinstance(value, datetime.date):
        kind = f'"date" office:date-value="{value}"'
    else:
        kind = f'"float" office:value="{value}"'
    return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"
