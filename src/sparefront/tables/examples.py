"""The shipped studies, and a study as one workbook."""

import io
from datetime import date
from pathlib import Path

import polars as pl
import xlsxwriter

from sparefront.errors import InputError
from sparefront.model.columns import COLUMNS, Column
from sparefront.model.schema import INPUT_TABLES, SCHEMAS
from sparefront.model.settings import Settings
from sparefront.tables.findings import Findings, listed, quoted
from sparefront.tables.reading.settings import flat_settings, read_settings
from sparefront.tables.reading.sources import find_sources

DEFAULT_EXAMPLE = "starter"


def examples() -> dict[str, Path]:
    """A wheel has them inside the package; a checkout, beside its sources."""
    package = Path(__file__).parents[1]
    home = package / "examples" if (package / "examples").is_dir() else package.parents[1] / "config" / "studies"
    return {folder.name: folder for folder in sorted(home.iterdir()) if (folder / "parts.csv").is_file()}


def example_folder(name: str) -> Path:
    if name not in (folders := examples()):
        raise InputError(f"There is no example {quoted(name)}. The examples are {listed(folders, len(folders))}.")
    return folders[name]


def example_workbook(folder: Path) -> bytes:
    """A sheet for each table, empty if the example lacks it. Each header has its meaning as a comment."""
    data, findings = io.BytesIO(), Findings()
    with xlsxwriter.Workbook(data, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as book:
        for name in INPUT_TABLES:
            if (file := folder / f"{name}.csv").exists():
                _write_table(book, name, pl.read_csv(file, infer_schema=False))
            elif name != "history":  # an empty history is warned of
                _write_table(book, name, SCHEMAS[name].to_frame())
        _write_settings(book, read_settings(find_sources(folder, findings).get("settings"), (), findings))
    return data.getvalue()


def _add_sheet(book: xlsxwriter.Workbook, name: str, meanings: dict[str, str]) -> xlsxwriter.worksheet.Worksheet:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, list(meanings), book.add_format({"bold": True, "bg_color": "#DDE5EE", "bottom": 1}))
    for position, meaning in enumerate(meanings.values()):
        sheet.write_comment(0, position, meaning, {"author": "sparefront", "width": 280, "height": 80})
    return sheet


def _write_table(book: xlsxwriter.Workbook, name: str, cells: pl.DataFrame) -> None:
    known = {column.name: column for column in COLUMNS[name]}
    columns = [
        known.get(header) or Column(header, "count", "The units asked for in this period.") for header in cells.columns
    ]
    sheet = _add_sheet(book, name, {c.name: c.meaning + " Required." * c.required for c in columns})
    as_text = book.add_format({"num_format": "@"})  # so that an id typed later keeps its zeros
    for position, column in enumerate(columns):
        values = cells[column.name].to_list()
        width = max([len(column.name), *(len(value) for value in values if value)]) + 3
        sheet.set_column(position, position, max(12, width), None if column.is_number else as_text)
        sheet.write_column(1, position, [float(value) if value and column.is_number else value for value in values])


def _write_settings(book: xlsxwriter.Workbook, settings: Settings) -> None:
    meanings = {"key": "The setting.", "value": "Blank: its default.", "meaning": "This column is not read."}
    sheet, left = _add_sheet(book, "settings", meanings), book.add_format({"align": "left"})
    rows = [row for row in flat_settings(settings) if row[0] != "columns"]
    for number, (key, value, meaning) in enumerate(rows, 1):
        shown = ", ".join(value) if isinstance(value, tuple) else str(value) if isinstance(value, date) else value
        sheet.write_row(number, 0, [key, shown, meaning], left)
    for position, width in enumerate((28, 18, 60)):
        sheet.set_column(position, position, width)
