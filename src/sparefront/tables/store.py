"""The Parquet files of a results folder, each marked with the version of its format."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import yaml

from sparefront.errors import InputError
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.tables.atomic import PARTIAL, replacing, write_bytes
from sparefront.tables.versions import FORMAT, FORMAT_KEY, refuse_newer

SETTINGS = "tables/study.yaml"

# The first release wrote these. Its folders lack the others.
_ALWAYS_STORED = ("parts", "structure", "sites", "lanes", "fleet", "repairs", "shares", "resources", "needs", "current")
_MOST_BYTES_HELD, _BYTES_A_CELL = 300_000_000, 16  # Polars leaves the second out of the size of text
_UNREADABLE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)
_REMEDY = "Run the study again to work it out anew."


@contextmanager
def _system_errors() -> Iterator[None]:
    """Polars wraps the system's errors, a full disk among them, in errors of its own."""
    try:
        yield
    except pl.exceptions.PolarsError as error:
        if code := re.search(r"\(os error (\d+)\)", str(error)):
            raise OSError(int(code[1]), str(error)) from error
        raise


def write_table(frame: pl.DataFrame, path: Path) -> None:
    with _system_errors(), replacing(Path(path)) as partial, partial.open("wb") as file:
        frame.write_parquet(file, metadata={FORMAT_KEY: str(FORMAT)})


def write_pieces(pieces: Iterable[pl.DataFrame], path: Path) -> None:
    """One table from one or more pieces. If they are too large to hold at once, they wait in files."""
    with _system_errors(), replacing(path) as partial, TemporaryDirectory(PARTIAL, ".", path.parent) as folder:
        files: list[Path] = []
        held, size = list[pl.DataFrame](), 0.0
        for piece in pieces:
            if size > _MOST_BYTES_HELD:
                files.append(Path(folder, str(len(files))))
                pl.concat(held).write_parquet(files[-1], compression="lz4", statistics=False)
                held, size = [], 0
            held.append(piece)
            size += piece.estimated_size() + _BYTES_A_CELL * piece.height * piece.width
        earlier = [pl.scan_parquet(files, glob=False, hive_partitioning=False)] if files else []
        with partial.open("wb") as file:
            pl.concat([*earlier, pl.concat(held).lazy()]).sink_parquet(file, metadata={FORMAT_KEY: str(FORMAT)})


def table_format(path: Path) -> int | None:
    """The format version of a Parquet file, or None if another program wrote it."""
    try:
        with Path(path).open("rb") as file:
            found = pl.read_parquet_metadata(file).get(FORMAT_KEY, "")
        return int(found) if found.isdecimal() else None
    except FileNotFoundError:
        raise InputError(f"{path} is missing, so this is not the results folder of a finished run.") from None
    except _UNREADABLE as error:
        raise InputError(f"{path} cannot be read ({error}). {_REMEDY}") from None


def scan_table(path: Path) -> pl.LazyFrame:
    found = table_format(path)
    if found is None:
        raise InputError(f"{path} was not written by sparefront: it has no format version.")
    refuse_newer(path, found)
    return pl.scan_parquet(Path(path).absolute(), glob=False, hive_partitioning=False)


def read_table(path: Path) -> pl.DataFrame:
    table = scan_table(path)
    try:
        return table.collect()
    except _UNREADABLE as error:
        raise InputError(f"{path} cannot be read ({error}). {_REMEDY}") from None


def write_study(study: Study, results: Path) -> None:
    """The checked tables, absent ones as empty, and every setting."""
    for name in SCHEMAS:
        write_table(study.tables[name], results / "tables" / f"{name}.parquet")
    settings = yaml.safe_dump(study.settings.model_dump(mode="json"), sort_keys=False, allow_unicode=True)
    write_bytes(settings.encode(), results / SETTINGS)


def read_study(results: Path) -> Study:
    paths = {name: results / "tables" / f"{name}.parquet" for name in SCHEMAS}
    tables = {name: read_table(path) for name, path in paths.items() if name in _ALWAYS_STORED or path.exists()}
    try:
        settings = Settings.model_validate(yaml.safe_load((results / SETTINGS).read_bytes()))
    except (OSError, ValueError, yaml.YAMLError):
        raise InputError(f"{results / SETTINGS} is missing or damaged. {_REMEDY}") from None
    return build_study(tables, settings)
