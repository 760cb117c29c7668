"""Keeping a results folder: nothing of the user's is ever lost, and nothing stale or damaged stays."""

import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sparefront.errors import InputError
from sparefront.runner.receipts import Receipt, file_hash, read_receipts
from sparefront.runner.request import Work
from sparefront.steps.outputs import OPTIONAL, PRIVATE, PROVENANCE
from sparefront.tables.atomic import PARTIAL
from sparefront.tables.findings import listed
from sparefront.tables.versions import FORMAT, refuse_newer

KEYS = f"{PRIVATE}/keys"  # an empty file for each key of the results that the folder holds or is getting
LOGS = f"{PRIVATE}/logs"
STORE = f"{PRIVATE}/store"
STAGED = f"{PRIVATE}/staged"  # the study as `sparefront run` checked it

_FORMER = ("checked", "checkpoints", "families", "flows")  # what the first release kept in PRIVATE
_PARQUET_START = b"PAR1"


def inspect(results: Path, work: Work) -> list[str]:
    """The damaged files. Refuses a folder of a newer format, or one where a run would overwrite the user's work."""
    refuse_newer(results / PROVENANCE, _recorded_format(results))
    written = {name: hashed for receipt in read_receipts(results) for name, hashed in receipt.files.items()}
    changed = [
        name for name, hashed in written.items() if hashed and _hash_if_there(results / name) not in ("", hashed)
    ]
    if edited := [name for name in changed if not _is_damaged(results, name)]:
        raise InputError(
            f"{results}: {listed(edited)} changed after sparefront wrote it, and a run would overwrite the changes. "
            "Move or delete what is named, and it will be made again."
        )
    in_the_way = set()
    for name in (name for name in work.outputs(optional=True) if name not in written and PRIVATE not in name):
        if (results / name).exists() or (results / name).is_symlink():
            in_the_way.add(name)
        in_the_way |= {folder.as_posix() for folder in Path(name).parents if (results / folder).is_file()}
    if in_the_way:
        raise InputError(
            f"{results}: the run would overwrite {listed(sorted(in_the_way))}, which sparefront has no record of "
            "having written. Move what is named, or choose another results folder."
        )
    return changed


def repair(results: Path, work: Work) -> list[str]:
    """Deletes what is damaged or unfinished, so that Snakemake makes it again. Returns the jobs that are up to date."""
    delete(results, inspect(results, work))
    optional, keys, fresh = {name for names in OPTIONAL.values() for name in names}, work.jobs(), []
    for receipt in read_receipts(results):
        missing = {name for name in receipt.files if not (results / name).exists()}
        if None in receipt.files.values() or missing & optional:  # Snakemake would not miss an optional file
            withdraw(results, [receipt])
        elif not missing and receipt.key == keys.get(receipt.job):
            fresh.append(receipt.job)
    for folder in {(results / name).parent for name in work.outputs()}:
        _remove(folder.glob(f".*{PARTIAL}"))
    _remove((results / PRIVATE).rglob(f".*{PARTIAL}"))
    return fresh


def guard(results: Path, work: Work) -> None:
    """`inspect`, for when Snakemake has already planned its jobs and it is too late to repair anything."""
    if damaged := inspect(results, work):
        raise InputError(f"{results}: {listed(damaged)} is damaged. Delete what is named, and it will be made again.")


def clear(results: Path, work: Work) -> None:
    """Deletes all that was made from other inputs, and what was kept for jobs that are no longer needed."""
    keys = work.jobs()
    withdraw(results, [receipt for receipt in read_receipts(results) if receipt.key != keys.get(receipt.job)])
    _remove(path for path in (results / KEYS).glob("*") if path.name.partition("-")[2] not in keys.values())
    _remove(path for path in (results / STORE).glob("*") if path.stem not in keys)
    _remove(path for path in (results / LOGS).glob("*") if path.stem not in (*keys, f"clear-{keys['tables']}"))
    _remove(results / PRIVATE / name for name in _FORMER)


def withdraw(results: Path, receipts: list[Receipt]) -> None:
    """The files go first, so that none is ever left without its receipt."""
    names = [name for receipt in receipts for name in receipt.files]
    delete(results, names)
    _remove(receipt.path(results) for receipt in receipts)
    for folder in {Path(name).parent for name in names if name.startswith("runs/")}:
        for empty in (folder, *folder.parents[:-2]):
            with suppress(OSError):
                (results / empty).rmdir()


def delete(results: Path, names: Iterable[str]) -> None:
    """All of these files or, if another program holds one open, none."""
    names = sorted(names, key=lambda name: not name.endswith(".xlsx"))  # the likeliest first, should one be opened now
    refuse_open_files(results, names)
    for name in names:
        try:
            (results / name).unlink(missing_ok=True)
        except PermissionError:
            raise _in_use(results, [name]) from None


def refuse_open_files(results: Path, names: Iterable[str]) -> None:
    """Windows will not delete a file that Excel has open. Nor will it rename it, even to the name that it has."""
    held = []
    for name in names:
        try:
            with suppress(FileNotFoundError, NotADirectoryError):
                (results / name).rename(results / name)
        except PermissionError:
            held.append(name)
    if held:
        raise _in_use(results, held)


def _in_use(results: Path, names: list[str]) -> InputError:
    return InputError(
        f"{results}: {listed(names)} cannot be replaced, probably because another program has it open. "
        "Close it, and run the same command again."
    )


def _hash_if_there(path: Path) -> str:
    if path.is_symlink() or path.is_dir():
        return "not a plain file"
    try:
        return file_hash(path) if path.exists() else ""
    except PermissionError:
        raise _in_use(path.parent, [path.name]) from None


def _is_damaged(results: Path, name: str) -> bool:
    """True if it is what is left of our file, and not something that the user saved in its place."""
    from sparefront.tables.store import table_format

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


def _remove(paths: Iterable[Path]) -> None:
    """For our own leftovers, which do no harm if they have to stay."""
    for path in list(paths):
        with suppress(OSError):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
