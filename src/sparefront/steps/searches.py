"""The jobs that search all parts at once: one run of the paper's method, and the exhaustive search."""

import time
from pathlib import Path

from sparefront.runner.layout import CHECKPOINTS
from sparefront.search.exhaustive import exhaustive_front
from sparefront.search.paper import PaperSearch
from sparefront.steps.job import Job
from sparefront.steps.packed import write_packed
from sparefront.tables.atomic import read_sealed, write_sealed
from sparefront.tables.failures import read_failures
from sparefront.tables.store import read_table, write_table

_CHECKPOINT_SECONDS = 5


def search_paper_run(job: Job, run: int, scenarios: Path, last_generation: Path, history: Path) -> None:
    study = job.study()
    job.use_device()
    search = PaperSearch(study, read_failures(study, read_table(scenarios)), run)
    generations = study.settings.paper.generations
    checkpoint = job.results / CHECKPOINTS / f"{job.name}.{job.key}"
    if saved := read_sealed(checkpoint):
        state = search.restore(saved)
        job.say(f"Paper run {run} carries on from its checkpoint at generation {state.generation} of {generations}.")
    else:
        state = search.start()

    saved_at = time.monotonic()
    while not search.done(state):
        state = search.step(state)
        if search.done(state) or time.monotonic() - saved_at > _CHECKPOINT_SECONDS:
            write_sealed(search.save(state), checkpoint)
            saved_at = time.monotonic()
        job.progress(f"Paper run {run}: generation {state.generation} of {generations}.")

    plans, cost, downtime = search.last_generation(state)
    write_packed(plans, last_generation, cost=cost, downtime=downtime)
    write_table(search.history(state), history)
    job.say(f"Paper run {run} of {job.request.runs} is done.")


def search_exhaustively(job: Job, scenarios: Path, found: Path) -> None:
    study = job.study()
    job.use_device()
    job.say("Trying every plan.")
    write_packed(exhaustive_front(study, read_failures(study, read_table(scenarios))), found)
