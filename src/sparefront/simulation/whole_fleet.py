"""Evaluates plans with operations on generated scenarios. Families meet in machines and shops, so none is left out."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from sparefront.demand.sampling import Purpose, draw_failures, scenario_count
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.shares import tell_share
from sparefront.simulation.breakdowns import Axis, axis_lengths
from sparefront.simulation.choice import evaluator_for
from sparefront.tables.saved import saved

_REMOVALS_A_SAVE = 6e6  # a second or two of work: all that a killed run loses, and one step of the progress bar


def fleet_breakdowns(
    study: Study, plans: Plans, purpose: Purpose, breakdowns: Sequence[Sequence[Axis]]
) -> list[Tallies]:
    """What `evaluator_for(...).breakdowns` gives on the study's scenarios for that purpose."""
    scenarios = scenario_count(study, purpose)
    shapes = [axis_lengths(study, scenarios, by) for by in breakdowns]
    sizes = [math.prod(shape) for shape in shapes]
    evaluator = cache(lambda: evaluator_for(study, draw_failures(study, purpose), *breakdowns))

    def key(some: Plans, version: str) -> str:
        columns = some.target, some.reorder, some.level, some.supplier
        return study.digest(version, purpose, scenarios, breakdowns, columns)

    def work(some: Plans) -> Reals:
        found = evaluator().breakdowns(some)
        return np.concatenate([own.values.reshape(len(TALLIES), len(some), -1) for own in found], axis=2).ravel()

    first, place = plans.distinct()
    step = max(int(_REMOVALS_A_SAVE / (study.expected_removals[study.spares].sum() * scenarios + 1)), 1)
    values = np.zeros((len(TALLIES), len(first), sum(sizes)))
    for start in range(0, len(first), step):
        tell_share(start / len(first))
        some = plans[first[start : start + step]]
        flat = saved(partial(key, some), partial(work, some))
        values[:, start : start + step] = flat.reshape(len(TALLIES), len(some), -1)
    pieces = np.split(values[:, place], np.cumsum(sizes)[:-1], axis=2)
    return [Tallies(own.reshape(len(TALLIES), len(plans), *shape)) for own, shape in zip(pieces, shapes, strict=True)]
