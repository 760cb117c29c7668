"""One of the `workers`: python -m sparefront.runner.worker ROLE. While it has no job, it loads what jobs will need."""

import gc
import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module

import psutil

from sparefront.lifeline import lines_from_parent
from sparefront.runner.execution import execute, parsed
from sparefront.runner.workers import REPORTING

_MOST_BYTES = 1_000_000_000  # a worker that holds more after a job ends, so that no later job starts with that


def _prepare_loops() -> None:
    """Where they have yet to be compiled, that goes on beside the start of the run."""
    from sparefront.metric.recursion import ADD_UNITS
    from sparefront.simulation.incremental.kernel import SIMULATE

    for loop in (SIMULATE, ADD_UNITS):
        threading.Thread(target=loop.prepare, daemon=True).start()


def _loading(role: str) -> Iterator[None]:
    """Pauses wherever a job may come between."""
    _prepare_loops()
    steps = ["scenarios", "reporting"] if role == REPORTING else ["families", "merging", "reporting"]
    for module in steps:
        yield
        import_module(f"sparefront.steps.{module}")
    if role == REPORTING:
        for module in ("figures", "page", "sheets", "workbook"):
            yield
            import_module(f"sparefront.report.{module}")
        yield
        import_module("sparefront.report.figures").warm_up()


def main() -> None:
    jobs = lines_from_parent()
    answers, home = os.fdopen(os.dup(1), "w"), os.getcwd()  # noqa: PTH109
    os.dup2(2, 1)
    gc.set_threshold(200_000)  # loading the libraries makes many objects and no garbage

    def answer(message: object) -> None:
        answers.write(f"{json.dumps(message)}\n")
        answers.flush()

    loading = _loading(sys.argv[1])
    while True:
        with suppress(Exception):  # the job that needs it will report it
            while jobs.empty():
                next(loading)
        folder, *arguments = json.loads(jobs.get())
        os.chdir(folder)
        status = execute(parsed(arguments), answer)
        os.chdir(home)
        answer([status, status == 0 and psutil.Process().memory_info().rss < _MOST_BYTES])


if __name__ == "__main__":
    main()
