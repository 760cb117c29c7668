"""What the jobs of one study are to do. It is settled before the first of them starts, so that edits made to the
study meanwhile cannot reach some jobs and miss others."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from sparefront.runner.layout import REQUEST
from sparefront.runner.receipts import read_receipts
from sparefront.tables.atomic import write_bytes

_CLUSTER_SLOTS = 16


@dataclass(frozen=True)
class Request:
    label: str  # names the study in messages; empty if it is the only one
    key: str  # hash of all the inputs and the code
    narrow_keys: dict[str, str]  # by step: hash of only what it uses
    code: str  # hash of the code
    methods: list[str]
    runs: int  # of the paper's method; 0 if it is not among the methods
    device: Literal["cpu", "gpu"]
    cores: int  # the most that one job may take
    cluster: bool
    size: int  # parts x sites

    def key_of(self, job: str) -> str:
        """A job is named after its step, such as paper-007."""
        return self.narrow_keys.get(job.partition("-")[0], self.key)

    @property
    def slots(self) -> int:
        """How many jobs are expected to run side by side."""
        if self.cluster:
            return _CLUSTER_SLOTS
        return 1 if self.device == "gpu" else self.cores

    @property
    def shares_cores(self) -> bool:
        """False if a job has its cores to itself: on a cluster, or while it has its turn on the GPU."""
        return not self.cluster and self.device == "cpu"

    @property
    def run_names(self) -> list[str]:
        return [f"{run:03}" for run in range(1, self.runs + 1)]

    def reusable_jobs(self, results: Path) -> set[str]:
        """Those whose files are there and up to date, in a folder that has been audited."""
        return {
            receipt.job
            for receipt in read_receipts(results)
            if receipt.key == self.key_of(receipt.job) and all((results / name).exists() for name in receipt.files)
        }

    def runs_left(self, reusable: set[str]) -> int:
        return len({f"paper-{run}" for run in self.run_names} - reusable)

    def write(self, results: Path) -> None:
        content, path = json.dumps(asdict(self), indent=1).encode(), results / REQUEST
        if not path.exists() or path.read_bytes() != content:
            write_bytes(content, path)

    @staticmethod
    def read(results: Path) -> "Request":
        return Request(**json.loads((results / REQUEST).read_bytes()))
