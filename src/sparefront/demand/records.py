"""What a history's rows mean: returns cancel demands, and a period's total is one failure or several."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from sparefront.demand.periods import day_numbers
from sparefront.model.build import numbers, table_rates
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals

UNKNOWN_BASE = -1
_DECIMALS = 9  # 0.1 + 0.2 units, less a return of 0.3, leave nothing


@dataclass(frozen=True, eq=False)
class Records:
    """The demands that are left after returns, sorted by part and day. All arrays are [record].

    Days are counted from 1 January 1970.
    """

    part: Ints
    base: Ints  # its place among the bases; UNKNOWN_BASE without a site, or if the part is not in use there
    first_day: Ints
    days: Ints  # the length of its period; 0 for a dated movement
    units: Ints
    divisor: Reals  # the units in each of the failures that it is divided into; NaN if it is one failure

    @property
    def is_divided(self) -> Flags:
        return ~np.isnan(self.divisor)

    @property
    def failures(self) -> Ints:
        """[record] n, the least number of failures for which ceil(n x divisor) >= units."""
        divided = np.floor(((self.units - 1) / np.nan_to_num(self.divisor, nan=1)).round(_DECIMALS)) + 1
        return np.where(self.is_divided, divided, 1).astype(np.int64)


def spread_of_failures(study: Study, by_shares: bool = True) -> Reals:
    """[path, base] where a part's failures fall if the history names no site: by `shares`, or else by use.

    The values of the paths that end at one part add up to 1, or to 0 if it is in use nowhere.
    """
    tables = study.tables
    once_a_year = pl.DataFrame({"part": study.parts}).with_columns(failures_per_year=1.0, rate_cv=0.0)
    neutral = {"estimated_rates": once_a_year, "estimated_shares": tables["estimated_shares"].clear()}
    if not by_shares:
        neutral["shares"] = tables["shares"].clear()
    return table_rates(tables | neutral, study.network)[1]


def by_part(study: Study, values: Reals) -> Reals:
    """[part, base] the sums of [path, base] values over the paths that end at each part."""
    total = np.zeros((len(study.parts), values.shape[1]))
    np.add.at(total, study.paths.part, values)
    return total


def history_records(study: Study, before: date | None = None) -> Records:
    """The study's history, or the part of it that was known before a day: a later return cancels nothing there."""
    rows = study.tables["history"]
    if before is not None:
        rows = rows.filter(pl.coalesce("until", "date") < before)
    # Within a day the demands come first, so that a return can cancel them. The file's order must not matter.
    rows = rows.sort("part", "date", pl.col("units") < 0, "site", "units", "until")
    part = numbers(rows["part"], study.parts)
    bases = {study.sites[site]: place for place, site in enumerate(study.network.bases)}
    base = rows["site"].replace_strict(bases, default=UNKNOWN_BASE, return_dtype=pl.Int64).to_numpy()
    first_day = day_numbers(rows["date"])
    units = np.ceil(_after_returns(part, base, first_day, rows["units"].to_numpy()).round(_DECIMALS)).astype(np.int64)
    days = day_numbers(rows["until"].fill_null(rows["date"])) + 1 - first_day
    days *= rows["until"].is_not_null().to_numpy()

    in_use = by_part(study, spread_of_failures(study, by_shares=False)) > 0
    base = np.where((base != UNKNOWN_BASE) & in_use[part, base], base, UNKNOWN_BASE)
    divisor = np.where(days > 0, stated_divisor(study)[part], np.nan)
    divisor[study.depth[part] == 0] = 1  # a failure of the equipment is always one machine
    kept = (units > 0) & (in_use.sum(axis=1) > 0)[part]
    return Records(part[kept], base[kept], first_day[kept], days[kept], units[kept], divisor[kept])


def records_equipment(study: Study, records: Records) -> bool:
    """Whether the history holds failures of equipment. A store's does not, and then says nothing of their rates."""
    return bool((study.depth[records.part] == 0).any())


def stated_divisor(study: Study) -> Reals:
    """[part] its units_per_failure; 1 if it states only a rate; NaN if it states neither."""
    states_rate = pl.col("failures_per_year").is_not_null() | pl.col("mtbf_hours").is_not_null()
    divisor = pl.col("units_per_failure").fill_null(pl.when(states_rate).then(1.0))
    return study.tables["parts"].sort("part").select(divisor).to_series().to_numpy()


def _after_returns(part: Ints, base: Ints, day: Ints, units: Reals) -> Reals:
    """[row] the units left of each demand once each return has cancelled the latest earlier ones of its part.

    Rows are sorted by part and day. Of the demands of one day, those at the return's own base go first.
    """
    left = units.clip(0)
    standing: list[int] = []
    for row in np.flatnonzero(np.isin(part, part[units < 0])).tolist():
        if standing and part[standing[-1]] != part[row]:
            standing.clear()
        if units[row] > 0:
            standing.append(row)
        returned = -units[row]
        while returned > 0 and standing:
            place = len(standing) - 1
            while place >= 0 and day[standing[place]] == day[standing[-1]] and base[standing[place]] != base[row]:
                place -= 1
            if place < 0 or day[standing[place]] != day[standing[-1]]:
                place = -1
            cancelled = min(returned, left[standing[place]])
            left[standing[place]] -= cancelled
            returned -= cancelled
            if left[standing[place]] == 0:
                standing.pop(place)
    return left
