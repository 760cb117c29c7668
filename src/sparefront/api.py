"""The functions that `sparefront` exports. They do what the commands do, with Polars frames."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl

from sparefront.commands.evaluate import figures_of
from sparefront.model.study import Study
from sparefront.runner.checked import as_jobs_see_it, before_date, load, loaded
from sparefront.runner.launch import results_folder, run_workflow
from sparefront.runner.snakemake_process import waiting_snakemake
from sparefront.tables.store import read_table

__all__ = ["backtest", "evaluate", "load_study", "run"]

Overrides = Mapping[str, object] | Sequence[str]
Source = str | Path | pl.DataFrame


def load_study(path: str | Path, overrides: Overrides = ()) -> Study:
    """Reads and checks a study: a folder of tables, one workbook, or one parts list.

    `overrides` replace its settings: {"paper.runs": 3}, {"paper": {"runs": 3}} or ["paper.runs=3"].
    Raises InputError, with all the faults found. Warnings go to the logger "sparefront".
    """
    return load(path, overrides)


def evaluate(
    study: Study | str | Path,
    plans: Source,
    failures: Source | None = None,
    *,
    validation: bool = False,
    overrides: Overrides = (),
) -> pl.DataFrame:
    """A row a plan: its name and every figure.

    The figures are those on the failure log if one is given, on the validation scenarios with `validation`, and
    otherwise on the search scenarios.
    """
    return figures_of(loaded(study, overrides), plans, failures, validation)


def run(
    study: Study | str | Path,
    out: str | Path | None = None,
    *,
    cores: int | None = None,
    overrides: Overrides = (),
    snakemake_options: Sequence[str] = (),
) -> pl.DataFrame:
    """Runs the workflow into the folder `out` and returns the front. Progress goes to standard error.

    Without `out`, a study that is given by its path goes into results/<its name>.
    The frame is empty if Snakemake's options, such as --dry-run, leave the front unmade.
    """
    study = as_jobs_see_it(study) if isinstance(study, Study) else study
    return _result("front", lambda: loaded(study, overrides), results_folder(study, out), cores, snakemake_options)


def backtest(
    study: Study | str | Path,
    start: date | str,
    out: str | Path | None = None,
    *,
    cores: int | None = None,
    overrides: Overrides = (),
    snakemake_options: Sequence[str] = (),
) -> pl.DataFrame:
    """Plans on the history before the day `start`, as `run` does, and replays the rest of it against the plans.

    Returns a row for each plan of the front, and for `current`: its promised and realised down days and fill rate.
    Without `out`, a study that is given by its path goes into results/<its name>-backtest.
    """
    results = results_folder(study, out, "-backtest")
    return _result("backtest", lambda: before_date(study, start, overrides), results, cores, snakemake_options)


def _result(
    name: str, read: Callable[[], Study], results: Path, cores: int | None, options: Sequence[str]
) -> pl.DataFrame:
    with waiting_snakemake(cores, options) as waiting:
        made = run_workflow(waiting, read(), results, cores, options)
    return read_table(results / f"{name}.parquet") if f"{name}.parquet" in made else pl.DataFrame()
