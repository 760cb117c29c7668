"""A history as one scenario, so that plans can be tried on what really happened."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparefront.demand.periods import covered_periods, day_number
from sparefront.demand.records import (
    UNKNOWN_BASE,
    Records,
    by_part,
    history_records,
    records_equipment,
    spread_of_failures,
)
from sparefront.demand.sampling import stream
from sparefront.errors import InputError
from sparefront.model.failures import Failures
from sparefront.model.limits import MOST_PART_REMOVALS, MOST_REMOVALS_AT_ONCE
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR, Flags, Ints, Reals


class _Log(NamedTuple):
    """The columns of `Failures`, for one scenario and in any order."""

    hour: Ints
    base: Ints
    path: Ints
    damage: Reals
    units: Ints
    no_fault: Flags

    def at(self, rows: Ints | Flags) -> "_Log":
        return _Log._make(column[rows] for column in self)


def replay(study: Study) -> tuple[Study, Failures]:
    """The whole history as a failure log, and the study with the window from `history.backtest_from` to its end.

    What the history lacks is drawn from the seed: damage, the path, the base, the removals in which no fault is
    found, and the equipment's own failures if it names none.
    """
    start, end = covered_periods(study)
    counted_from = study.settings.history.backtest_from
    warmup_days = day_number(counted_from) - int(start[0]) if counted_from else 0
    hours = int(end[-1] - start[0]) * HOURS_A_DAY
    window = replace(study, warmup_hours=warmup_days * HOURS_A_DAY, horizon_hours=hours - warmup_days * HOURS_A_DAY)

    records = history_records(study)
    refuse_too_many(study, records)
    record, hour, units = dated_failures(records)
    use = spread_of_failures(study, by_shares=False)
    base, path, damage = _drawn_details(study, use, records.part[record], records.base[record])
    recorded = _Log(hour - start[0] * HOURS_A_DAY, base, path, damage, units, np.zeros(len(hour), bool))
    if study.settings.rates_include_children:
        recorded = recorded.at(~_counted_twice(study, hour, base, path))
    drawn = _drawn_failures(study, _unrecorded(study, records, recorded, hours), hours)
    log = _Log._make(map(np.concatenate, zip(recorded, drawn, strict=True)))
    hour, base, path, damage, units, no_fault = log.at(np.argsort(log.hour, kind="stable"))
    return window, Failures(
        1,
        np.zeros(len(hour), int),
        hour,
        base,
        path,
        damage,
        units=units if (units > 1).any() else None,
        no_fault=no_fault if no_fault.any() else None,
    )


def refuse_too_many(study: Study, records: Records) -> None:
    """A replay is one long scenario, so a history can be too large for it though the study's own scenarios are not."""
    ending = np.bincount(records.part, records.failures, len(study.parts))
    paths = np.bincount(study.paths.part, minlength=len(study.parts))
    on_path = study.paths.with_descendants((ending / paths)[study.paths.part])
    removals = np.bincount(study.paths.part, on_path) * (study.depth > 0)
    if removals.max() > MOST_PART_REMOVALS or ending.sum() > MOST_REMOVALS_AT_ONCE:
        raise InputError(
            f"The history is too large to replay: it has {ending.sum():,.0f} failures, and {removals.max():,.0f} "
            f"removals of {study.parts[removals.argmax()]!r}, while the limits are {MOST_REMOVALS_AT_ONCE:,} and "
            f"{MOST_PART_REMOVALS:,}. If a failure takes many units, state units_per_failure. "
            "Or set history.from to a later day."
        )


def dated_failures(records: Records) -> tuple[Ints, Ints, Ints]:
    """[failure] its record, its hour from 1 January 1970, and its units.

    Failure k = 0 ... n - 1 of a period stands at (k + 1/2) / n of its length. It takes ceil((k + 1) d) - ceil(k d)
    units, where d is the record's divisor, and the last takes what is left.
    """
    count = records.failures
    record = np.repeat(np.arange(len(count)), count)
    k = np.arange(len(record)) - (count.cumsum() - count)[record]
    hour = records.first_day[record] * HOURS_A_DAY
    hour += (2 * k + 1) * records.days[record] * HOURS_A_DAY // (2 * count[record])
    divisor = np.where(records.is_divided, records.divisor, records.units)[record]
    before, after = (np.ceil((place * divisor).round(9)).astype(np.int64) for place in (k, k + 1))
    return record, hour, np.minimum(after, records.units[record]) - before


