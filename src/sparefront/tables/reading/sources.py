"""Which file or sheet of a study holds which table."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sparefront.errors import InputError
from sparefront.model.schema import INPUT_TABLES
from sparefront.tables.findings import Findings, is_misspelling, listed, printable, quoted
from sparefront.tables.formats.files import FORMATS, OTHER_FORMATS, WORKBOOKS, Book, open_workbook, read_sheet
from sparefront.tables.formats.sheet import HeaderScore, Sheet
from sparefront.tables.reading.measures import squashed, words
from sparefront.tables.store import table_format

_TABLES = (*INPUT_TABLES, "settings")
_YAML = (".yaml", ".yml")
_OTHER_RESULTS = ("results.xlsx", "provenance.json")  # beside the Parquet files, which are marked
_USUAL_NAMES = {"bom": "structure", "locations": "sites", "config": "settings", "study": "settings"}
_USUAL_NAMES |= dict.fromkeys(("demand", "demands", "consumption", "movements", "transactions"), "history")
_FORMAT_1 = "parts structure sites lanes fleet repairs shares resources needs current settings"
# Format 1 ignored these names, so a file or sheet that has one, or nearly has one, may hold anything.
LATER_TABLES = tuple(name for name in INPUT_TABLES if name not in _FORMAT_1.split())


@dataclass(frozen=True)
class Source:
    name: str  # of the file without its extension, or of the sheet
    path: Path
    book: Book | None = None
    namesakes: tuple["Source", ...] = ()  # of one of the LATER_TABLES: other files and sheets with that name

    @property
    def place(self) -> str:
        return printable(self.path.name) + (f", sheet {quoted(self.name)}" if self.book else "")

    @property
    def is_yaml(self) -> bool:
        return self.path.suffix.lower() in _YAML

    @property
    def table(self) -> str | None:
        name = squashed(self.name)
        if self.is_yaml:
            return "settings" if name in ("study", "settings") else None
        return name if name in _TABLES else None

    def read(self, table: str, score: HeaderScore, findings: Findings) -> Sheet:
        return self.book.sheet(self.name) if self.book else read_sheet(self.path, table, score, findings)


def find_sources(path: Path, findings: Findings) -> dict[str, Source]:
    """`path` is a folder, the settings file in one, a workbook, or a parts list on its own."""
    try:
        if not path.exists():
            raise InputError(f"There is no study at {printable(str(path))}. Give a folder of tables or a workbook.")
        if path.is_file() and path.suffix.lower() not in _YAML:
            candidates = _sheets(path) if path.suffix.lower() in WORKBOOKS else [Source("parts", path)]
            if len(candidates) == 1 and candidates[0].table in (None, *LATER_TABLES):
                candidates = [Source("parts", path)]
            if len(candidates) == 1 and set(study_files(path.parent)) - {path}:
                findings.warnings.append(f"Only {path.name} is read. For the tables beside it, give their folder.")
        else:
            candidates = _folder(path if path.is_dir() else path.parent)
            if path.is_file():
                candidates = [source for source in candidates if not source.is_yaml] + [Source("study", path)]
    except OSError as error:
        raise InputError(f"{printable(str(path))} cannot be read: {error.strerror}.") from None

    sources: dict[str, Source] = {}
    for source in candidates:
        if source.table and (first := sources.setdefault(source.table, source)) is not source:
            if source.table in LATER_TABLES:
                sources[source.table] = replace(first, namesakes=(*first.namesakes, source))
            else:
                findings.faults.append(
                    f"{first.place} and {source.place} both hold the {source.table}. Keep one of them."
                )
    _account_for([source for source in candidates if not source.table], sources.__contains__, findings)
    if "parts" not in sources:
        findings.faults.append(
            f"{printable(str(path))} has no parts table. It needs parts.csv (or .tsv, .xlsx, .xls, .ods, .parquet), "
            'or a workbook with a sheet "parts". `sparefront init` writes an example.'
        )
    return sources


def study_files(folder: Path) -> list[Path]:
    """The files in a folder that would be read as part of a study."""
    return [file for file in _files(folder) if Source(file.stem, file).table or squashed(file.stem) == "study"]


def _files(folder: Path) -> list[Path]:
    """Leaves out the lock and shadow files of spreadsheets and file managers."""
    known = (*FORMATS, *OTHER_FORMATS, *_YAML)
    return sorted(file for file in folder.iterdir() if file.suffix.lower() in known and file.name[0] not in ".~")


def _sheets(path: Path) -> list[Source]:
    book = open_workbook(path)
    return [Source(name, path, book) for name in book.names] if book else [Source(path.stem, path)]


def _folder(folder: Path) -> list[Source]:
    files = [Source(file.stem, file) for file in _files(folder)]
    # The folder may hold the study's own results.
    if results := [source for source in files if not source.table and _is_result(source.path)]:
        files = [source for source in files if source not in results and source.path.name not in _OTHER_RESULTS]
    has_parts = any(source.table == "parts" for source in files)
    sources = []
    for source in files:
        is_named = source.table not in (None, *LATER_TABLES)
        could_be_study = source.table == "parts" or squashed(source.name) == "study" or not (has_parts or is_named)
        sheets = _sheets(source.path) if could_be_study and source.path.suffix.lower() in WORKBOOKS else []
        is_study = any(sheet.table == "parts" if source.table else sheet.table for sheet in sheets)
        sources += sheets if is_study else [source]
    return sources


def _is_result(file: Path) -> bool:
    with suppress(InputError):
        return file.suffix == ".parquet" and table_format(file) is not None
    return False


def _account_for(unused: list[Source], is_found: Callable[[str], bool], findings: Findings) -> None:
    """A table under a wrong name would be replaced by its default, without a word."""
    for source in unused:
        name = squashed(source.name.split(".")[0])
        for table in (table for table in _TABLES if not is_found(table)):
            spelling = "study" if source.is_yaml and table == "settings" else table
            mend = f'If it holds the {table}, name it "{spelling}"'
            is_near = is_misspelling(name, spelling)
            if is_near and table not in LATER_TABLES:
                findings.faults.append(f"{source.place} looks misnamed. {mend}; if not, give it a name less alike.")
            elif is_near or table in words(source.name) or _USUAL_NAMES.get(name) == table:
                findings.warnings.append(f"{source.place} is not read. {mend}.")
    if unused:
        findings.notes.append(
            f"Ignored {listed(source.name if source.book else source.path.name for source in unused)}."
        )
