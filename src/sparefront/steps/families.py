"""The jobs of the families method. Each family's result is a file of its own: its checkpoint, and what reruns reuse."""

from contextlib import suppress
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.runner.layout import FAMILIES
from sparefront.runner.provenance import hash_of
from sparefront.search.families import FamilyTask, choose_designs, combine_families, family_tasks, search_family
from sparefront.simulation.cores import use_threads
from sparefront.steps.batches import balance, read_batches, write_batches
from sparefront.steps.job import Job
from sparefront.steps.packed import write_packed
from sparefront.tables.atomic import write_bytes
from sparefront.tables.store import read_table, write_table


def plan_batches(job: Job, designs_path: Path, batches: Path) -> None:
    study = job.study()
    job.save_figures()
    use_threads(job.threads)
    job.say(f"Choosing the networks{' and the places of resources' if study.needs.any() else ''} to search.")
    designs = choose_designs(study)
    write_table(designs, designs_path)

    tasks = family_tasks(study, designs)
    for unneeded in set((job.results / FAMILIES).glob("*")) - {_cache_file(job, task) for task in tasks}:
        unneeded.unlink()
    missing = [task for task in tasks if _cached(job, task) is None]
    write_batches(balance({task.key: task.weight for task in missing}, job.request.slots), batches)
    families, searched = len({task.family for task in tasks}), len({task.family for task in missing})
    reused = f" Reused: {families - searched} of {families} families." if searched < families else ""
    job.say(f"Families to search: {searched}.{reused}")


def search_batch(job: Job, number: int, designs: Path, batches: Path, done: Path) -> None:
    job.use_device()
    tasks = {task.key: task for task in family_tasks(job.study(), read_table(designs))}
    every_batch = read_batches(batches)
    keys = every_batch[number - 1].keys
    left = [key for key in keys if _cached(job, tasks[key]) is None]
    title = f"Families, batch {number} of {len(every_batch)}"
    if len(left) < len(keys):
        job.say(f"{title}: reused {len(keys) - len(left)} of {len(keys)} searches.")
    for count, key in enumerate(left, len(keys) - len(left) + 1):
        write_table(search_family(tasks[key]), _cache_file(job, tasks[key]))
        job.progress(f"{title}: {count} of {len(keys)} searches done.")
    write_bytes("\n".join(keys).encode(), done)
    job.say(f"{title} is done.")


def combine(job: Job, designs_path: Path, found: Path) -> None:
    study, designs = job.study(), read_table(designs_path)
    results = {}
    for task in family_tasks(study, designs):
        if (result := _cached(job, task)) is None:
            job.say(f"The saved search of family {task.family} is damaged or missing: searching it again.")
            job.use_device()
            write_table(result := search_family(task), _cache_file(job, task))
        results[task.key] = result
    write_packed(combine_families(study, designs, results), found)


def _cache_file(job: Job, task: FamilyTask) -> Path:
    return job.results / FAMILIES / f"{hash_of(task.key, job.request.code)}.parquet"


def _cached(job: Job, task: FamilyTask) -> pl.DataFrame | None:
    with suppress(InputError):
        return read_table(_cache_file(job, task))
    return None
