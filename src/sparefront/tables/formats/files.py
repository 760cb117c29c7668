"""From a file of any format to the sheet that holds one table."""

from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.limits import MOST_CELLS, MOST_FILE_BYTES, MOST_LOG_CELLS
from sparefront.tables.findings import Findings, listed, printable
from sparefront.tables.formats.calamine import CalamineBook, is_ods, is_xls
from sparefront.tables.formats.sheet import HEADER_WITHIN_ROWS, HeaderScore, Sheet, frame_sheet
from sparefront.tables.formats.text import read_text
from sparefront.tables.formats.workbooks import Workbook
from sparefront.tables.reading.measures import squashed

Book = Workbook | CalamineBook

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
FORMATS = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
OTHER_FORMATS = (".xlsb", ".numbers", ".json", ".xml", ".gz", ".zip")


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > most else file.read(most + 1)  # a pipe has no size
            if max(path.stat().st_size, len(data)) <= most:
                return data
    except OSError as error:
        raise InputError(f"{printable(str(path))} cannot be read: {error.strerror}.") from None
    raise InputError(f"{printable(path.name)} is larger than the limit of {most / 1e6:g} MB for a file of its kind.")


def open_workbook(path: Path) -> Book | None:
    """None if it is text, as many systems' exports named .xls are."""
    return _as_workbook(read_bytes(path), path)


def _as_workbook(data: bytes, path: Path) -> Book | None:
    """The first bytes tell the format more surely than the extension does."""
    place, suffix = printable(path.name), path.suffix.lower()
    if is_xls(data) or is_ods(data) or suffix == ".ods":
        return CalamineBook(data, place)
    if data.startswith(b"PK\x03\x04") or suffix in (".xlsx", ".xlsm"):
        return Workbook(data, place)
    if suffix == ".xls" and data.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<", b"MIME-")):
        raise InputError(
            f"{place} is a web page or XML, not a workbook. Open it in a spreadsheet and save it as .xlsx."
        )
    return None


def read_sheet(path: Path, table: str, score: HeaderScore, findings: Findings) -> Sheet:
    place, suffix = printable(path.name), path.suffix.lower()
    if suffix in OTHER_FORMATS:
        raise InputError(f"{place}: files of this format are not read. Save it as .xlsx, .csv, .tsv or .parquet.")
    if suffix == ".parquet":
        return frame_sheet(place, _read_parquet(path, place, table))
    data = read_bytes(path)
    if book := _as_workbook(data, path):
        return only_sheet(book, table, score, findings)
    return read_text(data, place, score, findings)


def only_sheet(book: Book, table: str, score: HeaderScore, findings: Findings) -> Sheet:
    """The sheet named after the table, or else the only one that could hold it."""
    sheets = {name: book.sheet(name) for name in book.names if squashed(name) == table}
    if not sheets:
        sheets = _readable_sheets(book, score)
        best = {
            name: min(2, max(map(score, sheet.cells.head(HEADER_WITHIN_ROWS).rows()), default=0))
            for name, sheet in sheets.items()
        }
        sheets = {name: sheet for name, sheet in sheets.items() if best[name] == max(best.values())}
    if len(sheets) != 1:
        raise InputError(f'{book.place} has the sheets {listed(book.names)}. Name the one to read "{table}".')
    if others := [name for name in book.names if name not in sheets]:
        findings.notes.append(f"{book.place}: ignored the sheets {listed(others)}.")
    return next(iter(sheets.values()))


def _readable_sheets(book: Book, score: HeaderScore) -> dict[str, Sheet]:
    """A scratch sheet may be past the limits. That is a fault only if no other sheet has a header."""
    sheets, errors = {}, []
    for name in book.names:
        try:
            sheets[name] = book.sheet(name)
        except InputError as error:
            errors.append(error)
    if errors and not any(
        score(row) >= 2 for sheet in sheets.values() for row in sheet.cells.head(HEADER_WITHIN_ROWS).rows()
    ):
        raise errors[0]
    return sheets


def _read_parquet(path: Path, place: str, table: str) -> pl.DataFrame:
    most = MOST_LOG_CELLS if table in ("plans", "failures") else MOST_CELLS
    try:
        with path.open("rb") as file:  # Polars would take a name for a pattern or an address
            scan = pl.scan_parquet(file)
            cells = scan.select(pl.len()).collect().item() * len(scan.collect_schema())
            if cells <= most:
                return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged, or is not Parquet"
        raise InputError(f"{place} cannot be read: {cause}.") from None
    raise InputError(f"{place} has {cells:,} cells, and the limit is {most:,}.")
