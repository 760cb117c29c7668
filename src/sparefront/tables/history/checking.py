"""From a history as it was read to the checked tables `history` and `periods`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from sparefront.errors import InputError
from sparefront.model.build import numbers
from sparefront.model.history_settings import HistorySettings
from sparefront.model.schema import SCHEMAS, Tables
from sparefront.model.study import Study
from sparefront.tables.findings import counted, listed, nearest, quoted
from sparefront.tables.history.forms import History, every_period
from sparefront.tables.history.labels import DAY, Span
from sparefront.tables.history.movements import demands
from sparefront.tables.history.series import shifted
from sparefront.tables.table import Table

_LONG_DAYS = 25 * 365
_POOL_THE_SITES = 'To leave the sites out and let use split the demand, set columns: {history: {site: ""}}.'
_part, _site, _date, _units = pl.col("part"), pl.col("site"), pl.col("date"), pl.col("units")


def checked_history(history: History, tables: dict[str, Table], settings: HistorySettings) -> Tables:
    """`tables` are the study's others, after their checks. Faults go to the findings, or raise InputError."""
    table = replace(history.table, frame=demands(history.table, settings))
    periods = _covered(history, table, settings)
    if not periods:
        return {}
    dates = pl.DataFrame([span[:2] for span in periods], SCHEMAS["periods"], orient="row")
    inside = _date.is_in(dates["date"].implode()) if history.periods else _date.is_between(*periods[0][:2])
    if outside := len(table.frame.filter(~inside, _units != 0)):
        table.findings.notes.append(
            f"{table.place}: left out {counted(outside, 'number')} outside history.from and .until."
        )
    table.frame = table.frame.filter(inside)
    if history.periods:
        _warn_of_repeated_rows(table)
    table.frame = table.frame.filter(_units != 0)
    _check_parts(table, tables, settings)
    _check_sites(table, tables["sites"])
    tables["history"] = table

    rows = table.frame.select(SCHEMAS["history"].names())
    if history.periods:
        rows = rows.group_by(pl.exclude("units")).agg(_units.sum()).filter(_units != 0).sort("date", "part", "site")
    rows = rows.select(SCHEMAS["history"].names()).cast(SCHEMAS["history"]).sort("date", maintain_order=True)
    if settings.backtest_from and not table.findings.faults:
        _check_backtest(rows, periods, bool(history.periods), settings.backtest_from, table.place)
    form = counted(len(periods), periods[0].unit.replace("half", "half year")) if history.periods else "dated movements"
    table.findings.notes.append(
        f"{table.place}: the history runs from {periods[0].first} to {periods[-1].last} ({form}), with "
        f"{counted(int((rows['units'] > 0).sum()), 'demand')} for {counted(rows['part'].n_unique(), 'part')}."
    )
    return {"history": rows.rechunk(), "periods": dates}


def _covered(history: History, table: Table, settings: HistorySettings) -> list[Span]:
    """The periods within history.from and .until, or one span for dated movements. None if there is no row."""
    days: list[date] = table["date"].unique().sort().to_list()
    if not (history.periods or days):
        return []
    first, last = (history.periods[0].first, history.periods[-1].last) if history.periods else (days[0], days[-1])
    start, end = settings.first_day or first, settings.until or last
    if settings.first_day and settings.until and start > end:
        raise InputError(f"history.from ({start}) is after history.until ({end}). Swap them.")
    if not history.periods:
        kept = [Span(start, end, "date")] if start <= last and first <= end else []
        _warn_of_stray_dates(table, [day for day in days if start <= day <= end])
    else:
        periods = history.periods
        if not history.lists_all_periods:
            before, after = periods[0], periods[-1]
            while before.first > start:
                before = shifted(before, -1)
            while after.last < end:
                after = shifted(after, 1)
            periods = every_period(periods, before, after)
        kept = [span for span in periods if start <= span.first and span.last <= end]
        kept = kept if start <= last and first <= end else []
        for span in (span for span in periods if span.first < start <= span.last or span.first <= end < span.last):
            table.findings.warnings.append(
                f"{table.place}: the period from {span.first} to {span.last} is left out, since history.from or "
                "history.until falls within it. To keep it, set them to a period's first and last day."
            )
    if not kept:
        raise InputError(
            f"{table.place} runs from {first} to {last}, and history.from and history.until leave nothing of it. "
            "Set them to days in that range."
        )
    if (kept[-1].last - kept[0].first).days > _LONG_DAYS and not settings.first_day:
        table.findings.warnings.append(
            f"{table.place} runs from {kept[0].first} to {kept[-1].last}, which is more than 25 years. Check that its "
            "dates have their years; if they are right, set history.from."
        )
    return kept


def _warn_of_stray_dates(table: Table, days: Sequence[date]) -> None:
    """One mistyped year would stretch the history, and lower every rate."""
    if len(days) < 10:
        return
    before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0])
    if (after - before).days > max(365, (days[-1] - days[0]).days / 3):
        is_early = days.index(after) < len(days) / 2
        mend = f"history.from to {after}" if is_early else f"history.until to {before}"
        cause = (
            f"is far from the other dates: nothing stands between {before} and {after}, which counts as a time without "
            f"demand. If that is wrong, correct the date, or set {mend}."
        )
        table.warn(_date == (before if is_early else after), "date", cause)


