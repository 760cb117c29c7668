"""The steps that search all parts at once: one run of the paper's method, and the exhaustive search."""

import time

from sparefront.search.exhaustive import exhaustive_front
from sparefront.search.paper import PaperSearch
from sparefront.steps.job import Job
from sparefront.steps.packed import write_packed
from sparefront.tables.failures import read_failures

_CHECKPOINT_SECONDS = 5


def search_paper_run(job: Job) -> None:
    study, run = job.study(), job.run
    job.use_device()
    search = PaperSearch(study, read_failures(study, job.read("scenarios.parquet")), run)
    generations = study.settings.paper.generations
    if checkpoint := job.store.get(job.key):
        state = search.restore(checkpoint)
        job.say(f"Paper run {run} carries on from its checkpoint at generation {state.generation} of {generations}.")
    else:
        state = search.start()

    saved_at = time.monotonic()
    while not search.done(state):
        state = search.step(state)
        if search.done(state) or time.monotonic() - saved_at > _CHECKPOINT_SECONDS:
            job.store.put(job.key, search.save(state))
            saved_at = time.monotonic()
        job.progress(
            f"Paper run {run}: generation {state.generation} of {generations}.", state.generation / generations
        )

    plans, cost, downtime = search.last_generation(state)
    write_packed(plans, job.results / f"runs/paper/{run:03}/last_generation.parquet", cost=cost, downtime=downtime)
    job.write(f"runs/paper/{run:03}/history.parquet", search.history(state))
    job.say(f"Paper run {run} of {study.settings.paper.runs} is done.")


def search_exhaustively(job: Job) -> None:
    study = job.study()
    job.use_device()
    job.say("Trying every plan.")
    front = exhaustive_front(study, read_failures(study, job.read("scenarios.parquet")))
    write_packed(front, job.results / "runs/exhaustive/found.parquet")
