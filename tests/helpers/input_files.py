"""A clean study that uses every table, and ways to write it as other people would."""

import csv
import io
import re

import polars as pl
import pytest
import xlsxwriter

from sparefront.errors import InputError
from sparefront.tables.loading import load_study

CLEAN = {
    "parts": """part,name,failures_per_year,mtbf_hours,unit_price,holding_cost,lead_days
603,Truck,,,,,
00123,Ölpumpe,,2400,1234.56,0.5,14
12E3,Seal,4.5,,1200,0.25,73
5310-00-123-4567,Radio,,4800,2600,0.75,365
NA,Card,2,,90.5,0.05,7
""",
    "structure": "parent,child,quantity\n603,00123,2\n00123,12E3,1\n00123,NA,3\n603,5310-00-123-4567,1\n"
    "5310-00-123-4567,NA,1\n",
    "sites": "site,echelon,holding_factor\nDepot,3,0.5\nHub,2,1\nNorth,1,1\nSouth,1,1\n",
    "lanes": "site,supplier,days,cost,part\nHub,Depot,7,80,\nNorth,Hub,1.5,20,\nNorth,Depot,3.5,60,\n"
    "South,Depot,14,40,\nSouth,Depot,7,90,NA\n",
    "fleet": "equipment,site,count,hours_per_year\n603,North,3,1200\n603,South,2,600\n",
    "repairs": "part,echelon,days,cost,success\n00123,1,3.5,300,0.853\n00123,3,14,200,1\n"
    "5310-00-123-4567,2,7,420,0.85\n",
    "shares": "part,site,share\n12E3,North,0.25\n12E3,South,0.75\n",
    "resources": "resource,echelon,cost\nbench,1,5000\nbench,3,4000\n",
    "needs": "part,resource\n00123,bench\n",
    "current": "part,site,target,level,supplier\n00123,North,2,1,Hub\n5310-00-123-4567,Depot,1,discard,\n",
}
SETTINGS = "horizon_days: 730\ncapital_charge: 0.15\nmethods: [paper, families]\npaper:\n  runs: 3\n"
SETTINGS_SHEET = 'key,value\nhorizon_days,730\ncapital_charge,0.15\nmethods,"paper, families"\npaper.runs,3\n'
ONE_LIST = "part,failures_per_year,unit_price,lead_days\nA,2,100,30\nB,1,250,10\n"


def write(folder, files):
    """A name without an extension is a CSV file; None leaves a file out."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if content is not None:
            path = folder / (name if "." in name else f"{name}.csv")
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def study(folder, changes=()):
    return write(folder, CLEAN | {"study.yaml": SETTINGS} | dict(changes))


def edited(table, *pairs):
    text = CLEAN[table]
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return {table: text}


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def joined(cells, separator=",", end="\n", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end, **options).writerows(cells)
    return text.getvalue()


def typed(text):
    """As a spreadsheet holds it: whatever looks like a plain number is one, the id 603 too."""
    return [[float(c) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", c) else c or None for c in row] for row in rows(text)]


def workbook(sheets, touch=None):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(typed(text)):
                sheet.write_row(number, 0, row)
        if touch:
            touch(book, book.worksheets()[0])
    return data.getvalue()


def parquet(text):
    header, *body = typed(text)
    columns = {name: [row[n] for row in body] for n, name in enumerate(header)}
    texts = {name: [row[n] or None for row in rows(text)[1:]] for n, name in enumerate(header)}
    data = io.BytesIO()
    mixed = [name for name, values in columns.items() if any(isinstance(value, str) for value in values)]
    pl.DataFrame(columns | {name: texts[name] for name in mixed}).write_parquet(data)
    return data.getvalue()


def _decimal_commas(text):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows(text)]


def _padded(text):
    spaced = [["", f" {row[0]}\xa0", "", *(f" {cell} " for cell in row[1:])] for row in rows(text)]
    return joined([[], spaced[0], [""] * 4, *spaced[1:], [], []])


def _headers(change):
    return lambda text: joined([[change(header) for header in rows(text)[0]], *rows(text)[1:]])


# Each takes a clean table to an extension and the file's content.
FORMS = {
    "tsv": (".tsv", lambda text: joined(rows(text), "\t")),
    "xlsx": (".xlsx", lambda text: workbook({"Sheet1": text, "Notes": "Ask the stores first\n"})),
    "parquet": (".parquet", parquet),
    "extension in capitals": (".CSV", str),
    "utf-8 with a mark": (".csv", lambda text: text.encode("utf-8-sig")),
    "utf-16 with tabs": (".txt", lambda text: joined(rows(text), "\t", "\r\n").encode("utf-16")),
    "utf-16 without a mark": (".csv", lambda text: text.encode("utf-16-be")),
    "windows code page": (".csv", lambda text: text.encode("cp1252")),
    "semicolons": (".csv", lambda text: joined(rows(text), ";")),
    "decimal commas": (".csv", lambda text: joined(_decimal_commas(text), ";")),
    "quoted decimal commas": (".csv", lambda text: joined(_decimal_commas(text), quoting=csv.QUOTE_ALL)),
    "crlf": (".csv", lambda text: text.replace("\n", "\r\n")),
    "lone cr": (".csv", lambda text: text.replace("\n", "\r").rstrip()),
    "sep line": (".csv", lambda text: "sep=;\r\n" + joined(rows(text), ";")),
    "titles": (".csv", lambda text: 'Stores export; draft, 2nd\nSite:,all\n"Two\nlines"\n\n' + text),
    "spaces, empty rows and columns": (".csv", _padded),
    "space after quotes": (".csv", lambda text: joined(rows(text), quoting=csv.QUOTE_ALL).replace('",', '" , ')),
    "repeated header": (".csv", lambda text: text + text.splitlines()[0]),
    "headers in capitals": (".csv", _headers(lambda header: header.upper().replace("_", "  "))),
    "headers in camel case": (".csv", _headers(lambda header: header.title().replace("_", ""))),
    "columns reversed": (".csv", lambda text: joined(row[::-1] for row in rows(text))),
    "unknown column": (".csv", lambda text: joined([*row, "Remarks"] for row in rows(text))),
}


def assert_same(study, other):
    assert study.settings.model_dump(exclude={"columns"}) == other.settings.model_dump(exclude={"columns"})
    assert {name: table.rows() for name, table in study.tables.items()} == {
        name: table.rows() for name, table in other.tables.items()
    }
    assert study.digest() == other.digest()


def refusal(path, overrides=()):
    with pytest.raises(InputError) as caught:
        load_study(path, overrides)
    return str(caught.value)


def assert_says(message, *phrases):
    assert [phrase for phrase in phrases if phrase not in message] == [], message
