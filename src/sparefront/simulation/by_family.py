"""Evaluates plans on generated scenarios one family at a time.

Neighbours on a front differ in few families, so most of the work is shared, and only the failures of the families in
hand are ever in memory.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from sparefront.demand.sampling import Purpose, draw_failures, scenario_count
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.simulation.breakdowns import Axis, axis_lengths
from sparefront.simulation.cores import in_threads
from sparefront.simulation.evaluator import Evaluator
from sparefront.simulation.single_parts import grouped_families, single_part_breakdowns
from sparefront.simulation.whole_fleet import fleet_breakdowns
from sparefront.tables.saved import saved

_FEW_REMOVALS = 1_000_000  # of a family, in all the scenarios: too little work to pay for compiling a second kernel
# Figures are saved only if working them out takes much longer than reading them.
_LEAST_REMOVALS, _VALUES_A_REMOVAL = 1000, 55


def family_tallies(study: Study, plans: Plans, purpose: Purpose, by: Sequence[Axis] = ()) -> Tallies:
    """What `Evaluator.tallies` gives on the study's scenarios for that purpose."""
    return family_breakdowns(study, plans, purpose, [by])[0]


def family_breakdowns(
    study: Study, plans: Plans, purpose: Purpose, breakdowns: Sequence[Sequence[Axis]]
) -> list[Tallies]:
    """`family_tallies` for each of several breakdowns, from one simulation."""
    if study.operations is not None:
        return fleet_breakdowns(study, plans, purpose, breakdowns)
    scenarios = scenario_count(study, purpose)

    def shape(of: Study, count: int, by: Sequence[Axis]) -> tuple[int, ...]:
        return len(TALLIES), count, *axis_lengths(of, scenarios, by)

    def simulate(spares: Ints) -> tuple[Ints, list[Reals]]:
        family, parts = study.subset(spares, equipment_failures=not len(spares))
        own = plans.of_parts(parts)
        first, place = own.distinct()
        own, shapes = own[first], [shape(family, len(first), by) for by in breakdowns]
        removals = family.expected_removals[family.spares].sum() * scenarios
        few_plans = bool(removals < _FEW_REMOVALS)

        def key(version: str) -> str:
            columns = own.target, own.reorder, own.level, own.supplier
            return family.digest(version, purpose, scenarios, breakdowns, few_plans, columns)

        def work() -> Reals:
            evaluator = Evaluator(family, draw_failures(family, purpose), *breakdowns, few_plans=few_plans)
            return np.concatenate([tallies.values.ravel() for tallies in evaluator.breakdowns(own)])

        flat = saved(key, work, _VALUES_A_REMOVAL * removals * (removals >= _LEAST_REMOVALS))
        pieces = np.split(flat, np.cumsum([math.prod(own) for own in shapes])[:-1])
        return parts, [piece.reshape(own)[:, place] for piece, own in zip(pieces, shapes, strict=True)]

    totals = [np.zeros(shape(study, len(plans), by)) for by in breakdowns]
    # A family that is much of the work shares its blocks among the threads. The others get one thread each.
    removals = np.bincount(study.family_of, study.expected_removals)[:-1]
    is_large, is_grouped = removals > removals.sum() / 4, grouped_families(study)
    large, small = ([study.families[n] for n in np.flatnonzero(which & ~is_grouped)] for which in (is_large, ~is_large))
    singles = np.array([study.families[n][0] for n in np.flatnonzero(is_grouped)], int)
    for parts, pieces in chain(
        map(simulate, large),
        in_threads(simulate, [*small, study.spares[:0]]),
        single_part_breakdowns(study, singles, plans, purpose, breakdowns),
    ):
        own = {"part": parts, "equipment": np.flatnonzero(np.isin(study.equipment, parts))}
        for by, total, piece in zip(breakdowns, totals, pieces, strict=True):
            every = map(np.arange, axis_lengths(study, scenarios, by))
            index: Any = np.ix_(*map(own.get, by, every)) if own.keys() & by else ()
            total[(..., *index)] += piece
    return [Tallies(total) for total in totals]
