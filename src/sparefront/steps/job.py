"""What a step is given. `Job(folder)` is enough to call one by hand, on a folder that holds the study's tables."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl

from sparefront.model.study import Study
from sparefront.native.cache import kernel_cache
from sparefront.shares import tell_share
from sparefront.tables.saved import Store
from sparefront.tables.store import read_study, read_table, write_table

_PROGRESS_SECONDS = 15


@dataclass
class Job:
    results: Path
    key: str = ""  # a hash of all that the job's outputs depend on
    run: int = 0  # which run of the paper's method, from 1
    threads: int = 1
    device: Literal["cpu", "gpu"] | None = None  # None leaves the process's device as it is
    store: Store = field(default_factory=Store)  # what this job saved when it last ran; `saved` uses it too
    tell: Callable[[str], None] = print
    tell_reused: Callable[[float], None] = lambda share: None  # of the families, for the progress bar
    _study: Study | None = None
    _beside: list[Future[None]] = field(default_factory=list)
    _last_news: float = field(default_factory=time.monotonic)

    def study(self) -> Study:
        self._study = self._study or read_study(self.results)
        return self._study

    def read(self, name: str) -> pl.DataFrame:
        """A table of the results folder, by its path there."""
        return read_table(self.results / name)

    def write(self, name: str, table: pl.DataFrame) -> None:
        """`steps/outputs.py` must name it."""
        write_table(table, self.results / name)

    def meanwhile(self, work: Callable[[], None]) -> None:
        """Does it beside the steps if the job has a second thread, and otherwise now. No step may need its result."""
        if self.threads == 1:
            work()
        else:
            pool = ThreadPoolExecutor(1)
            self._beside.append(pool.submit(work))
            pool.shutdown(wait=False)

    def finish(self) -> None:
        """Waits for what goes on `meanwhile`."""
        while self._beside:
            self._beside.pop().result()

    def use_device(self) -> None:
        """Call this before evaluating a population. It loads JAX."""
        if self.device:
            from sparefront.simulation.choice import take_device
            from sparefront.simulation.device import use_device

            take_device(use_device(self.device, self.threads, kernel_cache()), self.threads)

    def say(self, news: str) -> None:
        """A line for the user."""
        self._last_news = time.monotonic()
        self.tell(news)

    def progress(self, news: str, share: float | None = None) -> None:
        """Says it only if the job has been silent for a while. The share of the job that is done moves the bar."""
        if share is not None:
            tell_share(share)
        if time.monotonic() - self._last_news > _PROGRESS_SECONDS:
            self.say(news)
