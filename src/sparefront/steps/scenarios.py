"""The step that writes each part's demand, the stock bounds, and the scenarios that the searches share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from sparefront.demand.bounds import stock_bounds, top_bounds
from sparefront.demand.sampling import draw_failures
from sparefront.demand.summary import demand_frame
from sparefront.model.failures import Failures
from sparefront.model.study import Study
from sparefront.steps.job import Job
from sparefront.tables.failures import failures_frame
from sparefront.tables.store import write_pieces

_FAILURES_AT_ONCE = 1_000_000


def write_scenarios(job: Job) -> None:
    study = job.study()
    bounds = {"part": study.parts, "bound": stock_bounds(study)}
    if study.orders_in_batches.any():
        bounds["top_bound"] = top_bounds(study)
    job.write("bounds.parquet", pl.DataFrame(bounds)[study.spares])
    job.write("demand.parquet", demand_frame(study))
    write_pieces(_pieces(study, draw_failures(study, "search")), job.results / "scenarios.parquet")


def _pieces(study: Study, failures: Failures) -> Iterator[pl.DataFrame]:
    """The failure log, some whole scenarios at a time."""
    size = max(1, failures.scenarios * _FAILURES_AT_ONCE // max(1, len(failures)))
    for first in range(0, failures.scenarios, size):
        count = min(size, failures.scenarios - first)
        rows = slice(*failures.scenario.searchsorted([first, first + count]))
        columns: dict[str, Any] = {name: own[rows] for name, own in vars(failures).items() if np.ndim(own)}
        columns["drawn_down"] = None  # a log has no place for it
        columns |= {"scenarios": count, "scenario": failures.scenario[rows] - first}
        yield failures_frame(study, replace(failures, **columns)).with_columns(pl.col("scenario") + first)
