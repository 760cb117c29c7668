"""One of the `workers`: python -m sparefront.runner.worker ROLE [STUDY]. Between jobs, it loads what they need."""

import gc
import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import psutil

from sparefront.lifeline import lines_from_parent
from sparefront.runner.execution import execute, parsed, study_in
from sparefront.runner.workers import REPORTING, SEARCHING

_MOST_BYTES = 1_000_000_000  # a worker that holds more after a job ends, so that no later job starts with that
_MODULES = {
    SEARCHING: ["steps.families", "steps.merging", "steps.reporting", "analysis.level_choice", "report.page"],
    REPORTING: ["steps.scenarios", "steps.reporting", "report.figures"],
}


def _prepare_loops() -> None:
    """Where they have yet to be compiled, that goes on beside the start of the run."""
    from sparefront.metric.recursion import ADD_UNITS
    from sparefront.simulation.incremental.kernel import SIMULATE

    for loop in (SIMULATE, ADD_UNITS):
        threading.Thread(target=loop.prepare, daemon=True).start()


def _spare_work(role: str, folder: str = "") -> Iterator[None]:
    """Loads libraries, and reads the study in this folder. It pauses wherever a job may come between."""
    _prepare_loops()
    for module in _MODULES[role]:
        yield
        import_module(f"sparefront.{module}")
    if role == REPORTING:
        yield
        import_module("sparefront.report.figures").warm_up()
    if folder:
        from sparefront.simulation.groups import group_of, grouped_spares

        yield
        study = study_in(Path(folder))
        for spares in grouped_spares(study):
            yield
            group_of(study, spares)


def main() -> None:
    requests = lines_from_parent()
    answers, home = os.fdopen(os.dup(1), "w"), Path.cwd()
    os.dup2(2, 1)
    gc.set_threshold(200_000)  # loading the libraries makes many objects and no garbage

    def answer(message: object) -> None:
        answers.write(f"{json.dumps(message)}\n")
        answers.flush()

    spare_work = _spare_work(*sys.argv[1:])
    while True:
        with suppress(Exception):  # its end, or a fault that the job which meets it will report
            while requests.empty():
                next(spare_work)
        folder, *arguments = json.loads(requests.get())
        os.chdir(folder)
        status = execute(parsed(arguments), answer)
        os.chdir(home)
        answer([status, status == 0 and psutil.Process().memory_info().rss < _MOST_BYTES])


if __name__ == "__main__":
    main()
