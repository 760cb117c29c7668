"""The job that writes the stock bounds and the scenarios that the searches share."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from sparefront.demand.bounds import stock_bounds
from sparefront.demand.sampling import draw_failures
from sparefront.model.failures import Failures
from sparefront.model.study import Study
from sparefront.steps.job import Job
from sparefront.tables.failures import failures_frame
from sparefront.tables.store import write_pieces, write_table

_FAILURES_AT_ONCE = 1_000_000


def write_scenarios(job: Job, bounds: Path, scenarios: Path) -> None:
    study = job.study()
    write_table(pl.DataFrame({"part": study.parts, "bound": stock_bounds(study)})[study.spares], bounds)
    write_pieces(_pieces(study, draw_failures(study, "search")), scenarios)


def _pieces(study: Study, failures: Failures) -> Iterator[pl.DataFrame]:
    """The failure log, some whole scenarios at a time."""
    size = max(1, failures.scenarios * _FAILURES_AT_ONCE // max(1, len(failures)))
    for first in range(0, failures.scenarios, size):
        count = min(size, failures.scenarios - first)
        rows = slice(*failures.scenario.searchsorted([first, first + count]))
        hour, base, path = (column[rows] for column in (failures.hour, failures.base, failures.path))
        piece = Failures(count, failures.scenario[rows] - first, hour, base, path, failures.damage[rows])
        yield failures_frame(study, piece).with_columns(pl.col("scenario") + first)
