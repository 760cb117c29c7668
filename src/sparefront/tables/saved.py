"""The store of work that is finer than a job: families' searches, their tallies, and checkpoints.

A value lies under a hash of all that it depends on, so it is never stale, and at worst it is missing. Each job has one
SQLite file, which no other process touches. A value that is damaged counts as missing.
"""

import io
import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

import numpy as np
import polars as pl

from sparefront.model.units import Reals

_Item = TypeVar("_Item")

_MOST_VALUES = 1_000_000
_FEW_VALUES = 500  # not worth compressing
_PLAIN = b"float64 "  # starts values that are not compressed
# A crash of the machine may lose values, which only costs time. So nothing waits for the disk.
_SETUP = """
    PRAGMA auto_vacuum = FULL;
    PRAGMA synchronous = OFF;
    CREATE TABLE IF NOT EXISTS saved (key TEXT PRIMARY KEY, checksum INTEGER, value BLOB);
"""


class Store:
    """`version` is a hash of the code and the settings, and is part of every key. Without a path, it keeps nothing."""

    def __init__(self, path: Path | None = None, version: str = "") -> None:
        self.version, self._path = version, path
        self._connection: sqlite3.Connection | None = None
        self._used: set[str] = set()
        self._lock = threading.Lock()

    def has(self, key: str) -> bool:
        return bool(self._execute("SELECT 1 FROM saved WHERE key = ?", self.version + key))

    def get(self, key: str) -> bytes | None:
        self._used.add(self.version + key)
        return next(self._sound("key = ?", self.version + key), None)

    def put(self, key: str, value: bytes) -> None:
        self._used.add(self.version + key)
        self._execute("REPLACE INTO saved VALUES (?, ?, ?)", self.version + key, zlib.crc32(value), value)

    def get_table(self, key: str) -> pl.DataFrame | None:
        return None if (value := self.get(key)) is None else pl.read_ipc_stream(io.BytesIO(value))

    def put_table(self, key: str, table: pl.DataFrame) -> None:
        self.put(key, table.write_ipc_stream(None, compression="zstd").getvalue())

    def get_values(self, key: str) -> Reals | None:
        return None if (value := self.get(key)) is None else _decoded(value)

    def values_from(self, start: str) -> Iterator[Reals]:
        """Those of the hexadecimal keys that start so. Reading them does not keep them from `drop_unused`."""
        return map(_decoded, self._sound("key BETWEEN ? AND ?", self.version + start, f"{self.version}{start}g"))

    def put_values(self, key: str, values: Reals) -> None:
        if len(values) <= _FEW_VALUES:
            self.put(key, _PLAIN + values.astype("<f8").tobytes())
        else:
            self.put_table(key, pl.DataFrame({"value": values}))

    def drop_unused(self) -> None:
        if self._path and self._path.exists():
            for key in {key for (key,) in self._execute("SELECT key FROM saved")} - self._used:
                self._execute("DELETE FROM saved WHERE key = ?", key)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _sound(self, condition: str, *keys: str) -> Iterator[bytes]:
        rows = self._execute(f"SELECT checksum, value FROM saved WHERE {condition}", *keys)
        return (value for checksum, value in rows if checksum == zlib.crc32(value))

    def _execute(self, statement: str, *values: object) -> list[tuple]:
        if self._path is None:
            return []
        with self._lock:
            try:
                if self._connection is None:
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                    # Some shared drives have no locks, and the results folder has its own.
                    uri = f"file:{quote(str(self._path.absolute()), safe='')}?nolock=1"
                    self._connection = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
                    self._connection.executescript(_SETUP)
                return self._connection.execute(statement, values).fetchall()
            except sqlite3.OperationalError:  # such as a full disk, which the job's own files will meet and report
                self.close()
            except sqlite3.DatabaseError:
                self.close()
                with suppress(OSError):
                    self._path.unlink()
        return []


def _decoded(value: bytes) -> Reals:
    if value.startswith(_PLAIN):
        return np.frombuffer(value, "<f8", offset=len(_PLAIN))
    return pl.read_ipc_stream(io.BytesIO(value))["value"].to_numpy()


_open: list[Store] = []


@contextmanager
def saving_in(path: Path, version: str) -> Iterator[Store]:
    """Within this, `saved` uses the store in this file. If all goes well, what was not asked for is then deleted."""
    _open.append(store := Store(path, version))
    try:
        yield store
        store.drop_unused()
    finally:
        _open.pop().close()


def saved(key: Callable[[str], str], work: Callable[[], Reals]) -> Reals:
    """What `work` gives, flattened. `key` hashes all that it depends on, together with the store's version."""
    return next(all_saved([work], [key(_open[-1].version) if _open else ""], lambda works: (own() for own in works)))


def saved_from(start: str) -> Iterator[Reals]:
    """All that `all_saved` has under keys that start so."""
    return _open[-1].values_from(start) if _open else iter(())


def all_saved(
    items: Sequence[_Item], keys: Sequence[str], work: Callable[[list[_Item]], Iterator[Reals]]
) -> Iterator[Reals]:
    """Each item's values, flattened. `work` gives those of the items that are not saved, in order.

    A key is a hash of all that the values depend on.
    """
    store = _open[-1] if _open else Store()
    is_saved = [store.has(key) for key in keys]
    missing = work([item for item, own in zip(items, is_saved, strict=True) if not own])
    for item, key, was_saved in zip(items, keys, is_saved, strict=True):
        if not was_saved or (values := store.get_values(key)) is None:
            values = next(work([item]) if was_saved else missing).ravel()
            if _open and len(values) <= _MOST_VALUES:
                store.put_values(key, values)
        yield values
