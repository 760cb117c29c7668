"""Adds up what the kernel gives, by scenario, part, base and the like."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from sparefront.model.failures import Failures
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Ints, Reals
from sparefront.simulation.batched.tiles import Block

Axis = Literal["scenario", "fold", "period", "part", "family", "base", "equipment"]

FOLDS = 16  # scenario s is in fold s % FOLDS: enough for a standard error, at a fraction of the work by scenario
PERIODS = 10  # equal parts of the window

_HOLDING, _REPAIR, _DOWNTIME = (TALLIES.index(name) for name in ("holding", "repair", "downtime"))


def axis_lengths(study: Study, scenarios: int, by: Sequence[Axis]) -> tuple[int, ...]:
    lengths = {
        "scenario": scenarios,
        "fold": FOLDS,
        "period": PERIODS,
        "part": len(study.parts),
        "family": len(study.families) + 1,
        "base": len(study.network.bases),
        "equipment": len(study.equipment),
    }
    return tuple(lengths[axis] for axis in by)


def period_edges(study: Study, periods: int = PERIODS) -> Ints:
    """In hours from the start of the window."""
    return np.arange(periods + 1) * study.horizon_hours // periods


@dataclass(frozen=True, eq=False)
class BlockSums:
    """The sums that take one block's results to the groups that it touches."""

    windows: list[tuple[int, int]]
    failed: Ints  # [first row, 1] the hour
    cost_groups: Ints
    cost_sums: csr_array  # [group, column]
    down_groups: Ints  # [window, group]
    down_sums: csr_array  # [downtime's groups then down_days's, first row]

    def of(self, by_cell: Reals, issued: Ints) -> tuple[Reals, Reals]:
        """Costs [cost, group, plan] and hours down [window, downtime's groups then down_days's, plan]."""
        costs = np.stack([self.cost_sums @ values for values in by_cell])[..., : issued.shape[1]]
        return costs, np.stack([self.down_sums @ _overlap(self.failed, issued, *window) for window in self.windows])

    def add_to(self, totals: Reals, costs: Reals, down: Reals) -> None:
        totals[: len(costs), self.cost_groups] += costs
        for groups, hours in zip(self.down_groups, down, strict=True):
            totals[_DOWNTIME : _DOWNTIME + 2, groups] += hours.reshape(2, len(groups), -1) / HOURS_A_DAY


