"""Evaluates plans on generated scenarios one family at a time.

Neighbours on a front differ in few families, so most of the work is shared, and only one family's failures are ever
in memory.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from sparefront.model.figures import FLOWS, Flows
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.scenarios.sampling import Purpose, draw_failures, scenario_count
from sparefront.simulation.device import in_threads
from sparefront.simulation.evaluator import Axis, Evaluator


def family_flows(
    study: Study, plans: Plans, purpose: Purpose, by: Sequence[Axis] = (), periods: int | None = None
) -> Flows:
    """What `Evaluator.flows` gives, or with `periods` `flows_by_period`, on the study's scenarios for that purpose."""

    def run(spares: Ints) -> tuple[Ints, Reals]:
        family, parts = study.subset(spares, equipment_failures=not len(spares))
        own = plans.of_parts(parts)
        first, place = own.distinct()
        evaluator = Evaluator(family, draw_failures(family, purpose), by)
        flows = evaluator.flows_by_period(own[first], periods) if periods else evaluator.flows(own[first])
        return parts, flows.values[:, place]

    lengths = {
        "scenario": scenario_count(study, purpose),
        "part": len(study.parts),
        "base": len(study.network.bases),
        "equipment": len(study.equipment),
    }
    lead = (len(FLOWS), len(plans), periods) if periods else (len(FLOWS), len(plans))
    values = np.zeros((*lead, *(lengths[axis] for axis in by)))
    # A family that is much of the work shares its blocks among the threads. The others get one thread each.
    work = np.bincount(study.family_of, study.expected_removals)
    large = [spares for spares, own in zip(study.families, work, strict=False) if own > work[:-1].sum() / 4]
    small = [spares for spares, own in zip(study.families, work, strict=False) if own <= work[:-1].sum() / 4]
    for parts, flows in chain(map(run, large), in_threads(run, [*small, study.spares[:0]])):
        own = {"part": parts, "equipment": np.flatnonzero(np.isin(study.equipment, parts))}
        index: Any = np.ix_(*(own.get(axis, np.arange(lengths[axis])) for axis in by)) if own.keys() & by else ()
        values[(..., *index)] += flows
    return Flows(values)
