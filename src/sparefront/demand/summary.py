"""What a study takes each part's demand to be: the table demand.parquet, and the lines that `check` prints."""

import numpy as np
import polars as pl

from sparefront.demand.estimation import has_history
from sparefront.demand.records import DAYS_A_YEAR, covered_periods, history_records, records_equipment
from sparefront.model.study import Study
from sparefront.model.units import Reals


def own_rates(study: Study) -> Reals:
    """[part] its own failures a year in the whole fleet, after failure_scale."""
    return np.asarray(np.bincount(study.paths.part, study.rate.sum(axis=1), len(study.parts)), float)


def demand_frame(study: Study) -> pl.DataFrame:
    """part, failures_per_year, rate_cv and units_per_failure (the mean), of each spare and of equipment that fails."""
    rate = own_rates(study)
    columns = {"failures_per_year": rate, "rate_cv": study.rate_cv, "units_per_failure": study.lots.mean}
    frame = pl.DataFrame({"part": study.parts} | {name: values.astype(float) for name, values in columns.items()})
    return frame.filter((study.depth > 0) | (rate > 0))


def estimate_lines(study: Study) -> list[str]:
    """What was estimated from the history, as a few sentences; none without a history."""
    if not has_history(study.tables):
        return []
    before = study.settings.history.backtest_from
    records, (start, end) = history_records(study, before), covered_periods(study, before)
    rate, spares = own_rates(study), study.spares
    seen = np.bincount(records.part, records.failures, len(study.parts))
    first, last = np.array([start[0], end[-1] - 1], "datetime64[D]")
    lines = [
        f"Estimated from the history of {first} to {last}, with {seen.sum():,.0f} failures of "
        f"{records.units.sum():,} units, or {seen.sum() * DAYS_A_YEAR / (end - start).sum():,.1f} failures a year: "
        f"{rate.sum():,.1f} failures a year from now on, of {np.average(study.lots.mean, weights=rate + 1e-300):,.1f} "
        f"units on average. The median part's rate is uncertain by {np.median(study.rate_cv[spares]):.0%} (rate_cv)."
    ]
    parts = study.tables["parts"].sort("part")
    is_stated = (parts["failures_per_year"].is_not_null() | parts["mtbf_hours"].is_not_null()).to_numpy()
    if stated := is_stated[spares].sum():
        lines.append(f"Parts whose stated rate was updated by the history: {stated:,}.")
    if len(quiet := spares[(seen[spares] == 0) & (rate[spares] > 0)]):
        lines.append(
            f"Parts without a demand so far: {len(quiet):,}. They are given {rate[quiet].mean():.2g} failures a year "
            "each, on average."
        )
    if rate[study.equipment].any() and not records_equipment(study, records):
        lines.append("The history names no equipment, so the equipment's own rates stay as they were stated.")
    if before:
        lines.append(f"The history from {before} on is kept back for the backtest.")
    return lines