class Breakdown:
    """Figures are means over the scenarios, unless `by` asks for each. Folds need a multiple of FOLDS scenarios.

    By part or family, a cost goes to the part that is removed, and downtime to the first part below the equipment.
    An equipment's own failures go to itself, or to one more entry after the families. Costs belong to no period, base
    or equipment, so along those axes they all stand in the first entry. A *group* is one entry, counted flat.
    """

    def __init__(self, study: Study, failures: Failures, by: Sequence[Axis]) -> None:
        self.study, self.failures, self.by = study, failures, tuple(by)
        self.shape = axis_lengths(study, failures.scenarios, self.by)
        self.scenario_groups = failures.scenarios if "scenario" in by else FOLDS if "fold" in by else 1
        periods = np.arange(PERIODS if "period" in by else 1)
        self._windows = list(pairwise((study.warmup_hours + period_edges(study, len(periods))).tolist()))
        self._window_offsets = self._group(len(periods), period=periods)

    def zeros(self, plans: int) -> Reals:
        """Totals [tally, group, plan]."""
        return np.zeros((len(TALLIES), math.prod(self.shape), plans))

    def block_sums(self, block: Block) -> BlockSums:
        cost_groups, group = np.unique(self._of_parts(block.cost_part, block.cost_scenario), return_inverse=True)
        cost_sums = csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
        groups, weight = self._of_failures(block.first_failure, step=1)
        down_groups, group = np.unique(groups, return_inverse=True)
        places = np.append(group, group + len(down_groups)), np.tile(np.arange(len(group)), 2)
        down_sums = csr_array((np.append(weight, np.ones(len(group))), places))
        failed = self.failures.hour[block.first_failure, None].astype(np.int32)
        by_window = down_groups + self._window_offsets[:, None]
        return BlockSums(self._windows, failed, cost_groups, cost_sums, by_window, down_sums)

    def tallies(self, totals: Reals, plans: Plans) -> Tallies:
        """[tally, plan, *by] from the totals of all the blocks, with what needs no simulation added."""
        if len(self._equipment_failures):
            self._add_equipment_failures(totals)
        totals /= self.failures.scenarios / self.scenario_groups
        values = np.moveaxis(totals, 1, -1).reshape(len(TALLIES), len(plans), *self.shape)
        values[_HOLDING] += self._full_shelves(plans)
        return Tallies(values)

    def _group(self, count: int, shape: Sequence[int] = (), **index: Ints) -> Ints:
        group = np.zeros(count, int)
        for axis, length in zip(self.by, shape or self.shape, strict=True):
            group = group * length + index.get(axis, 0)
        return group

    def _of_parts(self, part: Ints, scenario: Ints, shape: Sequence[int] = (), **index: Ints) -> Ints:
        index |= {"scenario": scenario, "fold": scenario % FOLDS, "part": part, "family": self.study.family_of[part]}
        return self._group(len(part), shape, **index)

    def _of_failures(self, which: Ints, step: int) -> tuple[Ints, Reals]:
        """The group of each of these failures, taken as one of the part at that step, and its downtime cost."""
        study, failures = self.study, self.failures
        path = failures.path[which]
        equipment = study.paths.equipment[path]
        group = self._of_parts(
            study.paths.part[study.paths.steps[path, step]],
            scenario=failures.scenario[which],
            base=failures.base[which],
            equipment=np.searchsorted(study.equipment, equipment),
        )
        return group, study.downtime_cost[equipment]

    @cached_property
    def _equipment_failures(self) -> Ints:
        return np.flatnonzero(self.study.paths.depth[self.failures.path] == 0)

    def _add_equipment_failures(self, totals: Reals) -> None:
        study, failures, own = self.study, self.failures, self._equipment_failures
        hour, part, groups = failures.hour[own], study.paths.part[failures.path[own]], totals.shape[1]
        cost = study.repair_cost[part, 0] * ((hour >= study.warmup_hours) & (hour < study.end_hour))
        totals[_REPAIR] += np.bincount(self._of_parts(part, failures.scenario[own]), cost, groups)[:, None]
        group, weight = self._of_failures(own, step=0)
        for offset, window in zip(self._window_offsets, self._windows, strict=True):
            days = _overlap(hour, hour + study.repair_hours[part, 0], *window) / HOURS_A_DAY
            for tally, amounts in enumerate((days * weight, days), _DOWNTIME):
                totals[tally] += np.bincount(group + offset, amounts, groups)[:, None]

    def _full_shelves(self, plans: Plans) -> Reals:
        """The holding cost if nothing failed, in a shape that broadcasts to [plan, *by]."""
        study = self.study
        factor = study.network.open_sites(plans.supplier) * study.network.holding_factor
        units = np.einsum("kps,kps->kp" if factor.ndim == 3 else "kps,ks->kp", plans.target, factor)
        cost = units * study.holding_cost * study.horizon_days
        shape, sums = self._part_sums
        return np.asarray(sums @ cost.T).T.reshape(len(plans), *shape)

    @cached_property
    def _part_sums(self) -> tuple[list[int], csr_array]:
        """The shape of `by` with the scenarios as one, and the sums [group, part] that take parts to its groups."""
        same = "scenario", "fold"
        shape = [1 if axis in same else length for axis, length in zip(self.by, self.shape, strict=True)]
        part = np.arange(len(self.study.parts))
        places = self._of_parts(part, 0 * part, shape), part
        return shape, csr_array((np.ones(len(part)), places), (math.prod(shape), len(part)))


def _overlap(start: Ints, end: Ints, low: int, high: int) -> Ints:
    return np.maximum(np.minimum(end, high) - np.maximum(start, low), 0)
