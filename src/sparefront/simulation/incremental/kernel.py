"""The loop over the scenarios and, within each, over the tasks that `schedule` lists."""

from sparefront.native.loops import Loop
from sparefront.simulation.incremental.issuing import issue
from sparefront.simulation.incremental.lists import NEVER
from sparefront.simulation.incremental.orders import place_orders, route
from sparefront.simulation.incremental.state import (
    COUNTED,
    DOWN_DAYS,
    DOWNTIME,
    HOLDING,
    ORDERING,
    REPAIR,
    REPLACEMENT,
    SHIPPING,
    UNFILLED,
    State,
)


def simulate(s: State) -> None:
    """Adds the scenarios from `first_scenario` up to `end_scenario` to the results."""
    s.entries[0].hour, s.entries[0].units, s.removals[0].issued = NEVER, 1 << 62, 0
    for scenario in range(s.first_scenario, s.end_scenario):
        _make_room(s, scenario)
        _list_removals(s, scenario)
        for number in range(len(s.tasks)):
            task = s.tasks[number]
            cell, counts = s.cells[task.part], s.counts[task.variant]
            if cell.first == cell.end:
                continue
            if not task.issues:
                place_orders(s, cell, task.part, task.plan, scenario, route(s, cell, task.part, task.plan))
                continue
            counts[DOWNTIME] = counts[DOWN_DAYS] = counts[UNFILLED] = 0
            counts[HOLDING] = issue(s, cell, task) * s.holding_cost[task.part]
            counts[SHIPPING], counts[REPAIR] = cell.shipping, cell.repair
            counts[REPLACEMENT], counts[ORDERING] = cell.replacement, cell.ordering
            for counted in range(COUNTED):
                s.by_variant[task.variant, counted] += counts[counted]
        if len(s.by_scenario):
            _add_up_plans(s, scenario)


def _make_room(s: State, scenario: int) -> None:
    """Gives each part an empty cell with room for its removals."""
    cells, first = s.cells, 1
    for part in range(len(cells)):
        cells[part].end = 0
    for failure in range(s.first_failure[scenario], s.first_failure[scenario + 1]):
        path = s.path[failure]
        for step in range(s.depth[path]):
            cells[s.part_at[path, step + 1]].end += 1
    for part in range(len(cells)):
        count = cells[part].end
        cells[part].first = cells[part].end = first
        first += count


def _list_removals(s: State, scenario: int) -> None:
    """One for each step of each failure's path, in the order of the failures. Routes decide which of them happen."""
    period = 0
    for failure in range(s.first_failure[scenario], s.first_failure[scenario + 1]):
        path, base, hour, parent = s.path[failure], s.base[failure], s.hour[failure], 0
        while period + 2 < len(s.period_edges) and s.period_edges[period + 1] <= hour:
            period += 1
        for step in range(s.depth[path]):
            equipment, part = s.part_at[path, 0], s.part_at[path, step + 1]
            number = s.cells[part].end
            s.cells[part].end += 1
            removal = s.removals[number]
            removal.hour, removal.site, removal.damage, removal.units = hour, s.bases[base], s.damage[failure, step], 1
            removal.is_sound = len(s.no_fault) > 0 and s.no_fault[failure]
            removal.criticality, removal.place, removal.period = s.criticality[part], s.place[equipment, base], period
            removal.downtime_weight = s.criticality[part] * s.downtime_cost[equipment, base]
            removal.parent, removal.child, s.removals[parent].child = parent, 0, number
            parent = number
        if parent and len(s.units):
            s.removals[parent].units = s.units[failure]


def _add_up_plans(s: State, scenario: int) -> None:
    """A plan's counts are the sums of those of its parts' variants."""
    sums, counts = s.by_scenario[scenario % len(s.by_scenario)], s.counts
    for part in range(len(s.cells)):
        if s.cells[part].first < s.cells[part].end:
            for plan in range(len(sums)):
                variant = s.variant[part, plan]
                for counted in range(COUNTED):
                    sums[plan, counted] += counts[variant, counted]


SIMULATE = Loop(simulate)
