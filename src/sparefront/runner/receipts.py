"""Each job's record of the files that it wrote. Receipts tell our files from the user's, and whole from damaged."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PureWindowsPath

from sparefront.steps.outputs import PRIVATE
from sparefront.tables.atomic import write_bytes

_RECEIPTS = f"{PRIVATE}/receipts"


@dataclass(frozen=True)
class Receipt:
    job: str
    key: str
    files: dict[str, str | None]  # hashes by path within the results folder; None until the job has finished

    def path(self, results: Path) -> Path:
        return results / _RECEIPTS / f"{self.job}.json"

    def write(self, results: Path) -> None:
        write_bytes(json.dumps(asdict(self), indent=1).encode(), self.path(results))


def read_receipts(results: Path, job: str = "*") -> list[Receipt]:
    """Those that can be read, and that name nothing outside the folder."""
    receipts = []
    for path in sorted((results / _RECEIPTS).glob(f"{job}.json")):
        with suppress(ValueError, TypeError):
            receipt = Receipt(**json.loads(path.read_bytes()))
            names = map(PureWindowsPath, receipt.files)  # which knows the separators and roots of every system
            if receipt.job == path.stem and not any(name.anchor or ".." in name.parts for name in names):
                receipts.append(receipt)
    return receipts


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
