"""The usual practice: first the repair levels and resources of least cost, and then the stock for those levels.

The first step is an exact integer program. Where a part is removed depends on the levels of all the parts around it,
so besides a variable for each part and level it has one for each *route*: a path with a level for each part on it.
It knows of neither lots nor sound removals.
"""

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from sparefront.metric.open_sites import OpenSites
from sparefront.metric.pipelines import study_pipelines
from sparefront.metric.vari_metric import Metric
from sparefront.model.investment import resource_charges
from sparefront.model.routing import STAGES, repair_chances, stage_echelons
from sparefront.model.units import DISCARD, HOURS_A_YEAR, NO_SITE
from sparefront.search.families.effort import EFFORTS
from sparefront.search.families.placements import resource_costs
from sparefront.search.families.prices import TRACE
from sparefront.search.level_order import LEVELS, LevelOrder


def two_step_plans(study, supplier, prices):
    """A plan for each price of downtime, on this network. The stock is VARI-METRIC's, by marginal analysis."""
    level = np.tile(least_cost_levels(study, supplier), (len(prices), 1))
    return Metric(study, supplier).stock(level, np.maximum(prices, TRACE), EFFORTS["normal"].sweeps)[0]


def least_cost_levels(study, supplier):
    """[part] the levels of least expected shipping, repair, replacement and capital charge on resources."""
    program, order = _Program(), LevelOrder(study)
    for part in study.spares.tolist():
        program.require({("level", part, level): 1 for level in LEVELS[order.choices[part]].tolist()}, 1, 1)
    for (resource, site), charge in np.ndenumerate(resource_charges(study)):
        program.cost["bought", resource, site] = charge
    _add_routes(program, study, order, supplier)
    chosen, objective = program.solve()

    level = np.ones(len(study.parts), int)
    for _, part, own in (name for name in chosen if name[0] == "level"):
        level[part] = own
    expected = expected_cost(study, level, supplier)
    if not math.isclose(objective, expected, rel_tol=1e-6, abs_tol=1e-6):
        raise AssertionError(f"The program's objective is {objective}, but its levels cost {expected}.")
    return level


def expected_cost(study, level, supplier):
    """What the model gives for these levels without stock, leaving out the repairs of the equipment itself."""
    running = study_pipelines(OpenSites.of(study, supplier), level[None])[0].running_cost.sum()
    return running + resource_costs(study, level[None], supplier[None])[0]


def _add_routes(program, study, order, supplier):
    paths, (chain, lanes) = study.paths, study.network.chains(supplier)
    removals = study.through_rate * study.horizon_hours / HOURS_A_YEAR  # [path, base]
    at_base = np.eye(STAGES)[(chain != NO_SITE).argmax(axis=1)]
    opened = {}  # by path and route, the chance [base, stage] that its last part is repaired there
    for path, (part, above) in enumerate(zip(paths.part.tolist(), paths.parent.tolist(), strict=True)):
        needs = np.flatnonzero(study.needs[part]).tolist()
        if above < 0:
            opened[path] = {(1,): at_base}
            program.require({("route", path, (1,)): 1}, 1, 1)
            for site in study.network.bases[study.rate[path] > 0].tolist():
                for resource in needs:
                    program.require({("bought", resource, site): 1}, 1, 1)
            continue
        opened[path], by_level, by_site = {}, defaultdict(dict), defaultdict(dict)
        choices = LEVELS[order.choices[part]].tolist()
        chances = {level: repair_chances(study, np.array(part), np.array(level), chain) for level in choices}
        for around, removed in opened[above].items():
            floor = 1 if study.pinned[part] or around[-1] == DISCARD else min(around[-1], order.highest[part])
            routes = {level: ("route", path, (*around, level)) for level in choices if level >= floor}
            program.require(dict.fromkeys(routes.values(), 1) | {("route", above, around): -1}, 0, 0)
            for level, route in routes.items():
                repaired = opened[path][route[2]] = np.einsum("bt,btr->br", removed, chances[level])
                program.cost[route] = removals[path] @ _removal_cost(study, part, level, lanes, removed, repaired)
                by_level[level][route] = 1
                for site in set(chain[(repaired > 0) & (removals[path] > 0)[:, None]].tolist()):
                    by_site[site][route] = 1
        for level in choices:
            program.require(by_level[level] | {("level", part, level): -1}, 0, 0)
        for site, routes in by_site.items():
            for resource in needs:
                program.require(routes | {("bought", resource, site): -1}, -1, 0)


def _removal_cost(study, part, level, lanes, removed, repaired):
    """[base] A unit that a stage does not repair brings a good one down its lane, and goes up it unless discarded."""
    passing = (removed - repaired).cumsum(axis=1)
    shipping = (passing[:, :-1] * study.lane_cost[part, lanes]).sum(axis=1) * (1 if level == DISCARD else 2)
    return (
        shipping
        + repaired @ study.repair_cost[part, stage_echelons(study) - 1]
        + passing[:, -1] * study.unit_price[part]
    )


class _Program:
    """Over named variables that are 0 or 1."""

    def __init__(self):
        self.cost, self.rows, self.bounds = {}, [], []

    def require(self, factors, low, high):
        self.rows.append(factors)
        self.bounds.append((low, high))
        for name in factors:
            self.cost.setdefault(name, 0)

    def solve(self):
        """The variables that are 1 at the proven optimum, and its cost."""
        column = {name: number for number, name in enumerate(self.cost)}
        entries = [(factor, row, column[name]) for row, own in enumerate(self.rows) for name, factor in own.items()]
        factors, *places = zip(*entries, strict=True)
        matrix = coo_array((factors, places), (len(self.rows), len(column)))
        result = milp(
            list(self.cost.values()),
            integrality=1,
            bounds=(0, 1),
            constraints=LinearConstraint(matrix, *np.transpose(self.bounds)),
            options={"mip_rel_gap": 0},
        )
        if not result.success:
            raise RuntimeError(result.message)
        return [name for name, value in zip(column, result.x, strict=True) if value > 0.5], result.fun
