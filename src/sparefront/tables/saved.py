"""Keeps families' figures on disk, so that a rerun works out only those whose data or plans have changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.units import Reals
from sparefront.tables.store import read_table, write_table

_MOST_VALUES = 5_000_000


@dataclass
class _Folder:
    path: Path
    version: str
    used: set[Path] = field(default_factory=set)


_open: list[_Folder] = []


@contextmanager
def saving_in(folder: Path, version: str) -> Iterator[None]:
    """Within this, `saved` uses the folder. What has not been asked for by the end is deleted."""
    _open.append(own := _Folder(folder, version))
    try:
        yield
    finally:
        _open.pop()
    for unused in set(folder.glob("*")) - own.used:
        unused.unlink()


def saved(key: Callable[[str], str], work: Callable[[], Reals], most_values: float = _MOST_VALUES) -> Reals:
    """What `work` gives, flattened. `key` hashes all that it depends on, together with the package's version."""
    if not _open or not most_values:
        return work().ravel()
    path = _open[-1].path / f"{key(_open[-1].version)}.parquet"
    _open[-1].used.add(path)
    with suppress(InputError):
        return read_table(path)["value"].to_numpy()
    values = work().ravel()
    if len(values) <= min(most_values, _MOST_VALUES):
        write_table(pl.DataFrame({"value": values}), path)
    return values
