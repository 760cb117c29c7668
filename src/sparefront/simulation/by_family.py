"""Evaluates plans on generated scenarios one family at a time, with the incremental simulator.

Only the failures of the families in hand are ever in memory, and a rerun finds most families' tallies saved.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sparefront.demand.sampling import Purpose, draw_failures, scenario_count
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study, digest_of
from sparefront.model.units import Flags, Ints, Reals
from sparefront.simulation.breakdowns import Axis, axis_lengths
from sparefront.simulation.cores import in_threads
from sparefront.simulation.groups import Group, groups_of
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator
from sparefront.simulation.whole_fleet import fleet_breakdowns
from sparefront.tables.saved import all_saved

_VALUES_A_REMOVAL, _FEW_VALUES = 20, 5000  # more tallies than these are quicker to work out again than to save


class _Work(NamedTuple):
    group: Group
    first: Ints  # its distinct plans
    place: Ints  # [plan] among those
    shapes: list[tuple[int, ...]]  # of its tallies, by each breakdown
    key: str  # empty if they are not worth saving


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

    def work_of(group: Group) -> _Work:
        own = plans.of_parts(group.parts)
        first, place = own.distinct()
        fewer = {"part": len(group.parts), "equipment": len(group.equipment)}
        shapes = [(len(TALLIES), len(first), *map(fewer.get, lengths, lengths.values())) for lengths in whole]
        is_kept = sum(map(math.prod, shapes)) <= max(_VALUES_A_REMOVAL * group.removals * scenarios, _FEW_VALUES)
        key = digest_of(group.digest, purpose, scenarios, breakdowns, failure_scale, own[first]) if is_kept else ""
        return _Work(group, first, place, shapes, key)

    def simulate(work: _Work) -> Reals:
        subset, own = work.group.subset(study), plans.of_parts(work.group.parts)[work.first]
        subset = subset if failure_scale == 1 else replace(subset, rate=subset.rate * failure_scale)
        failures = draw_failures(subset, purpose, since=_first_hour_that_counts(subset, own))
        found = IncrementalEvaluator(subset, failures, *breakdowns).breakdowns(own)
        return np.concatenate([tallies.values.ravel() for tallies in found])

    works = [work_of(group) for group in groups_of(study) if wanted is None or wanted[group.spares].any()]
    totals = [np.zeros((len(TALLIES), len(plans), *lengths.values())) for lengths in whole]
    for work, flat in zip(works, all_saved(works, [own.key for own in works], partial(_shared, simulate)), strict=True):
        ends = np.cumsum([math.prod(shape) for shape in work.shapes])
        for by, total, shape, end in zip(breakdowns, totals, work.shapes, ends, strict=True):
            _add(total, flat[end - math.prod(shape) : end].reshape(shape), work, by)
    return [Tallies(total) for total in totals]


def _shared(simulate: Any, works: list[_Work]) -> Iterator[Reals]:
    """A group that is much of the work shares its scenarios among the threads. The others get one thread each."""
    removals = sum(work.group.removals for work in works)
    if any(work.group.removals > removals / 2 for work in works):
        return map(simulate, works)
    return in_threads(simulate, works, ahead=4)


def _add(total: Reals, tallies: Reals, work: _Work, by: Sequence[Axis]) -> None:
    """Adds a group's tallies [tally, distinct plan, *by] to the study's. Many are 0, or the same under every plan."""
    own = {"part": work.group.parts, "equipment": work.group.equipment}
    index: Any = np.ix_(*map(own.get, by, map(np.arange, total.shape[2:]))) if own.keys() & by else ()
    if tallies.size < _FEW_VALUES:
        total[(..., *index)] += tallies[:, work.place]
        return
    for whole, values in zip(total, tallies, strict=True):
        if (values != values[0]).any():
            whole[(..., *index)] += values[work.place]
        elif values[0].any():
            whole[(..., *index)] += values[0]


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
