"""What an earlier run left in a results folder: which of it is whole, which damaged, and which the user's by now."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

from sparefront.errors import InputError
from sparefront.runner.layout import PRIVATE, PROVENANCE, WORK
from sparefront.runner.receipts import file_hash, read_receipts
from sparefront.tables.atomic import PARTIAL
from sparefront.tables.findings import listed
from sparefront.tables.store import FORMAT, refuse_newer, table_format

_PARQUET_START = b"PAR1"


def audit(results: Path) -> None:
    """Deletes the files that are damaged or whose job did not finish, so that they are made again.

    A file that the user has changed is refused, before anything is deleted.
    """
    refuse_newer(results / PROVENANCE, _recorded_format(results))
    receipts = read_receipts(results)
    found = {name: _hash_if_there(results / name) for receipt in receipts for name in receipt.files}
    edited = [
        name
        for receipt in receipts
        for name, written in receipt.files.items()
        if written and found[name] not in (None, written) and not _is_damaged(results, name)
    ]
    if edited:
        raise InputError(
            f"{results}: {listed(edited)} changed after sparefront wrote it, and a run would overwrite the changes. "
            "Move or delete what is named, and it will be made again."
        )

    vouched = set()
    for receipt in receipts:
        if None in receipt.files.values():
            receipt.withdraw(results)
        for name, written in receipt.files.items():
            if written and found[name] == written:
                vouched.add(results / name)
            else:
                (results / name).unlink(missing_ok=True)
    for path in set((results / WORK).glob("*")) - vouched:
        _delete(path)
    for folder in {(results / name).parent for name in found}:
        for path in folder.glob(f".*{PARTIAL}"):
            _delete(path)
    for path in list((results / PRIVATE).rglob(f".*{PARTIAL}")):
        _delete(path)


def _hash_if_there(path: Path) -> str | None:
    if path.is_symlink() or path.is_dir():
        return "not a plain file"
    return file_hash(path) if path.exists() else None


def _is_damaged(results: Path, name: str) -> bool:
    """True if it is what is left of our file, and not something that the user saved in its place."""
    path = results / name
    if path.is_symlink() or path.is_dir():
        return False
    if name.startswith(PRIVATE) or path.stat().st_size == 0:
        return True
    with path.open("rb") as file:
        if not _PARQUET_START.startswith(file.read(len(_PARQUET_START))):
            return False
    try:
        found = table_format(path)
    except InputError:
        return True
    refuse_newer(path, found or FORMAT)
    return found is not None


def _recorded_format(results: Path) -> int:
    with suppress(OSError, ValueError, TypeError, KeyError):
        return int(json.loads((results / PROVENANCE).read_bytes())["format"])
    return FORMAT


def _delete(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
