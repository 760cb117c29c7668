"""What the user sees of a run: one progress bar on a terminal, and the jobs' few plain lines in a log."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Column

from sparefront.runner.news import NEWS, PROGRESS
from sparefront.runner.request import Request

# By rule, a job's rough seconds on two cores: so many, and so many more for every 1,000 parts x sites.
# Only their ratios matter, since the pace is taken from the run itself.
_SECONDS = {
    "tables": (2, 0),
    "scenarios": (1, 0.05),
    "families": (6, 3),
    "paper_run": (2, 8),
    "exhaustive": (10, 0),
    "validate_front": (3, 1),
    "figures": (3, 0.1),
    "documents": (2, 0.2),
}
_OTHER_SECONDS = 1.5, 0.3
_LEAST_DONE = 0.05  # before which no time is given


def weights(request: Request) -> dict[str, float]:
    """By job, for those that have to run."""
    jobs = (job for job in request.work.jobs() if job not in request.reused)
    seconds = {job: _SECONDS.get(job.partition("-")[0], _OTHER_SECONDS) for job in jobs}
    return {job: fixed + growing * request.size / 1000 for job, (fixed, growing) in seconds.items()}


def share_done(weights: Mapping[str, float], done: Mapping[str, float]) -> float:
    """`done` is the share of each job that has reported one."""
    return sum(weight * done.get(job, 0) for job, weight in weights.items()) / (sum(weights.values()) or 1)


def time_left(elapsed: float, share: float) -> str:
    return f"{timedelta(seconds=round(elapsed * (1 - share) / share))} left" if share >= _LEAST_DONE else ""


@contextmanager
def showing(weights: Mapping[str, float], verbose: bool) -> Iterator[Callable[[str], None]]:
    """A function to call with each line that Snakemake prints. With `verbose`, it shows them all."""
    console, started, done = Console(stderr=True), time.monotonic(), {}
    has_bar = console.is_terminal and not verbose
    doing = TextColumn("{task.description}", markup=False, table_column=Column(width=48, no_wrap=True))
    columns = doing, BarColumn(16), TextColumn("{task.fields[left]}")
    with Progress(*columns, console=console, transient=True, disable=not has_bar) as bar:
        task = bar.add_task("Starting.", total=1, left="")

        def show(line: str) -> None:
            if line.startswith(PROGRESS):
                job, share = line.removeprefix(PROGRESS).split()
                done[job] = float(share)
                whole = share_done(weights, done)
                bar.update(task, completed=whole, left=time_left(time.monotonic() - started, whole))
            elif line.startswith(NEWS) and has_bar and "Reused" not in line:
                bar.update(task, description=line.removeprefix(NEWS))
            elif line.startswith(NEWS) or verbose:
                console.out(line.removeprefix(NEWS), highlight=False)
            elif line.startswith("Nothing to be done"):
                console.out("The results are up to date.", highlight=False)

        yield show
