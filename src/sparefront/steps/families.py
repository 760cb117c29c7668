"""The families method. Each search is saved as it ends: that is its checkpoint, and what a rerun reuses."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import polars as pl

from sparefront.demand.steady import steady
from sparefront.search.families import FamilyTask, choose_designs, combine_families, family_tasks, search_family
from sparefront.search.operations.steering import steer, without_operations
from sparefront.shares import listening, stretch, tell_share
from sparefront.simulation.choice import take_device
from sparefront.simulation.cores import use_threads
from sparefront.steps.job import Job
from sparefront.steps.packed import write_packed
from sparefront.steps.processes import in_processes

_DOMINANT_SHARE = 0.75  # of the work: the other tasks would end long before this one, so it gets every thread
_FEW_TASKS, _SECONDS_ALONE = 40, 1.0  # so few may be done before a helper has loaded, so none starts at once
# Searching so many parts takes about as long as choosing the networks, and twice as many as choosing the placements.
_PARTS_LIKE_DESIGNS = 400
_SHARE_BEFORE_STEERING = 0.15


def search_families(job: Job) -> None:
    study, searched = without_operations(job.study()), _SHARE_BEFORE_STEERING if job.study().policies else 1
    job.say(f"Choosing the networks{' and the places of resources' if study.needs.any() else ''} to search.")
    like_designs = _PARTS_LIKE_DESIGNS * (3 if study.needs.any() else 1)
    designed = searched * like_designs / (like_designs + max(len(study.spares), 600))
    with stretch(0, designed):
        designs = choose_designs(steady(study))
    with stretch(designed, (0.98 if len(study.sites) > 1 else 0.65) * searched):
        results = task_results(job, family_tasks(study, designs), is_main=True)
    found = combine_families(study, designs, results)
    if job.study().policies:
        job.say("Improving those plans for the fleet as it operates, with the simulator of events.")
    with stretch(searched, 1):
        found = steer(
            job.study(), found, lambda share: job.progress(f"Operations: {share:.0%} of the search is done.", share)
        )
    write_packed(found, job.results / "runs/families/found.parquet")


def task_results(job: Job, tasks: list[FamilyTask], is_main: bool = False) -> dict[str, pl.DataFrame]:
    """By each task's key: what an earlier run saved, or else what a search finds now.

    `is_main` says that they are the job's main work, whose progress the user is told.
    """
    results = {task.key: saved for task in tasks if (saved := job.store.get_table(task.key)) is not None}
    missing = sorted((task for task in tasks if task.key not in results), key=lambda task: -task.weight)
    if is_main:
        families, to_search = _count_families(tasks), _count_families(missing)
        reused = f" Reused: {families - to_search} of {families} families." if to_search < families else ""
        job.say(f"Families to search: {to_search}.{reused}")
        job.tell_reused(1 - to_search / max(families, 1))
    done, work = 0.0, sum(task.weight for task in missing)
    for task, result in _searched(job, missing):
        job.store.put_table(task.key, result)
        results[task.key] = result
        done += task.weight
        tell_share(done / work)
        if is_main:
            job.progress(f"Families: {len(results)} of {len(tasks)} searches done.")
    use_threads(job.threads)
    return results


def _searched(job: Job, tasks: list[FamilyTask]) -> Iterator[tuple[FamilyTask, pl.DataFrame]]:
    """`tasks` are heaviest first."""
    if not tasks:
        return
    heaviest = tasks[0].weight / sum(task.weight for task in tasks)
    processes = 1 if job.device == "gpu" or heaviest > _DOMINANT_SHARE else min(job.threads, len(tasks))
    device = job.device if job.device and any(task.simulates for task in tasks) else "cpu"
    prepare = partial(_use_hardware, device, job.threads // processes)
    if heaviest > _DOMINANT_SHARE:
        prepare()
        with stretch(0, heaviest):
            result = search_family(tasks[0])
        yield tasks[0], result
        tasks = tasks[1:]
    yield from in_processes(_silently, tasks, processes, prepare, 0 if len(tasks) > _FEW_TASKS else _SECONDS_ALONE)


def _silently(task: FamilyTask) -> pl.DataFrame:
    """Among many tasks, the bar counts only those that have ended."""
    with listening(lambda share: None):
        return search_family(task)


def _use_hardware(device: Literal["cpu", "gpu"], threads: int) -> None:
    use_threads(threads)
    take_device(device, threads)


def _count_families(tasks: list[FamilyTask]) -> int:
    return len({family for task in tasks for family in task.families})
