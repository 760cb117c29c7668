"""The job that writes the stock bounds and the scenarios that the searches share."""

from pathlib import Path

import polars as pl

from sparefront.pipeline.job import Job
from sparefront.scenarios.bounds import stock_bounds
from sparefront.scenarios.sampling import draw_failures
from sparefront.tables.failures import failures_frame
from sparefront.tables.store import write_table


def write_scenarios(job: Job, bounds: Path, scenarios: Path) -> None:
    study = job.study()
    write_table(pl.DataFrame({"part": study.parts, "bound": stock_bounds(study)})[study.spares], bounds)
    write_table(failures_frame(study, draw_failures(study, "search")), scenarios)
