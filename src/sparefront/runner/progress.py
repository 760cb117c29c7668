"""What the user sees of a run: one progress bar on a terminal, and the jobs' few plain lines in a log."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, Task, TextColumn
from rich.table import Column
from rich.text import Text

from sparefront.runner.news import NEWS, PROGRESS, REUSED
from sparefront.runner.request import Request

# By rule, the share of its time that it saves for the families that an earlier run has done.
_SAVED = {"families": 0.97, "validate_front": 0.6, "assess_plans": 0.85, "unit_changes": 0.85}
_TRUST = 0.15  # the guesses count for as much as the pace over this share of the run


def weights(request: Request) -> dict[str, float]:
    """The guessed seconds of each job that has to run."""
    return {job: request.seconds[job.partition("-")[0]] for job in request.work.jobs() if job not in request.reused}


@dataclass
class Forecast:
    """Times are seconds from the start."""

    weights: Mapping[str, float]
    done: dict[str, float] = field(default_factory=dict)  # the share of each job that has told one
    reused: float = 0
    told_at: float = 0

    def tell(self, job: str, share: float, now: float) -> None:
        self.done[job], self.told_at = max(share, self.done.get(job, 0)), now

    @property
    def share(self) -> float:
        done, whole = self._seconds()
        return done / (whole or 1)

    def seconds_left(self, now: float) -> float:
        """Between two reports it counts down, but never to less than half of what was left at the last."""
        done, whole = self._seconds()
        # The pace so far, drawn towards that of the guesses as long as little is done: their weighted geometric mean.
        pace = (self.told_at / done) ** (done / (done + _TRUST * whole)) if done and self.told_at else 1
        left = (whole - done) * pace
        return max(left - (now - self.told_at), left / 2)

    def _seconds(self) -> tuple[float, float]:
        seconds = {job: weight * (1 - _SAVED.get(job, 0) * self.reused) for job, weight in self.weights.items()}
        return sum(own * self.done.get(job, 0) for job, own in seconds.items()), sum(seconds.values())


class _TimeLeft(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(f"{timedelta(seconds=math.ceil(task.fields['forecast'].seconds_left(task.elapsed or 0)))} left")


@contextmanager
def showing(weights: Mapping[str, float], verbose: bool) -> Iterator[Callable[[str], None]]:
    """A function to call with each line that Snakemake prints. With `verbose`, it shows them all."""
    console, forecast = Console(stderr=True), Forecast(weights)
    has_bar = console.is_terminal and not verbose
    doing = TextColumn("{task.description}", markup=False, table_column=Column(width=48, no_wrap=True))
    columns = doing, BarColumn(16), _TimeLeft()
    with Progress(*columns, console=console, transient=True, disable=not has_bar, refresh_per_second=4) as bar:
        task = bar.add_task("Starting.", total=1, forecast=forecast)

        def show(line: str) -> None:
            if line.startswith(PROGRESS):
                job, share = line.removeprefix(PROGRESS).split()
                forecast.tell(job, float(share), bar.tasks[0].elapsed or 0)
                bar.update(task, completed=forecast.share)
            elif line.startswith(REUSED):
                forecast.reused = float(line.removeprefix(REUSED))
            elif line.startswith(NEWS) and has_bar and "Reused" not in line:
                bar.update(task, description=line.removeprefix(NEWS))
            elif line.startswith(NEWS) or verbose:
                console.out(line.removeprefix(NEWS), highlight=False)
            elif line.startswith("Nothing to be done"):
                console.out("The results are up to date.", highlight=False)

        yield show
