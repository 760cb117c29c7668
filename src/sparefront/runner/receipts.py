"""Each job's record of what it wrote, and from which inputs.

Receipts tell the workflow's files from the user's, whole files from damaged ones, and fresh ones from stale ones.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from sparefront.errors import InputError
from sparefront.runner.layout import LOGS, RECEIPTS
from sparefront.tables.atomic import write_bytes
from sparefront.tables.findings import listed


@dataclass(frozen=True)
class Receipt:
    job: str
    key: str
    files: dict[str, str | None]  # hashes by path within the results folder; None until the job has finished

    def write(self, results: Path) -> None:
        write_bytes(json.dumps(asdict(self), indent=1).encode(), results / RECEIPTS / f"{self.job}.json")

    def withdraw(self, results: Path) -> None:
        """The files go first, so that none is ever left without its receipt."""
        for name in self.files:
            (results / name).unlink(missing_ok=True)
        (results / RECEIPTS / f"{self.job}.json").unlink(missing_ok=True)

    def discard(self, results: Path) -> None:
        """For a job that may never run again: its log and the folders that it leaves empty go too."""
        self.withdraw(results)
        (results / LOGS / f"{self.job}.log").unlink(missing_ok=True)
        for folder in (Path(name).parent for name in self.files if name.startswith("runs/")):
            for empty in (folder, *folder.parents[:-2]):
                with suppress(OSError):
                    (results / empty).rmdir()


def read_receipts(results: Path) -> list[Receipt]:
    """Those that can be read, and that name nothing outside the folder."""
    receipts = []
    for path in sorted((results / RECEIPTS).glob("*.json")):
        with suppress(ValueError, TypeError):
            receipt = Receipt(**json.loads(path.read_bytes()))
            names = [Path(name) for name in receipt.files]
            if receipt.job == path.stem and not any(name.is_absolute() or ".." in name.parts for name in names):
                receipts.append(receipt)
    return receipts


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refuse_foreign_files(results: Path, names: Iterable[str]) -> None:
    """Refuses if something that no job wrote lies where one of these files is to go."""
    ours = {name for receipt in read_receipts(results) for name in receipt.files}
    in_the_way = set()
    for name in set(names) - ours:
        if (results / name).exists() or (results / name).is_symlink():
            in_the_way.add(name)
        in_the_way |= {folder.as_posix() for folder in Path(name).parents if (results / folder).is_file()}
    if in_the_way:
        raise InputError(
            f"{results}: the run would overwrite {listed(sorted(in_the_way))}, which sparefront has no record of "
            "having written. Move what is named, or choose another results folder."
        )
