"""What the user sees of a run: one progress bar on a terminal, and the jobs' few plain lines in a log."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, Task, TextColumn
from rich.table import Column
from rich.text import Text

from sparefront.runner.news import NEWS, PROGRESS, REUSED
from sparefront.runner.request import Request

# By rule, the share of its time that it saves for the families that an earlier run has done.
_SAVED = {"families": 0.97, "validate_front": 0.73, "assess_plans": 0.93, "unit_changes": 0.9}
_USUALLY_REUSED, _SECONDS_TO_REUSE = 0.99, 3.5  # a rerun that has not said so by then reuses little
_TRUST, _TRUSTED_SECONDS = 0.15, 8.0  # the guesses weigh as much as the pace over this share, and so much more work
_LAP = 0.03  # the least share of the run over which a pace is measured
_BEFORE_KERNELS = {"families": 0.2, "validate_front": 0.2}  # by rule, the share that is done without them
_LEAST_LEFT = 0.6  # of what was left at the last report


def forecast_for(request: Request, compiling: Mapping[str, float], is_rerun: bool) -> "Forecast":
    jobs = (job for job in request.work.jobs() if job not in request.reused)
    return Forecast({job: request.seconds[_rule(job)] for job in jobs}, compiling, is_rerun)


def _rule(job: str) -> str:
    return job.partition("-")[0]


@dataclass
class Forecast:
    """Times are seconds from the start. A *pace* is the seconds that some work took, over those that were guessed."""

    weights: Mapping[str, float]  # the guessed seconds of each job that has to run
    compiling: Mapping[str, float] = field(default_factory=dict)  # by rule, those of waiting for a compiler
    is_rerun: bool = False
    reused: float | None = None  # the share of the families, once it is known
    done: dict[str, float] = field(default_factory=dict)  # the share of each job that has told one
    told_at: float = 0
    _laps: list[tuple[float, dict[str, float]]] = field(default_factory=lambda: [(0, {})])  # when, and `done` then

    def tell(self, job: str, share: float, now: float) -> None:
        if share <= self.done.get(job, 0):  # the countdown goes on
            return
        self.done, self.told_at = self.done | {job: share}, now
        if self._work(self.done, now) - self._work(self._laps[-1][1], now) >= _LAP * self._whole(now):
            self._laps.append((now, self.done))

    @property
    def share(self) -> float:
        return self._work(self.done, self.told_at) / (self._whole(self.told_at) or 1)

    def seconds_left(self, now: float) -> float:
        """Between two reports it counts down, but only so far."""
        compiled = {_rule(job) for job, share in self.done.items() if share > _BEFORE_KERNELS.get(_rule(job), 0)}
        left = (self._whole(now) - self._work(self.done, now)) * self._pace(now)
        left += sum(self.compiling.get(rule, 0) for rule in sorted(set(map(_rule, self.weights)) - compiled))
        return max(left - (now - self.told_at), _LEAST_LEFT * left)

    def _pace(self, now: float) -> float:
        """The median over the work so far, in which a wait for a compiler does not show.

        As long as little is done, it is drawn towards 1 by a weighted geometric mean.
        """
        seconds, work = np.diff([(when, self._work(done, now)) for when, done in self._laps], axis=0).T
        if not work.any():
            return 1
        pace = np.quantile(seconds / work.clip(1e-9), 0.5, weights=work, method="inverted_cdf")
        return float(pace ** (work.sum() / (work.sum() + _TRUST * self._whole(now) + _TRUSTED_SECONDS)))

    def _whole(self, now: float) -> float:
        return self._work(dict.fromkeys(self.weights, 1), now)

    def _work(self, done: Mapping[str, float], now: float) -> float:
        """The guessed seconds of these shares of the jobs."""
        reused = _USUALLY_REUSED * (self.is_rerun and now < _SECONDS_TO_REUSE) if self.reused is None else self.reused
        return sum(self.weights.get(job, 0) * (1 - _SAVED.get(job, 0) * reused) * own for job, own in done.items())


class _TimeLeft(ProgressColumn):
    def render(self, task: Task) -> Text:
        seconds = max(round(task.fields["forecast"].seconds_left(task.elapsed or 0)), 1)
        return Text(f"{timedelta(seconds=seconds)} left")


@contextmanager
def showing(forecast: Forecast, verbose: bool) -> Iterator[Callable[[str], None]]:
    """A function to call with each line that Snakemake prints. With `verbose`, it shows them all."""
    console = Console(stderr=True)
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
