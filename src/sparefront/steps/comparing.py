"""The step that compares the runs of each method with its merged front."""

from pathlib import Path

import polars as pl

from sparefront.analysis.hypervolume import convergence, hypervolume_table
from sparefront.steps.job import Job
from sparefront.tables.store import read_table

_HISTORIES = pl.Schema(
    {"method": pl.String(), "run": pl.Int64(), "generation": pl.Int64(), "cost": pl.Float64(), "downtime": pl.Float64()}
)


def compare_runs(job: Job) -> None:
    fronts = job.read("run_fronts.parquet")
    histories = [
        read_table(path).with_columns(method=pl.lit("paper"), run=run)
        for run, path in enumerate(paper_files(job, "history"), 1)
    ]
    generations = pl.concat([_HISTORIES.to_frame(), *histories], how="diagonal_relaxed")
    job.write("hypervolume.parquet", hypervolume_table(fronts))
    job.write("convergence.parquet", convergence(generations, fronts))


def paper_files(job: Job, name: str) -> list[Path]:
    """This table of each run of the paper's method."""
    settings = job.study().settings
    runs = range(1, settings.paper.runs + 1) if "paper" in settings.methods else ()
    return [job.results / f"runs/paper/{run:03}/{name}.parquet" for run in runs]
