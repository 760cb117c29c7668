"""What is to be done for one study. The Snakefile's rules follow from this alone."""

from dataclasses import dataclass, field
from typing import Any, Literal

from sparefront.steps.outputs import OPTIONAL, OUTPUTS


@dataclass(frozen=True)
class Work:
    """The jobs that a study needs."""

    keys: dict[str, str]  # by rule: a hash of all that its outputs depend on
    runs: int  # of the paper's method
    tables: list[str]  # the names of the study's tables

    def jobs(self) -> dict[str, str]:
        """Each job's key, by the job's name. That is its rule's, and for a paper run such as paper_run-007."""
        runs = {f"paper_run-{run:03}": self.keys["paper_run"] for run in range(1, self.runs + 1)}
        return {rule: key for rule, key in self.keys.items() if rule != "paper_run"} | runs

    def outputs(self, *rules: str, optional: bool = False) -> list[str]:
        """The files that the jobs of these rules write, or those of all rules."""
        names = []
        for rule, _, run in (job.partition("-") for job in self.jobs()):
            if rule in rules or not rules:
                names += [name.format(run=run) for name in self.patterns(rule)] + OPTIONAL.get(rule, []) * optional
        return names

    def patterns(self, rule: str) -> list[str]:
        return OUTPUTS[rule] + [f"tables/{name}.parquet" for name in self.tables if rule == "tables"]


@dataclass(frozen=True)
class Request:
    work: Work
    params: dict[str, dict[str, Any]]  # by rule: its key, and what went into that
    device: Literal["cpu", "gpu"]
    cluster: bool
    size: int  # parts x sites
    seconds: dict[str, float]  # by rule, a guess at how long one of its jobs takes
    reused: list[str] = field(default_factory=list)  # the jobs whose results are there already, where that is known
