"""Snakemake in a process of its own, and what the user needs of all that it prints.

The process starts before it has its arguments, so that it loads while the study is being read. They come down a pipe,
and the end of that pipe tells it that its parent has been killed.
"""

import gc
import json
import os
import pkgutil
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from sparefront.errors import NO_ROOM, InputError, RunError, is_full_disk
from sparefront.lifeline import lines_from_parent
from sparefront.runner.news import FAILURE, REFUSAL
from sparefront.runner.workers import Workers
from sparefront.simulation.cores import available_cores

if TYPE_CHECKING:
    from sparefront.runner.progress import Forecast

_LINES_KEPT = 30
_SECONDS_TO_CANCEL = 30
_LOCAL = "local"  # tells the process that no job will go to a cluster


def is_configured(options: Sequence[str]) -> bool:
    """Whether the user has told Snakemake anything."""
    return bool(options) or "SNAKEMAKE_PROFILE" in os.environ


class Waiting(NamedTuple):
    """What is started before the study is read."""

    snakemake: "subprocess.Popen[str]"
    workers: Workers


@contextmanager
def waiting_snakemake(cores: int | None, options: Sequence[str]) -> Iterator[Waiting]:
    """`options` are the user's own for Snakemake."""
    with (
        Workers(cores or available_cores()) as workers,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *[_LOCAL] * (not is_configured(options))],
            env=os.environ | workers.variables | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            yield Waiting(process, workers)
        finally:
            process.kill()


def run_snakemake(
    process: "subprocess.Popen[str]", arguments: Sequence[str], verbose: bool, forecast: "Forecast"
) -> None:
    try:
        with suppress(OSError):  # if it has died, its last lines will say why
            print(json.dumps(arguments), file=process.stdin, flush=True)
        lines = _relay(process.stderr or (), verbose, forecast)
    except BaseException:
        # An interrupt, unlike a kill, lets Snakemake cancel its jobs on a cluster. Windows has neither.
        if verbose and sys.platform != "win32":
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_CANCEL)
        raise
    if process.wait() == 0:
        return
    for line in lines:
        if line.startswith((REFUSAL, FAILURE)):
            raise (InputError if line.startswith(REFUSAL) else RunError)(line.partition(": ")[2])
    if is_full_disk(last_lines := "\n".join(lines)):
        raise RunError(NO_ROOM)
    told = "" if verbose else f" Its last lines were:\n{last_lines}"
    raise RunError(f"Snakemake stopped with status {process.returncode}. The same command will carry on.{told}")


def _relay(lines: Iterable[str], verbose: bool, forecast: "Forecast") -> list[str]:
    """Shows the progress. Returns the failures that were reported, and then the last lines."""
    from sparefront.runner.progress import showing

    failures: list[str] = []
    last: deque[str] = deque(maxlen=_LINES_KEPT)
    with showing(forecast, verbose) as show:
        for line in (line.rstrip("\n") for line in lines):
            if line.startswith((FAILURE, REFUSAL)):
                failures.append(line)
            else:
                show(line)
                last.append(line)
    return [*failures, *last]


def _hide_executors() -> None:
    """Snakemake loads every plugin that it finds. The one for SLURM brings pandas, which takes half a second."""
    modules = [own for own in pkgutil.iter_modules() if not own.name.startswith("snakemake_executor_plugin_")]
    listed = pkgutil.iter_modules
    pkgutil.iter_modules = lambda *path, **more: listed(*path, **more) if path or more else iter(modules)


def _main() -> None:
    lines = lines_from_parent()
    gc.set_threshold(200_000)
    if _LOCAL in sys.argv:
        _hide_executors()
    from snakemake.cli import get_argument_parser, main

    if lines.empty():  # the study is still being read, so there is time to load more
        get_argument_parser()
    if lines.empty():
        with suppress(ImportError):
            import_module("smart_open")
    try:
        main(json.loads(lines.get()))
    except SystemExit as stop:
        if not stop.code:
            sys.stdout.flush()
            os._exit(0)  # unloading Snakemake would take a quarter of a second
        raise


if __name__ == "__main__":
    _main()
