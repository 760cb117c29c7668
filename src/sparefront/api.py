"""The functions that `sparefront` exports. They do what the commands do, with Polars frames."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from sparefront.errors import InputError
from sparefront.model.build import build_study
from sparefront.model.study import Study
from sparefront.runner.launch import run_workflow
from sparefront.runner.snakemake_process import waiting_snakemake
from sparefront.runner.studies import refuse_study_in_results
from sparefront.tables.failures import read_failures
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans
from sparefront.tables.store import read_table

__all__ = ["evaluate", "load_study", "run"]

Overrides = Mapping[str, object] | Sequence[str]
Source = str | Path | pl.DataFrame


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
    if failures is not None and validation:
        raise InputError("Give a failure log or ask for the validation scenarios, not both.")
    study = _loaded(study, overrides)
    names, checked = read_plans(study, plans)
    log = None if failures is None else read_failures(study, failures)

    # JAX takes a second to load, and bad input need not wait for it.
    from sparefront.analysis.validation import figures_frame
    from sparefront.runner.devices import kernel_cache
    from sparefront.simulation.device import use_device
    from sparefront.simulation.evaluator import Evaluator

    use_device(study.settings.device, cache=kernel_cache())
    if log is None:
        return figures_frame(study, names, checked, "validation" if validation else "search")
    return pl.DataFrame({"plan": names, **Evaluator(study, log).figures(checked)}).fill_nan(None)


def run(
    study: Study | str | Path,
    out: str | Path,
    *,
    cores: int | None = None,
    overrides: Overrides = (),
    snakemake_options: Sequence[str] = (),
) -> pl.DataFrame:
    """Runs the workflow into the folder `out` and returns the front. Progress goes to standard error.

    The frame is empty if Snakemake's options, such as --dry-run, leave the front unmade.
    """
    if isinstance(study, Study):
        study = build_study(study.tables, study.settings)  # as the jobs will, even if the caller has replaced a field
    else:
        refuse_study_in_results(Path(study), Path(out))
    with waiting_snakemake() as snakemake:
        made = run_workflow(snakemake, _loaded(study, overrides), Path(out), cores, snakemake_options)
    return read_table(Path(out, "front.parquet")) if "front.parquet" in made else pl.DataFrame()


def _loaded(study: Study | str | Path, overrides: Overrides) -> Study:
    if not isinstance(study, Study):
        return load_study(study, overrides)
    if overrides:
        raise InputError("A study that is already loaded has its settings: give the overrides to load_study.")
    return study
