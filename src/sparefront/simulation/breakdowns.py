"""Adds up what the kernel gives, by scenario, part, base and the like."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.figures import TALLIES, Tallies
from sparefront.model.investment import drawdown, total_targets
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Ints, Reals
from sparefront.simulation.grouping import Grouping, Outputs

if TYPE_CHECKING:
    from sparefront.simulation.batched.tiles import Block

Axis = Literal["scenario", "fold", "period", "part", "family", "base", "equipment"]

FOLDS = 16  # scenario s is in fold s % FOLDS: enough for a standard error, at a fraction of the work by scenario
PERIODS = 10  # equal parts of the window

_HOLDING, _REPAIR, _DOWNTIME, _DEMANDS, _FILLED, _DRAWDOWN = (
    TALLIES.index(name) for name in ("holding", "repair", "downtime", "demands", "filled", "drawdown")
)


def axis_lengths(study: Study, scenarios: int, by: Sequence[Axis]) -> tuple[int, ...]:
    lengths: dict[Axis, Callable[[], int]] = {
        "scenario": lambda: scenarios,
        "fold": lambda: FOLDS,
        "period": lambda: len(period_edges(study)) - 1,
        "part": lambda: len(study.parts),
        "family": lambda: len(study.families) + 1,
        "base": lambda: len(study.network.bases),
        "equipment": lambda: len(study.equipment),
    }
    return tuple(lengths[axis]() for axis in by)


def period_edges(study: Study) -> Ints:
    """In hours from the start of the window."""
    tenths = np.arange(PERIODS + 1) * study.horizon_hours // PERIODS
    return tenths if study.period_edges is None else study.period_edges


class BlockGroups(NamedTuple):
    """The groups that one block's results go to."""

    cells: Grouping
    demands: Grouping  # as if all were in the first period
    weights: Reals  # [downtime and down_days, demand] of a day's wait
    fills: Grouping  # the demands, each in its own period


# A tally, some groups, and the amounts [group, plan] to add to them.
Piece = tuple[int, Ints, Reals]