def _warn_of_repeated_rows(table: Table) -> None:
    key = ["part", "site", "movement", "date"]
    if table.frame.select(key).is_duplicated().any():
        rows = table.frame.with_columns(first=pl.col("row").min().over(key)).filter(pl.col("row") != pl.col("first"))
        table.warn(
            pl.col("row").is_first_distinct(),
            "part",
            lambda row: (
                f"stands twice for the period from {row['date']}, here and in row {row['first']}. The units are added "
                "up."
            ),
            rows,
        )


def _check_parts(table: Table, tables: dict[str, Table], settings: HistorySettings) -> None:
    parts = tables["parts"]
    ids = parts["part"].to_list()
    unknown = table.frame.filter(~_part.is_in(ids)).unique("part", keep="first", maintain_order=True).sort("row")
    if len(unknown):
        first = unknown.row(0, named=True)
        said = f"{table.place}, row {first['row']}: the part {quoted(first['part'])} is not in {parts.place}"
        said += f", nor are {listed(unknown['part'][1:])}" * (len(unknown) > 1)
        if settings.unknown_parts == "skip":
            table.findings.notes.append(f"{said}. Their rows are left out.")
        else:
            table.findings.faults.append(
                f"{said}. {nearest(first['part'], ids)} Correct the id or add the part; or, to leave out such rows, "
                "set history.unknown_parts to skip."
            )
        table.frame = table.frame.filter(_part.is_in(ids))
    mended = tables["repairs"].frame.filter(pl.col("echelon") == 1)["part"]
    is_equipment = ~_part.is_in(tables["structure"]["child"].implode())
    for row in (
        table.frame.filter(is_equipment, ~_part.is_in(mended.implode()))
        .unique("part", keep="first", maintain_order=True)
        .head(8)
        .to_dicts()
    ):
        table.findings.faults.append(
            f"{table.place}, row {row['row']}: {quoted(row['part'])} is equipment, so its demands are failures of its "
            "own. Give it a repairs row at echelon 1, or delete them."
        )


def _check_sites(table: Table, sites: Table) -> None:
    named = table["site"].drop_nulls().unique(maintain_order=True).to_list()
    if not sites.headers:
        if len(named) > 1:
            table.findings.warnings.append(
                f"{table.place} names the sites {listed(named)}, but there is no sites table, so one store meets all "
                'their demand. Add the sites and lanes; or, if that is meant, set columns: {history: {site: ""}}.'
            )
        table.frame = table.frame.with_columns(site=pl.lit(None, pl.String))
        return
    ids, bases = sites["site"].to_list(), sites.frame.filter(pl.col("echelon") == 1)["site"].to_list()
    is_first = _site.is_first_distinct()
    table.refuse(
        is_first & ~_site.is_in(ids),
        "site",
        lambda row: f"is not in {sites.place}. {nearest(row['site'], ids)} {_POOL_THE_SITES}",
    )
    cause = f"is a depot. Demand arises at the bases: {listed(bases)}. Name the base that asked. {_POOL_THE_SITES}"
    table.refuse(is_first & ~_site.is_in(bases), "site", cause)


def _check_backtest(rows: pl.DataFrame, periods: list[Span], is_by_period: bool, day: date, place: str) -> None:
    """There must be a demand on each side of the day, and no period on both."""
    dates = rows.filter(_units > 0)["date"]
    said = f"The backtest cannot start on {day}: "
    if dates.n_unique() < 2:
        raise InputError(f"{said}{place} has no two days or periods with a demand, one to plan on and one to replay.")
    earliest, latest = dates[0] + DAY, dates[-1]
    starts = [span.first for span in periods if earliest <= span.first <= latest]
    choice = (
        f"the first day of a period from {starts[0]} to {latest}"
        if is_by_period
        else f"a day from {earliest} to {latest}"
    )
    if not periods[0].first <= day <= periods[-1].last:
        raise InputError(
            f"{said}that is outside the history, which runs from {periods[0].first} to {periods[-1].last}. Give "
            f"{choice}."
        )
    if within := [span for span in periods if is_by_period and span.first < day <= span.last]:
        near = [start for start in starts if start < day][-1:] + [start for start in starts if start > day][:1]
        raise InputError(
            f"{said}that is within the period from {within[0].first} to {within[0].last}, whose total cannot be split. "
            f"Give {' or '.join(map(str, near))}."
        )
    if not earliest <= day <= latest:
        side = "before it to plan on" if day < earliest else "from then on to replay"
        raise InputError(f"{said}the history has no demand {side}. Give {choice}.")


def warn_of_lost_demand(study: Study, table: Table) -> None:
    """A part cannot fail where no equipment in use holds it, whatever the history says."""
    if not table:
        return
    rate = np.zeros((len(study.parts), len(study.network.bases)))
    np.add.at(rate, study.paths.part, study.through_rate)
    bases = [study.sites[base] for base in study.network.bases]
    part, base = numbers(table["part"], study.parts), numbers(table["site"].fill_null(bases[0]), bases)
    cause = "has demand, but no equipment in use holds it. Give it a parent, or add its equipment to the fleet."
    is_unused = pl.Series(rate.sum(axis=1)[part] == 0)
    table.warn(is_unused & table["part"].is_first_distinct(), "part", cause)
    table.warn(
        pl.Series(rate[part, base] == 0) & ~is_unused & table["site"].is_not_null(),
        "site",
        lambda row: (
            f"has no equipment in use that holds {quoted(row['part'])}, so the demand goes to the bases that do."
        ),
    )
