"""A history as a table of counts: each part's failures in each of a few dozen steps of time."""

from dataclasses import dataclass, replace

import numpy as np

from sparefront.demand.periods import DAYS_A_YEAR, reporting_periods, steps_of
from sparefront.demand.records import Records
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals

MOST_STEPS = 24
LEAST_STEPS = 4  # with fewer, no part of the history is held back to test a forecast on


@dataclass(frozen=True, eq=False)
class Counts:
    """Steps run from the oldest to the newest, and each holds whole periods."""

    failures: Reals  # [part, step]
    years: Reals  # [step] the time that the history covers in it
    edges: Ints  # [step + 1] each step's first day, and the day after the last, from 1 January 1970
    middle: Reals  # [step] in years from the history's end, so below 0
    # [part] the most failures a year that its rows could show, since a period's total counts once; else infinite
    ceiling: Reals

    def __getitem__(self, parts: Flags | Ints) -> "Counts":
        return replace(self, failures=self.failures[parts], ceiling=self.ceiling[parts])


def count_failures(study: Study, records: Records) -> Counts:
    """Of the records before `history.backtest_from`."""
    start, end = reporting_periods(study, study.settings.history.backtest_from)
    step = steps_of(len(start), MOST_STEPS)
    days = np.bincount(step, end - start)
    middle = np.bincount(step, (end - start) * ((start + end) / 2 - end.max(initial=0))) / days
    failures = np.zeros((len(study.parts), len(days)))
    np.add.at(failures, (records.part, step[np.searchsorted(start, records.first_day, "right") - 1]), records.failures)

    ceiling = np.full(len(study.parts), np.inf)
    is_total = (records.days > 0) & ~records.is_divided
    part, bases = np.unique(np.unique([records.part, records.base], axis=1)[0], return_counts=True)
    ceiling[part] = bases * len(start) / max(days.sum(), 1) * DAYS_A_YEAR
    ceiling[records.part[~is_total]] = np.inf
    edges = np.append(start[np.unique(step, return_index=True)[1]], end[-1:])
    return Counts(failures, days / DAYS_A_YEAR, edges, middle / DAYS_A_YEAR, ceiling)
