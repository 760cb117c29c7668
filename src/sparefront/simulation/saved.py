"""Keeps families' figures on disk, so that a rerun simulates only the families whose data or plans have changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.units import Reals
from sparefront.tables.store import read_table, write_table

# Figures are kept only if working them out takes much longer than reading them.
_LEAST_REMOVALS = 1000
_VALUES_A_REMOVAL = 30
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


def saved(key: Callable[[str], str], removals: float, work: Callable[[], Reals]) -> Reals:
    """What `work` gives, flattened. `key` hashes all that it depends on, together with the package's version."""
    if not _open or removals < _LEAST_REMOVALS:
        return work().ravel()
    path = _open[-1].path / f"{key(_open[-1].version)}.parquet"
    _open[-1].used.add(path)
    with suppress(InputError):
        return read_table(path)["value"].to_numpy()
    values = work().ravel()
    if len(values) <= min(_VALUES_A_REMOVAL * removals, _MOST_VALUES):
        write_table(pl.DataFrame({"value": values}), path)
    return values
