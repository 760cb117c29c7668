"""Evaluates plans on generated scenarios one family at a time, with the incremental simulator.

Only the failures of the families in hand are ever in memory, and a rerun finds most families' tallies saved.
Where some of a family's plans are new, only those are simulated.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from sparefront.demand.sampling import Purpose, draw_failures, scenario_count
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.plans import Plans, distinct_rows
from sparefront.model.study import Study, digest_of
from sparefront.model.units import Flags, Ints, Reals
from sparefront.shares import tell_share
from sparefront.simulation.breakdowns import Axis, axis_lengths
from sparefront.simulation.cores import in_threads
from sparefront.simulation.groups import Group, group_of, grouped_spares
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator
from sparefront.simulation.whole_fleet import fleet_breakdowns
from sparefront.tables.saved import all_saved, saved_from

_HASH_WORDS = 4  # of 32 bits, so that a float holds each exactly


class _Work(NamedTuple):
    group: Group
    first: Ints  # its distinct plans
    place: Ints  # [plan] among those
    question: str  # a hash of all that its tallies depend on, but the plans
    key: str  # that, and then a hash of the plans


class _Rows(NamedTuple):
    """A group's tallies, as *rows*: one tally under one plan, along all the breakdowns. Many rows are equal."""

    hashes: Reals  # [plan, word]
    row: Ints  # [tally, plan] among the distinct ones
    distinct: Reals  # [row, column]

    def flat(self) -> Reals:
        return np.concatenate([[len(self.hashes)], *(own.ravel() for own in self)])

    @classmethod
    def of(cls, flat: Reals) -> "_Rows":
        plans = int(flat[0])
        hashed, numbered = 1 + _HASH_WORDS * plans, 1 + (_HASH_WORDS + len(TALLIES)) * plans
        row = flat[hashed:numbered].astype(int).reshape(-1, plans)
        return cls(flat[1:hashed].reshape(plans, -1), row, flat[numbered:].reshape(row.max() + 1, -1))


def family_tallies(study: Study, plans: Plans, purpose: Purpose, by: Sequence[Axis] = (), **options: Any) -> Tallies:
    """`family_breakdowns` for one breakdown."""
    return family_breakdowns(study, plans, purpose, [by], **options)[0]


def family_breakdowns(
    study: Study,
    plans: Plans,
    purpose: Purpose,
    breakdowns: Sequence[Sequence[Axis]],
    failure_scale: float = 1,
    wanted: Flags | None = None,
) -> list[Tallies]:
    """What a simulator's `breakdowns` gives on the study's scenarios for that purpose.

    `failure_scale` multiplies every rate. With `wanted` [part], the tallies of other families may be left out.
    """
    if study.operations is not None:
        return fleet_breakdowns(replace(study, rate=study.rate * failure_scale), plans, purpose, breakdowns)
    scenarios = scenario_count(study, purpose)
    whole = [dict(zip(by, axis_lengths(study, scenarios, by), strict=True)) for by in breakdowns]
    asked = digest_of(purpose, scenarios, breakdowns, failure_scale, plans.target.dtype.str, plans.reorder.dtype.str)

    def work_of(group: Group) -> _Work:
        rows = plans.of_parts(group.parts).as_bytes()
        first, place = distinct_rows(rows)
        question = hashlib.sha256(f"{asked}{group.digest}".encode()).hexdigest()[:32]
        return _Work(group, first, place, question, question + hashlib.sha256(rows[first].tobytes()).hexdigest()[:32])

    def simulate(work: _Work) -> Reals:
        subset, own = work.group.study, plans.of_parts(work.group.parts)[work.first]
        subset = subset if failure_scale == 1 else replace(subset, rate=subset.rate * failure_scale)
        since = _first_hour_that_counts(subset, own)

        def rows_of(some: Plans) -> Reals:
            failures = draw_failures(subset, purpose, since=since)
            found = IncrementalEvaluator(subset, failures, *breakdowns).breakdowns(some)
            return np.dstack([tallies.values.reshape(len(TALLIES), len(some), -1) for tallies in found])

        # `since` rests on all the plans, and may show in a sum's last digit.
        return _completed(own, map(_Rows.of, saved_from(work.question) if since is None else ()), rows_of).flat()

    works = [work_of(group_of(study, own)) for own in grouped_spares(study) if wanted is None or wanted[own].any()]
    totals = [_zeros(len(plans), lengths) for lengths in whole]
    found = all_saved(works, [own.key for own in works], partial(_shared, simulate))
    for number, (work, flat) in enumerate(zip(works, found, strict=True)):
        tell_share(number / len(works))
        fewer, rows = {"part": len(work.group.parts), "equipment": len(work.group.equipment)}, _Rows.of(flat)
        shapes = [tuple(map(fewer.get, lengths, lengths.values())) for lengths in whole]
        ends, row = accumulate(map(math.prod, shapes), initial=0), rows.row[:, work.place]
        for by, total, shape, (start, end) in zip(breakdowns, totals, shapes, pairwise(ends), strict=True):
            _add(total, by, work.group, rows.distinct[:, start:end].reshape(-1, *shape), row)
    return [Tallies(total) for total in totals]


