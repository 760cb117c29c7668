"""Sharing the families that have to be searched among jobs."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from sparefront.tables.atomic import write_bytes

_TASKS_A_BATCH = 150  # enough to make a job's start-up a small part of its time
_DOMINANT_SHARE = 0.75


@dataclass(frozen=True)
class Batch:
    keys: list[str]
    share: float  # of all the work

    def threads(self, cores: int) -> int:
        """The others would finish long before a dominant batch, and leave their cores idle."""
        return cores if self.share > _DOMINANT_SHARE else max(1, math.floor(cores * self.share + 1e-9))


def balance(weights: Mapping[str, float], slots: int) -> list[Batch]:
    """Each task, heaviest first, goes to the lightest batch. The batches fill the slots a whole number of times."""
    count = min(len(weights), slots * math.ceil(len(weights) / (slots * _TASKS_A_BATCH)))
    keys: list[list[str]] = [[] for _ in range(count)]
    loads = [0.0] * count
    for key in sorted(weights, key=lambda key: (-weights[key], key)):
        lightest = min(range(count), key=lambda batch: (loads[batch], len(keys[batch])))
        keys[lightest].append(key)
        loads[lightest] += weights[key]
    return [Batch(own, load / (sum(loads) or 1)) for own, load in zip(keys, loads, strict=True)]


def write_batches(batches: list[Batch], path: Path) -> None:
    write_bytes(json.dumps([asdict(batch) for batch in batches]).encode(), path)


def read_batches(path: Path) -> list[Batch]:
    return [Batch(**batch) for batch in json.loads(path.read_bytes())]
