"""Evaluates whole populations of plans on a set of failures, exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from sparefront.model.failures import Failures
from sparefront.model.figures import COSTS, FLOWS, Figures, Flows
from sparefront.model.investment import investment
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Ints, Reals
from sparefront.simulation.blocks import run_block
from sparefront.simulation.device import hardware, in_threads
from sparefront.simulation.layout import FEW_PLANS, MANY_PLANS, ON_GPU, Sizes
from sparefront.simulation.tiles import Block, lay_out, split

Axis = Literal["scenario", "fold", "part", "family", "base", "equipment"]

FOLDS = 16  # scenario s is in fold s % FOLDS: enough for a standard error, at a fraction of the work by scenario

_HOLDING, _REPAIR, _DOWNTIME = (FLOWS.index(name) for name in ("holding", "repair", "downtime"))
_FEW_FAILURES = 2000  # too little work to pay for compiling a second kernel
_KEPT_FAILURES = 4_000_000  # beyond this, layouts are made again for each call and not kept


@dataclass(frozen=True, eq=False)
class _Prepared:
    """A block, and the sums that take its results to the groups that it touches."""

    block: Block
    cost_groups: Ints
    cost_sums: csr_array  # [group, column]
    down_groups: Ints
    down_sums: csr_array  # [downtime's groups then down_days's, first row]


def axis_lengths(study: Study, scenarios: int, by: Sequence[Axis]) -> tuple[int, ...]:
    lengths = {
        "scenario": scenarios,
        "fold": FOLDS,
        "part": len(study.parts),
        "family": len(study.families) + 1,
        "base": len(study.network.bases),
        "equipment": len(study.equipment),
    }
    return tuple(lengths[axis] for axis in by)


class Evaluator:
    """Figures are means over the scenarios, unless `by` asks for each. Folds need a multiple of FOLDS scenarios.

    By part or family, a cost goes to the part that is removed, and downtime to the first part below the equipment.
    An equipment's own failures go to itself, or to one more entry after the families. Costs belong to no base or
    equipment, so along those axes they all stand in the first entry.

    The number of plans in a call can show in the last digit of a sum. With `few_plans` it cannot.
    """

    def __init__(self, study: Study, failures: Failures, by: Sequence[Axis] = (), few_plans: bool = False) -> None:
        self.study, self.failures, self.by = study, failures, tuple(by)
        self._few_plans = few_plans or len(failures) < _FEW_FAILURES
        self._shape = axis_lengths(study, failures.scenarios, self.by)
        self._blocks: dict[Sizes, list[Ints]] = {}
        self._kept: dict[tuple[Sizes, int], _Prepared] = {}
        self._own = np.flatnonzero(study.paths.depth[failures.path] == 0)

    def figures(self, plans: Plans) -> Figures:
        return self.flows(plans).figures(self.study, investment(self.study, plans))

    def flows(self, plans: Plans) -> Flows:
        """[flow, plan, *by]. Suppliers may be [plan, part, site], if they are the same within each family."""
        return Flows(self._flows(plans, 1)[:, :, 0])

    def flows_by_period(self, plans: Plans, periods: int) -> Flows:
        """[flow, plan, period, *by] with downtime split among equal parts of the window. Costs stand in the first."""
        return Flows(self._flows(plans, periods))

    def _flows(self, plans: Plans, periods: int) -> Reals:
        edges = self.study.warmup_hours + np.arange(periods + 1) * self.study.horizon_hours // periods
        sizes = self._sizes(len(plans))
        if sizes not in self._blocks:
            self._blocks[sizes] = list(split(self.study, self.failures, sizes))

        def run(number: int) -> tuple[_Prepared, Reals, Reals]:
            prepared = self._prepared(sizes, number)
            block = prepared.block
            costs = np.zeros((len(COSTS), len(prepared.cost_groups), len(plans)))
            down = np.zeros((2 * len(prepared.down_groups), len(plans), periods))
            failed = self.failures.hour[block.first_failure, None].astype(np.int32)
            for batch, by_cell, issued in run_block(self.study, block, plans, sizes):
                count = batch.stop - batch.start
                for total, values in zip(costs, by_cell, strict=True):
                    total[:, batch] = (prepared.cost_sums @ values)[:, :count]
                for period, window in enumerate(pairwise(edges.tolist())):
                    down[:, batch, period] = prepared.down_sums @ _overlap(failed, issued[:, :count], *window)
            return prepared, costs, down.reshape(2, -1, len(plans), periods) / HOURS_A_DAY

        values = np.zeros((len(FLOWS), int(np.prod(self._shape)), len(plans), periods))
        # The blocks are added in their own order, so the number of threads cannot show in the sums.
        for prepared, costs, down in in_threads(run, range(len(self._blocks[sizes]) if len(plans) else 0)):
            values[..., 0][: len(COSTS), prepared.cost_groups] += costs
            values[_DOWNTIME:, prepared.down_groups] += down
        self._add_equipment_failures(values, edges)
        if "scenario" not in self.by:
            values /= self.failures.scenarios / (FOLDS if "fold" in self.by else 1)
        values = np.moveaxis(values, 1, -1).reshape(len(FLOWS), len(plans), periods, *self._shape)
        values[_HOLDING, :, 0] += self._full_shelves(plans)
        return values

    def _sizes(self, plans: int) -> Sizes:
        if hardware().is_gpu:
            return ON_GPU
        # A plan takes about three fifths of the time in the wide batches, if they are full.
        many, few = (-(-plans // sizes.plans) * sizes.plans for sizes in (MANY_PLANS, FEW_PLANS))
        return FEW_PLANS if self._few_plans or 5 * few < 3 * many else MANY_PLANS

    def _prepared(self, sizes: Sizes, number: int) -> _Prepared:
        if (sizes, number) in self._kept:
            return self._kept[sizes, number]
        block = lay_out(self.study, self.failures, self._blocks[sizes][number], sizes, self._group)
        cost_groups, group = np.unique(block.groups.ravel(), return_inverse=True)
        cost_sums = csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
        groups, weight = self._of_failures(block.first_failure, step=1)
        down_groups, group = np.unique(groups, return_inverse=True)
        places = np.append(group, group + len(down_groups)), np.tile(np.arange(len(group)), 2)
        down_sums = csr_array((np.append(weight, np.ones(len(group))), places))
        prepared = _Prepared(block, cost_groups, cost_sums, down_groups, down_sums)
        if len(self.failures) <= _KEPT_FAILURES:
            self._kept[sizes, number] = prepared
        return prepared

    def _group(self, part: Ints, scenario: Ints, shape: Sequence[int] = (), **index: Ints) -> Ints:
        index |= {"scenario": scenario, "fold": scenario % FOLDS, "part": part, "family": self.study.family_of[part]}
        group = np.zeros(len(part), int)
        for axis, length in zip(self.by, shape or self._shape, strict=True):
            group = group * length + index.get(axis, 0)
        return group

    def _of_failures(self, which: Ints, step: int) -> tuple[Ints, Reals]:
        """The group of each of these failures, taken as one of the part at that step, and its downtime cost."""
        study, failures = self.study, self.failures
        path = failures.path[which]
        equipment = study.paths.equipment[path]
        group = self._group(
            study.paths.part[study.paths.steps[path, step]],
            scenario=failures.scenario[which],
            base=failures.base[which],
            equipment=np.searchsorted(study.equipment, equipment),
        )
        return group, study.downtime_cost[equipment]

    def _add_equipment_failures(self, values: Reals, edges: Ints) -> None:
        if not len(self._own):
            return
        study, hour = self.study, self.failures.hour[self._own]
        part = study.paths.part[self.failures.path[self._own]]
        group, weight = self._of_failures(self._own, step=0)
        cost_group = self._group(part, self.failures.scenario[self._own])
        cost = study.repair_cost[part, 0] * ((hour >= edges[0]) & (hour < edges[-1]))
        values[_REPAIR, :, :, 0] += np.bincount(cost_group, cost, values.shape[1])[:, None]
        for period, window in enumerate(pairwise(edges.tolist())):
            days = _overlap(hour, hour + study.repair_hours[part, 0], *window) / HOURS_A_DAY
            for flow, amounts in enumerate((days * weight, days), _DOWNTIME):
                values[flow, :, :, period] += np.bincount(group, amounts, values.shape[1])[:, None]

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
        shape = [1 if axis in same else length for axis, length in zip(self.by, self._shape, strict=True)]
        part = np.arange(len(self.study.parts))
        places = self._group(part, 0 * part, shape), part
        return shape, csr_array((np.ones(len(part)), places), (int(np.prod(shape)), len(part)))


def _overlap(start: Ints, end: Ints, low: int, high: int) -> Ints:
    return np.maximum(np.minimum(end, high) - np.maximum(start, low), 0)
