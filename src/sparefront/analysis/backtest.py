"""The backtest: what the plans promised before a date, beside what the history did to them after it."""

import numpy as np
import polars as pl

from sparefront.analysis.details import tallies_of
from sparefront.demand.periods import DAYS_A_YEAR, days_counted
from sparefront.demand.replay import replay
from sparefront.model.failures import Failures
from sparefront.model.figures import fill_rate
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.simulation.choice import evaluator_for

_PARTS_EACH_WAY = 15  # for each plan, in backtest_by_part


def backtest_tables(study: Study, validated: pl.DataFrame, plans: Plans) -> dict[str, pl.DataFrame]:
    """The tables backtest, with a row a plan, and backtest_by_part, with the parts furthest from each promise.

    `validated` is what `validate` gave for the plans. Its down days are for the horizon, and are scaled to the days
    counted. Down days go to the part that the machine waits for, whichever part inside it failed.
    """
    window, failures = replay(study)
    realised = evaluator_for(window, failures, ("part",)).tallies(plans)
    horizons = days_counted(study) / study.horizon_days
    backtest = validated.select(
        "plan",
        "investment",
        promised_down_days=pl.col("down_days") * horizons,
        realised_down_days=realised["down_days"].sum(axis=1),
        promised_fill_rate=pl.col("fill_rate").cast(pl.Float64),
        realised_fill_rate=pl.Series(fill_rate(realised["filled"].sum(axis=1), realised["demands"].sum(axis=1))),
    )
    promised = tallies_of(study, validated, "by_part")["down_days"] * horizons
    by_part = _furthest(study, validated["plan"], plans, promised, realised["down_days"])
    demand = _demand_by_part(study, window, failures)
    return {
        "backtest": backtest.fill_nan(None),
        "backtest_by_part": by_part.join(demand, "part", maintain_order="left"),
    }


def _furthest(study: Study, names: pl.Series, plans: Plans, promised: Reals, realised: Reals) -> pl.DataFrame:
    """For each plan, the parts whose realised down days [plan, part] are furthest above the promised, and below."""
    gap = (realised - promised).round(9)
    part = np.argsort(-gap, axis=1, kind="stable")
    if part.shape[1] > 2 * _PARTS_EACH_WAY:
        part = np.hstack([part[:, :_PARTS_EACH_WAY], part[:, -_PARTS_EACH_WAY:]])
    gap = np.abs(gap)
    part = np.take_along_axis(part, np.argsort(-np.take_along_axis(gap, part, 1), axis=1, kind="stable"), 1)
    plan, part = np.repeat(np.arange(len(part)), part.shape[1]), part.ravel()
    rows = {
        "plan": names.gather(plan),
        "part": pl.Series(study.parts).gather(part),
        "stock": plans.target[plan, part].sum(axis=1).astype(np.int64),
        "promised_down_days": promised[plan, part],
        "realised_down_days": realised[plan, part],
    }
    return pl.DataFrame(rows).filter(gap[plan, part] > 0)


def _demand_by_part(study: Study, window: Study, failures: Failures) -> pl.DataFrame:
    """Why a part's down days differ: how often it was to come off a machine and did, and its largest lots."""
    paths, count = study.paths, len(study.parts)
    yearly = np.where(paths.depth == 1, (study.through_rate + study.no_fault_rate).sum(axis=1), 0)
    yearly += np.where(paths.depth == 0, study.rate.sum(axis=1), 0)
    is_counted = failures.hour >= window.warmup_hours
    awaited = paths.part[paths.steps[failures.path, np.minimum(paths.depth[failures.path], 1)]]
    largest = np.zeros((2, count), np.int64)
    units = 1 if failures.units is None else failures.units
    np.maximum.at(largest, (is_counted.astype(int), paths.part[failures.path]), units)
    return pl.DataFrame(
        {
            "part": study.parts,
            "expected_demands": np.bincount(paths.part, yearly, count) * days_counted(study) / DAYS_A_YEAR,
            "realised_demands": np.bincount(awaited[is_counted], minlength=count),
            "largest_lot_before": largest[0],
            "largest_lot_after": largest[1],
        }
    )