class Breakdown:
    """Tallies are means over the scenarios, unless `by` asks for each. Folds need a multiple of FOLDS scenarios.

    By part or family, a cost goes to the part that is removed, and downtime to the first part below the equipment.
    An equipment's own failures go to itself, or to one more entry after the families. Costs belong to no period, base
    or equipment, so along those axes they all stand in the first entry. A *group* is one entry, counted flat.
    """

    def __init__(self, study: Study, failures: Failures, by: Sequence[Axis]) -> None:
        self.study, self.failures, self.by = study, failures, tuple(by)
        self.shape = axis_lengths(study, failures.scenarios, self.by)
        self.scenario_groups = failures.scenarios if "scenario" in by else FOLDS if "fold" in by else 1
        self.edges = study.warmup_hours + (period_edges(study) if "period" in by else period_edges(study)[[0, -1]])
        periods = np.arange(len(self.edges) - 1)
        self._windows = list(pairwise(self.edges.tolist()))
        self._window_offsets = self._group(len(periods), period=periods)

    def zeros(self, plans: int) -> Reals:
        """Totals [tally, group, plan]."""
        return np.zeros((len(TALLIES), math.prod(self.shape), plans))

    @property
    def demands(self) -> Reals:
        """[group] the total of those in the window."""
        return self._same_for_all_plans[_DEMANDS]

    def block_groups(self, block: "Block") -> BlockGroups:
        group, weights = self._of_failures(block.lru_failure)
        demands = Grouping.of(group)
        fills = Grouping.of(group + self._period_offsets(block.lru_hour)) if "period" in self.by else demands
        cells = Grouping.of(self._of_parts(block.cost_part, block.cost_scenario))
        return BlockGroups(cells, demands, weights, fills)

    def pieces(self, groups: BlockGroups, outputs: Outputs) -> list[Piece]:
        pieces = [(cost, groups.cells.groups, amounts) for cost, amounts in outputs.costs(groups.cells).items()]
        for offset, window in zip(self._window_offsets, self._windows, strict=True):
            days = outputs.hours_waited(groups.demands, groups.weights, window)
            days /= HOURS_A_DAY
            pieces += [(tally, groups.demands.groups + offset, own) for tally, own in enumerate(days, _DOWNTIME)]
        return [*pieces, (_FILLED, groups.fills.groups, outputs.filled(groups.fills))]

    def tallies(self, totals: Reals, plans: Plans, replacement: Reals | None = None) -> Tallies:
        """[tally, plan, *by] from the totals of all the blocks, with what needs no simulation added.

        Where anything is owned, the drawdown needs the mean replacement cost [plan, part].
        """
        for tally, amounts in self._same_for_all_plans.items():
            totals[tally] += amounts[:, None]
        if self.scenario_groups != self.failures.scenarios:
            totals /= self.failures.scenarios / self.scenario_groups
        values = np.moveaxis(totals, 1, -1).reshape(len(TALLIES), len(plans), *self.shape)
        if self.study.holding_cost.any():
            values[_HOLDING] += self._from_parts(self._full_shelves(plans))
            self._take_off_missing_units(totals[_HOLDING], plans)
        if replacement is not None:
            values[_DRAWDOWN] = self._from_parts(drawdown(self.study, total_targets(self.study, plans), replacement))
        return Tallies(values)

    def _group(self, count: int, shape: Sequence[int] = (), **index: Ints) -> Ints:
        group = np.zeros(count, int)
        for axis, length in zip(self.by, shape or self.shape, strict=True):
            group = group * length + index.get(axis, 0)
        return group

    def _of_parts(self, part: Ints, scenario: Ints, shape: Sequence[int] = (), **index: Ints) -> Ints:
        index |= {"scenario": scenario} if "scenario" in self.by else {}
        index |= {"fold": scenario % FOLDS} if "fold" in self.by else {}
        index |= {"family": self.study.family_of[part]} if "family" in self.by else {}
        return self._group(len(part), shape, part=part, **index)

    def _of_failures(self, which: Ints) -> tuple[Ints, Reals]:
        """These failures' groups, and the weights [downtime and down_days, failure] of a day that each lasts."""
        study, failures = self.study, self.failures
        path, base = failures.path[which], failures.base[which]
        equipment, part = study.paths.equipment[path], self._first_part[path]
        place = {"equipment": np.searchsorted(study.equipment, equipment)} if "equipment" in self.by else {}
        criticality = study.criticality[part]
        weights = np.stack([criticality * study.base_downtime_cost[equipment, base], criticality])
        return self._of_parts(part, failures.scenario[which], (), base=base, **place), weights

    @cached_property
    def _first_part(self) -> Ints:
        """[path] the part that comes off the machine, or the equipment itself."""
        paths = self.study.paths
        return paths.part[paths.steps[np.arange(len(paths)), paths.depth.clip(max=1)]]

    def _period_offsets(self, hour: Ints) -> Ints:
        return self._window_offsets[np.searchsorted(self.edges[1:-1], hour, side="right")]

    @cached_property
    def _same_for_all_plans(self) -> dict[int, Reals]:
        """By tally, totals [group]: the demands, the swaps, and the equipment's own failures."""
        study, failures, groups = self.study, self.failures, math.prod(self.shape)
        is_own = study.paths.depth[failures.path] == 0
        is_counted = (failures.hour >= study.warmup_hours) & (failures.hour < study.end_hour)
        demands = np.flatnonzero(is_counted & ~is_own)
        group, weights = self._of_failures(demands)
        group += self._period_offsets(failures.hour[demands]) if "period" in self.by else 0
        totals = {_DEMANDS: np.bincount(group, minlength=groups).astype(float)}

        def add_days(group: Ints, weights: Reals, hours: Reals | Ints) -> None:
            for tally, weight in enumerate(weights, _DOWNTIME):
                totals[tally] = totals.get(tally, 0) + np.bincount(group, weight * (hours / HOURS_A_DAY), groups)

        if study.swap_hours.any():
            add_days(group, weights, study.swap_hours[self._first_part[failures.path[demands]]])
        if len(own := np.flatnonzero(is_own)):
            hour, part = failures.hour[own], study.paths.part[failures.path[own]]
            cost = study.repair_cost[part, 0] * is_counted[own]
            totals[_REPAIR] = np.bincount(self._of_parts(part, failures.scenario[own]), cost, groups).astype(float)
            group, weights = self._of_failures(own)
            for offset, (start, end) in zip(self._window_offsets, self._windows, strict=True):
                down = np.minimum(hour + study.repair_hours[part, 0], end) - np.maximum(hour, start)
                add_days(group + offset, weights, down.clip(0))
        return totals

    def _full_shelves(self, plans: Plans) -> Reals:
        """[plan, part] the holding cost if every shelf stayed at its target."""
        study = self.study
        factor = study.network.open_sites(plans.supplier) * study.network.holding_factor
        units = np.einsum("kps,kps->kp" if factor.ndim == 3 else "kps,ks->kp", plans.target, factor)
        return units * study.holding_cost * study.horizon_days

    def _take_off_missing_units(self, holding: Reals, plans: Plans) -> None:
        """From holding [group, plan]: that of the units that the top's shelf lacks at the start."""
        study, shares, top = self.study, self.failures.drawn_down, self.study.network.top
        if shares is None:
            return
        scenario, cost = np.arange(len(shares)), study.holding_cost * study.network.holding_factor[top]
        for part in np.flatnonzero(study.orders_in_batches & (cost > 0)):
            missing = np.floor(shares[:, part, None] * (plans.target[:, part, top] - plans.reorder[:, part, top]))
            # Scenarios are dealt to their groups in turn.
            means = missing.reshape(-1, self.scenario_groups, len(plans)).mean(axis=0)
            groups = self._of_parts(np.full(len(means), part), scenario[: len(means)])
            holding[groups] -= means * cost[part] * study.horizon_days

    def _from_parts(self, by_part: Reals) -> Reals:
        """Amounts [plan, part] that are the same in every scenario, in a shape that broadcasts to [plan, *by]."""
        same = "scenario", "fold"
        shape = [1 if axis in same else length for axis, length in zip(self.by, self.shape, strict=True)]
        part, groups = np.arange(len(self.study.parts)), math.prod(shape)
        places = groups * np.arange(len(by_part))[:, None] + self._of_parts(part, 0 * part, shape)
        sums = np.bincount(places.ravel(), by_part.ravel(), groups * len(by_part))
        return np.asarray(sums, float).reshape(len(by_part), *shape)
