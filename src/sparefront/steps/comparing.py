"""The job that compares the runs of each method with its merged front."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from sparefront.analysis.hypervolume import convergence, hypervolume_table
from sparefront.tables.store import read_table, write_table

_HISTORIES = pl.Schema(
    {"method": pl.String(), "run": pl.Int64(), "generation": pl.Int64(), "cost": pl.Float64(), "downtime": pl.Float64()}
)


def compare_runs(run_fronts: Path, paper_histories: Sequence[Path], table: Path, by_generation: Path) -> None:
    fronts = read_table(run_fronts)
    histories = [
        read_table(path).with_columns(method=pl.lit("paper"), run=run) for run, path in enumerate(paper_histories, 1)
    ]
    write_table(hypervolume_table(fronts), table)
    write_table(
        convergence(pl.concat([_HISTORIES.to_frame(), *histories], how="diagonal_relaxed"), fronts), by_generation
    )
