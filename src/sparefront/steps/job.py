"""What every job has around its work: a log, a receipt for its files, and a way to tell the user how it is going."""

import errno
import os
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from sparefront.errors import InputError
from sparefront.runner.layout import CHECKED, FLOWS, LOGS
from sparefront.runner.orphans import exit_when, follow_parent
from sparefront.runner.receipts import Receipt, file_hash
from sparefront.runner.request import Request

if TYPE_CHECKING:
    from sparefront.model.study import Study

NEWS = "[sparefront] "  # marks the lines for the user among those of Snakemake
FAILURE = "Error: "
NO_ROOM = "There is no room on the disk. Free some, and the same command will carry on."

_PROGRESS_SECONDS = 15
_FULL = [os.strerror(code) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)]


@dataclass
class Job:
    name: str
    results: Path
    threads: int
    request: Request
    terminal: int  # the descriptor that standard error had before the log took its place
    last_news: float = field(default_factory=time.monotonic)
    at_end: ExitStack = field(default_factory=ExitStack)

    @property
    def key(self) -> str:
        return self.request.key_of(self.name)

    def study(self) -> "Study":
        from sparefront.tables.store import read_study

        return read_study(self.results)

    def save_figures(self) -> None:
        """From here on, the job keeps each family's figures for its next run."""
        from sparefront.tables.saved import saving_in

        self.at_end.enter_context(saving_in(self.results / FLOWS / self.name, self.request.code))

    def use_device(self) -> None:
        """Call this before evaluating plans."""
        from sparefront.runner.devices import kernel_cache
        from sparefront.simulation.device import use_device

        self.save_figures()
        device = use_device(self.request.device, self.threads, kernel_cache())
        print(f"Device: {device}. Threads: {self.threads}.", flush=True)

    def say(self, news: str) -> None:
        self.last_news = time.monotonic()
        with suppress(OSError):
            os.write(self.terminal, f"{news_line(self.request, news)}\n".encode())
            print(news, flush=True)

    def progress(self, news: str) -> None:
        """Says it only if the job has been silent for a while."""
        if time.monotonic() - self.last_news > _PROGRESS_SECONDS:
            self.say(news)


def news_line(request: Request, news: str) -> str:
    return f"{NEWS}{request.label}: {news}" if request.label else NEWS + news


def is_full_disk(message: str) -> bool:
    return any(phrase in message for phrase in _FULL)


@contextmanager
def running(log: Path, outputs: Sequence[Path], threads: int) -> Iterator[Job]:
    """The log's place gives the results folder, and its name the job's. An error ends the process with one line."""
    follow_parent()
    log = Path(os.path.normpath(log.absolute()))
    results = log.parents[len(Path(LOGS).parts)]
    job = Job(log.stem, results, threads, Request.read(results), os.dup(sys.stderr.fileno()))
    # A cluster's jobs outlive the run that submitted them, and may find that the study has changed.
    if job.name != "tables" and not (results / CHECKED).exists():
        sys.exit(f"{job.name}: the study in {results} has changed since this job was submitted.")
    exit_when(lambda: _is_superseded(job))

    names = [Path(os.path.relpath(path, results)).as_posix() for path in outputs]
    names = [name for name in names if name != CHECKED]  # it comes and goes with the inputs
    receipt = Receipt(job.name, job.key, dict.fromkeys(names))
    try:
        with log.open("wb") as file:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(file.fileno(), stream.fileno())
        receipt.write(results)
        with job.at_end:
            yield job
        Receipt(job.name, job.key, {name: file_hash(results / name) for name in names}).write(results)
    except KeyboardInterrupt:
        sys.exit(1)
    except Exception as error:
        with suppress(OSError):
            receipt.withdraw(results)
            traceback.print_exc()
        job.say(FAILURE + _explained(error, job, log))
        sys.exit(1)


def _is_superseded(job: Job) -> bool:
    try:
        return Request.read(job.results).key_of(job.name) != job.key
    except OSError:
        return False


def _explained(error: Exception, job: Job, log: Path) -> str:
    cause = " ".join(str(error).split())
    if isinstance(error, InputError):
        return cause
    if is_full_disk(cause):
        return NO_ROOM
    return f"The step '{job.name}' failed with {type(error).__name__}: {cause}. Its log is {log}"
