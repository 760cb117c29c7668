"""Files that appear whole or not at all."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".sparefront-partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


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
