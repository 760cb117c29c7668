"""Files that appear whole or not at all, and locks on files."""

import errno
import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PARTIAL = ".sparefront-partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        yield partial
        _rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _rename(partial: Path, path: Path) -> None:
    """On Windows a virus scanner may hold a new file for a moment."""
    for seconds in (0.05, 0.2, 1) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(seconds)
    partial.replace(path)


def write_bytes(content: bytes, path: Path) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


def write_sealed(content: bytes, path: Path) -> None:
    """With a hash in front, so that `read_sealed` can tell whether it is whole."""
    write_bytes(hashlib.sha256(content).digest() + content, path)


def read_sealed(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    sealed, size = path.read_bytes() if path.exists() else b"", hashlib.sha256().digest_size
    return sealed[size:] if sealed[:size] == hashlib.sha256(sealed[size:]).digest() else None


def try_to_lock(descriptor: int) -> bool:
    """False if another process holds the open file's lock. Raises OSError on a drive that has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise
    return True
