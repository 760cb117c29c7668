"""What has to be simulated of some plans, if the results of each part are kept from one plan to the next.

A part's routes and orders depend on its level, its order quantities, the network, and the routes of the parts around
it. Its issues depend on those, on its targets, and on the issues of the parts inside it. Each change to any of them
makes a new *variant* of the part. Along a front most plans change few parts, and those mostly in their targets.
"""

from typing import Any, NamedTuple

import numpy as np

from sparefront.model.plans import Plans, distinct_rows
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints
from sparefront.simulation.incremental.state import TASK

_FEW_PLANS = 8  # are taken as they come, since sorting them would take longer than it could save


class Schedule(NamedTuple):
    tasks: Any  # [task] records of `TASK`, in their order
    variant: Ints  # [part, plan] 0, for which nothing is counted, if it is equipment
    row: Ints  # [variant] among those of LRUs; 0 for the others, since no machine waits for them


def schedule(study: Study, plans: Plans, supplier: Ints) -> Schedule:
    """`supplier` is [plan, part or 1, site], and the same within each family."""
    source, turn = _turns(study, plans, supplier)
    parts = np.arange(len(study.parts))
    target = plans.target[source, parts]
    moves = _changes(plans.level[source, parts]) | _changes(supplier[source, parts.clip(max=supplier.shape[1] - 1)])
    parent, child = study.edges
    for _ in range(study.depth.max() - 1):
        np.logical_or.at(moves.T, child, moves.T[parent])
    orders = (moves | _changes(target - plans.reorder[source, parts])) & (study.depth > 0)
    issues = (orders | _changes(target)) & (study.depth > 0)
    for _ in range(study.depth.max() - 1):
        np.logical_or.at(issues.T, parent, issues.T[child])

    variant = issues.T.cumsum().reshape(issues.T.shape).T * (study.depth > 0)  # [turn, part]
    is_lru = np.zeros(len(parts), bool)
    is_lru[study.paths.part[study.paths.depth == 1]] = True
    of_lru = np.append(False, is_lru.repeat(issues.sum(axis=0)))
    row = of_lru.cumsum() * of_lru

    # Routes go down the part graph, and issues come back up.
    is_issue, when, part = np.nonzero([orders, issues])
    order = np.lexsort((study.depth[part] * (1 - 2 * is_issue), is_issue, when, study.family_of[part]))
    when, part, tasks = when[order], part[order], np.zeros(len(order), TASK)
    tasks["part"], tasks["plan"], tasks["issues"] = part, source[when, part], is_issue[order]
    tasks["variant"], tasks["row"] = variant[when, part], row[variant[when, part]]
    return Schedule(tasks, variant[turn, parts].T, row)


def _turns(study: Study, plans: Plans, supplier: Ints) -> tuple[Ints, Ints]:
    """Each family takes its distinct plans in turn, with those of the same routes together.

    Gives the plan that each part has in each turn [turn, part], and the turn in which it has each plan [plan, part].
    """
    if len(plans) <= _FEW_PLANS:
        turn = np.tile(np.arange(len(plans))[:, None], len(study.parts))
        return turn, turn
    taken, turn = [], np.zeros(plans.level.shape, int)
    for family in study.families:
        network = supplier[:, min(family[0], supplier.shape[1] - 1)]
        routes = distinct_rows(np.hstack([plans.level[:, family], network]))[1]
        stock = (own[:, family].reshape(len(plans), -1) for own in (plans.target, plans.reorder))
        first, place = distinct_rows(np.hstack([routes[:, None].astype(np.int32), *stock]))
        order = np.argsort(routes[first], kind="stable")
        taken.append(first[order])
        turn[:, family] = np.argsort(order)[place, None]
    source = np.zeros((max(map(len, taken), default=1), len(study.parts)), int)
    for family, own in zip(study.families, taken, strict=True):
        source[:, family] = own[np.arange(len(source)).clip(max=len(own) - 1), None]
    return source, turn


def _changes(values: Ints) -> Flags:
    """[turn, part] whether any of the values [turn, part, ...] differs from the turn before."""
    changes = np.ones(values.shape[:2], bool)
    changes[1:] = (values[1:] != values[:-1]).any(axis=tuple(range(2, values.ndim)))
    return changes