def _drawn_details(study: Study, use: Reals, part: Ints, base: Ints) -> tuple[Ints, Ints, Reals]:
    """[failure] base, path and damage, for failures that are sorted by part. Each part has a stream of its own."""
    base, path, damage = base.copy(), np.zeros(len(part), int), np.zeros((len(part), len(study.paths.layers) - 1))
    at_base = by_part(study, study.rate)
    at_base = np.where(at_base.any(axis=1, keepdims=True), at_base, by_part(study, use))
    for own, first, count in zip(*np.unique(part, return_index=True, return_counts=True), strict=True):
        rows, paths = slice(first, first + count), study.paths.ending_at(own)
        draws = stream(study.settings.seed, "replay", study.parts[own]).random((count, 2 + study.depth[own]))
        base[rows] = np.where(base[rows] == UNKNOWN_BASE, _chosen(at_base[own, None], draws[:, 0]), base[rows])
        path[rows] = paths[_chosen(use[paths].T[base[rows]], draws[:, 1])]
        damage[rows, : study.depth[own]] = draws[:, 2:]
    return base, path, damage


def _chosen(weights: Reals, uniform: Reals) -> Ints:
    """[draw] a place among the weights [draw or 1, choice], with chances in proportion to them."""
    cumulative = weights.cumsum(axis=1)
    return (cumulative / cumulative[:, -1:] <= uniform[:, None]).sum(axis=1)


def _counted_twice(study: Study, hour: Ints, base: Ints, path: Ints) -> Flags:
    """[failure] the assemblies' records that stand for a failure inside them, under rates_include_children.

    Innermost assemblies first, each failure inside one cancels its nearest record, at the same base if there is one.
    """
    paths, is_cancelled = study.paths, np.zeros(len(hour), bool)
    own: dict[int, list[int]] = {}
    inside: dict[int, list[int]] = {}
    for failure in np.argsort(hour, kind="stable").tolist():
        *assemblies, last = paths.part[paths.steps[path[failure], : paths.depth[path[failure]] + 1]].tolist()
        own.setdefault(last, []).append(failure)
        for assembly in assemblies:
            inside.setdefault(assembly, []).append(failure)

    for assembly in sorted(own.keys() & inside.keys(), key=lambda part: (-study.depth[part], part)):
        waiting = [failure for failure in inside[assembly] if not is_cancelled[failure]]
        for place in (base, np.zeros_like(base)):
            free: dict[int, list[int]] = {}
            for failure in own[assembly]:
                if not is_cancelled[failure]:
                    free.setdefault(place[failure], []).append(failure)
            unmatched = []
            for failure in waiting:
                if candidates := free.get(place[failure]):
                    is_cancelled[candidates.pop(_nearest(candidates, hour, hour[failure]))] = True
                else:
                    unmatched.append(failure)
            waiting = unmatched
    return is_cancelled


def _nearest(failures: list[int], hour: Ints, moment: int) -> int:
    """The place in a list of failures, sorted by hour, of the one nearest to a moment; the earlier in a tie."""
    after = bisect_left(failures, moment, key=lambda failure: hour[failure])
    beside = range(max(after - 1, 0), min(after + 1, len(failures)))
    return min(beside, key=lambda place: abs(hour[failures[place]] - moment))


def _unrecorded(study: Study, records: Records, recorded: _Log, hours: int) -> Reals:
    """[path, base] the mean number of removals that the history does not hold.

    Sound removals are s / (1 - s) times the recorded failures that took the part off its machine.
    """
    paths, taken_off = study.paths, np.zeros(study.rate.shape)
    np.add.at(taken_off, (paths.steps[recorded.path, paths.depth[recorded.path].clip(max=1)], recorded.base), 1)
    share = study.no_fault_share[paths.part] * (paths.depth == 1)
    is_unrecorded = (paths.depth == 0) & (not records_equipment(study, records))
    return taken_off * (share / (1 - share))[:, None] + study.rate * is_unrecorded[:, None] * hours / HOURS_A_YEAR


def _drawn_failures(study: Study, expected: Reals, hours: int) -> _Log:
    """Poisson failures with these means [path, base], uniform over the hours. Those of a spare are sound removals."""
    drawn = [np.zeros((3, 0), int)]
    for part in np.unique(study.paths.part[expected.any(axis=1)]):
        paths, rng = study.paths.ending_at(part), stream(study.settings.seed, "unrecorded", study.parts[part])
        path, base = np.divmod(
            np.repeat(np.arange(expected[paths].size), rng.poisson(expected[paths]).ravel()), expected.shape[1]
        )
        drawn.append(np.stack([rng.integers(hours, size=len(path)), base, paths[path]]))
    hour, base, path = np.hstack(drawn)
    damage = np.zeros((len(hour), len(study.paths.layers) - 1))
    return _Log(hour, base, path, damage, np.ones(len(hour), int), study.paths.depth[path] > 0)
