"""The time that a history covers. Days are counted from 1 January 1970."""

from datetime import date

import numpy as np
import polars as pl

from sparefront.model.study import Study
from sparefront.model.units import Ints

DAYS_A_YEAR = 365


def day_number(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def day_numbers(days: pl.Series) -> Ints:
    return days.to_physical().to_numpy().astype(np.int64)


def covered_periods(study: Study, before: date | None = None) -> tuple[Ints, Ints]:
    """[period] the first day of each period that the history covers, and the day after its last.

    With `before`, a period whose total includes that day is left out, while a span of dated movements is cut short.
    """
    periods = study.tables["periods"].sort("date")
    start, end = day_numbers(periods["date"]), day_numbers(periods["until"]) + 1
    if before is None:
        return start, end
    if not is_by_periods(study):
        end = np.minimum(end, day_number(before))
    kept = (start < end) & (end <= day_number(before))
    return start[kept], end[kept]


def is_by_periods(study: Study) -> bool:
    """Whether the history holds totals of periods, and not dated movements."""
    return study.tables["history"]["until"].is_not_null().any()


def reporting_periods(study: Study, before: date | None = None) -> tuple[Ints, Ints]:
    """`covered_periods`, with a span of dated movements cut into months or weeks."""
    start, end = covered_periods(study, before)
    return (start, end) if is_by_periods(study) else _calendar_periods(start, end)


def days_counted(study: Study) -> int:
    """The days that the history covers from `history.backtest_from` on."""
    start, end = covered_periods(study)
    counted_from = study.settings.history.backtest_from
    return int((end - start.clip(day_number(counted_from) if counted_from else start[0])).clip(0).sum())


def steps_of(periods: int, most_steps: int) -> Ints:
    """[period] its step. Each step holds as many periods as the next, but for the oldest."""
    from_the_end = np.arange(periods)[::-1] // max(-(-periods // most_steps), 1)
    return from_the_end.max(initial=0) - from_the_end


def _calendar_periods(start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Spans of days, cut into calendar months, or into weeks if they hold less than a year."""
    if not len(start):
        return start, end
    if (end - start).sum() < DAYS_A_YEAR:
        cuts = np.arange(end[-1], start[0], -7)
    else:
        first, last = np.array([start[0], end[-1]], "datetime64[D]").astype("datetime64[M]")
        cuts = np.arange(first, last + 1).astype("datetime64[D]").astype(np.int64)
    edges = np.unique(np.concatenate([start, end, cuts[cuts > start[0]]]))
    is_covered = edges[:-1] < end[np.searchsorted(start, edges[:-1], "right") - 1]
    return edges[:-1][is_covered], edges[1:][is_covered]