def _completed(plans: Plans, earlier: Iterable[_Rows], rows_of: Callable[[Plans], Reals]) -> _Rows:
    """The rows of these plans. `rows_of` gives [tally, plan, column] for those that no earlier rows have."""
    digests = b"".join(hashlib.sha256(own.tobytes()).digest()[: 4 * _HASH_WORDS] for own in plans.as_bytes())
    hashes = np.frombuffer(digests, "<u4").reshape(len(plans), -1).astype(float)
    known = {words.tobytes(): (own, plan) for own in earlier for plan, words in enumerate(own.hashes)}
    places = [known.get(words.tobytes()) for words in hashes]
    if not any(places):
        rows = rows_of(plans)
    else:
        is_new = np.array([own is None for own in places])
        old = np.stack([own.distinct[own.row[:, plan]] for own, plan in filter(None, places)], axis=1)
        rows = np.empty((len(TALLIES), len(plans), old.shape[-1]))
        rows[:, ~is_new] = old
        if is_new.any():
            rows[:, is_new] = rows_of(plans[np.flatnonzero(is_new)])
    rows = rows.reshape(-1, rows.shape[-1])
    first, place = distinct_rows(rows)
    return _Rows(hashes, place.reshape(len(TALLIES), -1), rows[first])


def _shared(simulate: Callable[[_Work], Reals], works: list[_Work]) -> Iterator[Reals]:
    """Each group gets a thread, unless one is most of the work. Then the threads share each group's scenarios."""
    removals = [work.group.removals for work in works]
    return map(simulate, works) if max(removals, default=0) > 0.7 * sum(removals) else in_threads(simulate, works, 4)


def _zeros(plans: int, lengths: dict[Axis, int]) -> Reals:
    """[tally, plan, *by], with each part's values side by side in memory."""
    if "part" not in lengths:
        return np.zeros((len(TALLIES), plans, *lengths.values()))
    others = (length for axis, length in lengths.items() if axis != "part")
    return np.moveaxis(np.zeros((lengths["part"], len(TALLIES), plans, *others)), 0, 2 + list(lengths).index("part"))


def _add(total: Reals, by: Sequence[Axis], group: Group, rows: Reals, row: Ints) -> None:
    """Adds a group's rows [row, *by] to the study's tallies, given each one's row [tally, plan]."""
    if "equipment" in by:
        axis = 1 + by.index("equipment")
        wider = np.zeros((*rows.shape[:axis], total.shape[axis + 1], *rows.shape[axis + 1 :]))
        wider.swapaxes(0, axis)[group.equipment] = rows.swapaxes(0, axis)
        rows = wider
    if "part" in by:
        by_part = np.moveaxis(total, 2 + by.index("part"), 0)
        for part, own in zip(group.parts.tolist(), np.moveaxis(rows, 1 + by.index("part"), 0), strict=True):
            by_part[part] += own.take(row, axis=0)
    elif rows[0].size == 1:
        total += rows[row]
    else:
        for tally in np.flatnonzero(np.take(rows.reshape(len(rows), -1).any(axis=1), row).any(axis=1)):
            total[tally] += rows.take(row[tally], axis=0)


def _first_hour_that_counts(study: Study, plans: Plans) -> Ints | None:
    """[part] the hour before which its removals cannot affect the window, under any of these plans.

    At one site that orders one for one, each removal of a part without inner parts is made good within a lead time or
    a repair, and leaves no trace. The warm-up is as long as the slowest part needs, so this spares the quick ones most
    of theirs.
    """
    if len(study.sites) > 1 or study.depth.max() > 1:
        return None
    longest = np.column_stack([study.lead_hours, study.repair_hours, study.test_hours]).max(axis=1)
    return (study.warmup_hours - longest) * (plans.target - plans.reorder == 1).all(axis=(0, 2)) * (study.depth > 0)
