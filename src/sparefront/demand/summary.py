"""What a study takes each part's demand to be: the table demand.parquet, and the lines that `check` prints."""

import numpy as np
import polars as pl

from sparefront.demand.estimation import has_history
from sparefront.demand.periods import DAYS_A_YEAR, covered_periods
from sparefront.demand.records import history_records, records_equipment
from sparefront.model.lots import Lots
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals


def own_rates(study: Study) -> Reals:
    """[part] its own failures a year in the whole fleet, after failure_scale."""
    return np.asarray(np.bincount(study.paths.part, study.rate.sum(axis=1), len(study.parts)), float)


def demand_frame(study: Study) -> pl.DataFrame:
    """part, failures_per_year, rate_cv and units_per_failure (the mean), of each spare and of equipment that fails."""
    rate = own_rates(study)
    columns = {"failures_per_year": rate, "rate_cv": study.rate_cv, "units_per_failure": study.lots.mean}
    frame = pl.DataFrame({"part": study.parts} | {name: values.astype(float) for name, values in columns.items()})
    return frame.filter((study.depth > 0) | (rate > 0))


def demand_beside_history(study: Study) -> pl.DataFrame:
    """`demand_frame`, with large_lot, which one lot in twenty exceeds, and what the estimator saw of each part."""
    records, parts = history_records(study, study.settings.history.backtest_from), len(study.parts)
    largest = np.zeros(parts, np.int64)
    np.maximum.at(largest, records.part, -(-records.units // records.failures))
    columns = {
        "part": study.parts,
        "large_lot": _lot_quantile(study.lots, 0.95),
        "failures_seen": np.bincount(records.part, records.failures, parts).astype(np.int64),
        "largest_lot_seen": largest,
    }
    return demand_frame(study).join(pl.DataFrame(columns), "part", maintain_order="left")


def _lot_quantile(lots: Lots, chance: float) -> Ints:
    """[part] the least j with P(J <= j) >= chance, by bisection. Markov's inequality bounds it."""
    low, high = np.zeros(len(lots.mean), np.int64), np.ceil(lots.mean / (1 - chance)).astype(np.int64)
    while (high - low > 1).any():
        middle = (low + high) // 2
        is_enough = lots.survival(np.arange(len(low)), middle[:, None].astype(float))[:, 0] <= 1 - chance
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return high


def estimate_lines(study: Study) -> list[str]:
    """What was estimated from the history, as a few sentences; none without a history."""
    if not has_history(study.tables):
        return []
    before = study.settings.history.backtest_from
    records, (start, end) = history_records(study, before), covered_periods(study, before)
    rate, spares = own_rates(study), study.spares
    seen = np.bincount(records.part, records.failures, len(study.parts))
    first, last = np.array([start[0], end[-1] - 1], "datetime64[D]")
    years, units = (end - start).sum() / DAYS_A_YEAR, records.units.sum()
    lines = [
        f"The history of {first} to {last} has {seen.sum():,.0f} failures that took {units:,} units: "
        f"{_short(seen.sum() / years)} failures and {_short(units / years)} units a year.",
        f"The estimate is {_short(rate.sum())} failures and {_short((rate * study.lots.mean).sum())} units a year, and "
        f"the median part's rate is uncertain by {np.median(study.rate_cv[spares]):.0%}.",
    ]
    if study.settings.failure_scale != 1:
        lines.append(f"That includes the failure_scale of {study.settings.failure_scale:g}.")
    if study.settings.rates_include_children:
        lines.append("The history counts a failure inside an assembly for both parts, and the estimate counts it once.")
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


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
