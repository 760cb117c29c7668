"""`sparefront evaluate`"""

import sys
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from sparefront.analysis.validation import figures_frame
from sparefront.errors import InputError
from sparefront.model.study import Study
from sparefront.runner.devices import device_line, simulator_line
from sparefront.simulation.choice import evaluator_for, take_device
from sparefront.tables.checks.money import warn_of_small_orders
from sparefront.tables.checks.operations import warn_of_overloads
from sparefront.tables.failures import read_failures
from sparefront.tables.loading import load_study, window_line
from sparefront.tables.plans import read_plans

Source = str | Path | pl.DataFrame


def evaluate(path: Path, plans: Path, failures: Path | None, validation: bool, overrides: Sequence[str]) -> None:
    study = load_study(path, overrides)
    print(window_line(study), simulator_line(study), sep="\n", file=sys.stderr)
    print(device_line(study, take_device(study.settings.device)), file=sys.stderr)
    figures = figures_of(study, plans, failures, validation)
    sys.stdout.buffer.write(figures.write_csv().encode())


def figures_of(study: Study, plans: Source, failures: Source | None, validation: bool) -> pl.DataFrame:
    if failures is not None and validation:
        raise InputError("Give a failure log or ask for the validation scenarios, not both.")
    names, checked = read_plans(study, plans)
    warn_of_small_orders(study, names, checked)
    warn_of_overloads(study, names, checked)
    log = None if failures is None else read_failures(study, failures)
    take_device(study.settings.device)
    if log is None:
        return figures_frame(study, names, checked, "validation" if validation else "search")
    return pl.DataFrame({"plan": names, **evaluator_for(study, log).figures(checked)}).fill_nan(None)
