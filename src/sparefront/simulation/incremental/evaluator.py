"""Evaluates plans with the incremental simulator, behind the interface of `simulation.evaluator.Evaluator`."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.figures import TALLIES, Figures, Tallies
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Flags, Reals
from sparefront.simulation.breakdowns import Axis, Breakdown, axis_lengths
from sparefront.simulation.cores import in_threads
from sparefront.simulation.incremental import state
from sparefront.simulation.incremental.kernel import SIMULATE
from sparefront.simulation.incremental.schedule import Schedule, schedule
from sparefront.simulation.incremental.state import COUNTED, DOWNTIME, UNFILLED, WAITS, State

_FAILURES_A_BLOCK, _MOST_BLOCKS = 4000, 4  # a thread takes a block of scenarios
_PARTS_AT_ONCE = 200_000  # x plans
_FILLED = TALLIES.index("filled")


class _Sums(NamedTuple):
    """The results of `State`."""

    by_variant: Reals
    by_scenario: Reals
    by_place: Reals
    by_period: Reals


class IncrementalEvaluator:
    """`by` names the axes of a `Breakdown`, and `more` those of further ones from the same simulation.

    A breakdown is by scenario or by fold alone. Or it may have the part or the family, with the period or with any of
    base and equipment. A plan's figures depend neither on the number of threads nor on the other plans in the call.
    """

    def __init__(self, study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis]) -> None:
        assert study.operations is None, "operations need the simulator of events: see choice.evaluator_for"
        self.study, self.failures, self._asked = study, failures, 1 + len(more)
        for_drawdown: list[Sequence[Axis]] = [["part"]] if study.owned.any() else []
        self._breakdowns = [Breakdown(study, failures, axes) for axes in (by, *more, *for_drawdown)]
        axes = {axis for own in self._breakdowns for axis in own.by}
        assert not {"scenario", "fold"} <= axes
        self._scenario_groups = max(own.scenario_groups for own in self._breakdowns) * bool(axes & {"scenario", "fold"})
        self._places = axis_lengths(study, 1, ("base", "equipment")) if axes & {"base", "equipment"} else (1, 1)
        self._edges = max((own.edges for own in self._breakdowns), key=len)
        self._fixed = _of_study(study, self._places) | _of_failures(failures)

        first = self._fixed["first_failure"]
        removals = np.append(0, study.paths.depth[failures.path].cumsum())[first]
        self._room = 1 + int(np.diff(removals).max())
        blocks = min(max(len(failures) // _FAILURES_A_BLOCK, 1), failures.scenarios, _MOST_BLOCKS)
        self._blocks = list(pairwise((np.arange(blocks + 1) * failures.scenarios // blocks).tolist()))

    def figures(self, plans: Plans) -> Figures:
        return self.tallies(plans).figures(self.study, outlay(self.study, plans))

    def tallies(self, plans: Plans, wanted: Flags | None = None) -> Tallies:
        """[tally, plan, *by]. Suppliers may be [plan, part, site], if they are the same within each family.

        With `wanted` [part], only those parts' tallies hold. They must be whole families.
        """
        return self.breakdowns(plans, wanted)[0]

    def breakdowns(self, plans: Plans, wanted: Flags | None = None) -> list[Tallies]:
        totals = [np.zeros((len(TALLIES), len(plans), math.prod(own.shape))) for own in self._breakdowns]
        size = max(_PARTS_AT_ONCE // len(self.study.parts), 1)
        for batch in (slice(first, first + size) for first in range(0, len(plans), size)):
            tasks, sums = self._simulate(plans[batch], wanted)
            for breakdown, total in zip(self._breakdowns, totals, strict=True):
                counts = self._counts(breakdown.by, tasks, sums)
                total[:DOWNTIME, batch] = counts[:DOWNTIME]
                total[DOWNTIME:UNFILLED, batch] = counts[DOWNTIME:UNFILLED] / HOURS_A_DAY
                total[_FILLED, batch] = breakdown.demands - counts[UNFILLED]
        by_group = [own.swapaxes(1, 2) for own in totals]
        has_more = len(totals) > self._asked
        replacement = self._breakdowns[-1].tallies(by_group[-1], plans)["replacement"] if has_more else None
        return [self._breakdowns[which].tallies(by_group[which], plans, replacement) for which in range(self._asked)]

    def _simulate(self, plans: Plans, wanted: Flags | None) -> tuple[Schedule, _Sums]:
        supplier = plans.supplier if plans.supplier.ndim == 3 else plans.supplier[:, None]
        tasks, room = schedule(self.study, plans, supplier), self._room
        given = {"target": plans.target, "reorder": plans.reorder, "level": plans.level, "supplier": supplier}
        inputs = self._fixed.copy()
        inputs |= {name: np.ascontiguousarray(own, np.int32) for name, own in given.items()}
        to_do = tasks.tasks if wanted is None else tasks.tasks[wanted[tasks.tasks["part"]]]
        inputs |= {"tasks": to_do, "variant": tasks.variant, "period_edges": self._edges}
        variants, rows = len(tasks.row), tasks.row.max() + 1

        def simulate(block: tuple[int, int]) -> _Sums:
            sums = _Sums(
                np.zeros((variants, COUNTED)),
                np.zeros((self._scenario_groups, len(plans), COUNTED)),
                np.zeros((rows, math.prod(self._places), WAITS)),
                np.zeros((rows, len(self._edges) - 1, WAITS)),
            )
            scratch: dict[str, Any] = {
                "cells": np.empty(len(self.study.parts), state.CELL),
                "removals": np.empty(room, state.REMOVAL),
                "shelves": np.empty(state.SHELVES_A_REMOVAL * room, state.SHELF),
                "shelf_of": np.zeros(len(self.study.sites), np.uint32),
                "queues": np.empty((state.SHELVES_A_REMOVAL * room, state.QUEUES), state.QUEUE),
                "entries": np.empty((state.ENTRIES_A_REMOVAL + state.DELIVERIES_A_REMOVAL) * room, state.ENTRY),
                "keys": np.empty(room, np.int64),
                "counts": np.empty((variants, COUNTED)),
            }
            SIMULATE(State(first_scenario=block[0], end_scenario=block[1], **inputs, **scratch, **sums._asdict()))
            return sums

        # The blocks are added in their own order, so the number of threads cannot show in the sums.
        blocks = in_threads(simulate, self._blocks, ahead=1)
        total = next(blocks)
        for sums in blocks:
            for whole, own in zip(total, sums, strict=True):
                whole += own
        return tasks, total

    def _counts(self, by: Sequence[Axis], tasks: Schedule, sums: _Sums) -> Reals:
        """[counted, plan, group] of one breakdown."""
        if by in (("scenario",), ("fold",)):
            return sums.by_scenario.T
        study, others = self.study, [axis for axis in by if axis not in ("part", "family")]
        if others == ["period"]:
            waits, axes = sums.by_period, others
        else:
            every: list[Axis] = ["base", "equipment"]
            waits, axes = sums.by_place.reshape(-1, *self._places, WAITS), [axis for axis in every if axis in others]
            waits = waits.sum(axis=tuple(1 + place for place, axis in enumerate(every) if axis not in others))
        assert set(axes) == set(others) and not {"part", "family"} <= set(by), f"there is no breakdown by {by}"

        of_parts, plans = [axis for axis in by if axis not in others], tasks.variant.shape[1]
        group = np.arange(len(study.parts)) if "part" in by else study.family_of * ("family" in by)
        counts = np.zeros((math.prod(axis_lengths(study, 1, of_parts)), plans, math.prod(waits.shape[1:-1]), COUNTED))
        order = np.argsort(group, kind="stable")
        groups, first = np.unique(group[order], return_index=True)
        counts[groups, :, 0] = np.add.reduceat(sums.by_variant[tasks.variant[order]], first)
        if others:  # costs belong to no time or place, so they stay in the first entry
            counts[..., DOWNTIME:] = 0
            for part in np.flatnonzero(tasks.row[tasks.variant[:, 0]]).tolist():
                counts[group[part], ..., DOWNTIME:] += waits[tasks.row[tasks.variant[part]]].reshape(plans, -1, WAITS)
        counts = counts.reshape(*axis_lengths(study, 1, of_parts), plans, *waits.shape[1:-1], COUNTED)
        names = [*of_parts, "plan", *axes, "counted"]
        return counts.transpose([names.index(axis) for axis in ("counted", "plan", *by)]).reshape(COUNTED, plans, -1)


def _of_study(study: Study, places: Sequence[int]) -> dict[str, Any]:
    paths, network = study.paths, study.network
    place = np.zeros((len(study.parts), len(network.bases)), np.uint32)
    place[study.equipment] = np.arange(math.prod(places)).reshape(places).T
    return {
        "window_start": study.warmup_hours,
        "window_end": study.end_hour,
        "top": network.top,
        "depth": paths.depth,
        "part_at": paths.part[paths.steps],
        "bases": network.bases,
        "echelon": network.echelon,
        "holding_factor": network.holding_factor,
        "lane": network.lane.clip(0),
        "lane_hours": study.lane_hours,
        "lane_cost": study.lane_cost,
        # A sound unit stops wherever there is a repairs row, whatever its damage.
        "success": np.stack([study.success, 2 * study.repairable], axis=-1),
        "repair_hours": np.stack([study.repair_hours, study.test_hours], axis=-1),
        "repair_cost": np.stack([study.repair_cost, study.test_cost], axis=-1),
        "lead_hours": study.lead_hours.clip(0),
        "unit_price": study.unit_price,
        "order_cost": study.order_cost,
        "holding_cost": study.holding_cost / HOURS_A_DAY,
        "criticality": study.criticality,
        "downtime_cost": study.base_downtime_cost,
        "place": place,
    }


def _of_failures(failures: Failures) -> dict[str, Any]:
    return {
        "first_failure": failures.scenario.searchsorted(np.arange(failures.scenarios + 1)),
        "hour": failures.hour,
        "base": failures.base,
        "path": failures.path,
        "damage": failures.damage,
        "units": np.zeros(0, int) if failures.units is None else failures.units,
        "no_fault": np.zeros(0, bool) if failures.no_fault is None else failures.no_fault,
        "drawn_down": np.zeros((0, 0)) if failures.drawn_down is None else failures.drawn_down,
    }
