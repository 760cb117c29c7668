"""Where the kernel's sums stand for each breakdown, and how they become means over the scenarios."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sparefront.model.investment import drawdown, total_targets
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.simulation.breakdowns import FOLDS, Axis, axis_lengths, period_edges
from sparefront.simulation.events.inputs import plain, records
from sparefront.simulation.events.state import BREAKDOWN, COUNTED

_HOLDING, _REPLACEMENT, _DRAWDOWN = map(COUNTED.index, ("holding", "replacement", "drawdown"))


class Sums:
    """The groups of all the breakdowns, one after another. They mean what they do in `breakdowns.Breakdown`."""

    def __init__(self, study: Study, scenarios: int, breakdowns: Sequence[Sequence[Axis]]) -> None:
        self.study, self.scenarios, self._asked = study, scenarios, len(breakdowns)
        # The drawdown needs each part's replacement cost.
        self._axes: list[Sequence[Axis]] = [*breakdowns, ["part"]] if study.owned.any() else [*breakdowns]
        self._shapes = [axis_lengths(study, scenarios, by) for by in self._axes]
        self._ends = np.cumsum([0, *map(math.prod, self._shapes)])
        self.groups = int(self._ends[-1])

    def inputs(self) -> dict[str, Any]:
        """Their fields of `State`."""
        study, strides = self.study, self._strides
        equipment, base = np.indices((len(study.equipment), len(study.network.bases))).reshape(2, -1)
        moving = {axis: strides(axis)[:, 0] for axis in _MOVING}
        return {
            "breakdowns": records(BREAKDOWN, len(self._axes), first=self._ends[:-1], **moving),
            "part_group": plain(self._part_groups(), np.int64),
            "row_group": plain(strides("equipment") * equipment + strides("base") * base, np.int64),
            "period_edges": plain(study.warmup_hours + period_edges(study), np.float64),
        }

    def means(self, sums: Reals, plans: Plans) -> list[Reals]:
        """[counted, plan, *by] for each breakdown, from the kernel's sums [plan, group, counted]."""
        study, found = self.study, []
        factor = study.network.open_sites(plans.supplier) * study.network.holding_factor
        units = np.einsum("kps,kps->kp" if factor.ndim == 3 else "kps,ks->kp", plans.target, factor)
        # The kernel counts how far the shelves are from full, and nothing of the drawdown.
        by_part = {_HOLDING: units * study.holding_cost * study.horizon_days}
        if len(self._axes) > self._asked:
            replacement = sums[:, self._ends[-2] :, _REPLACEMENT] / self.scenarios
            by_part[_DRAWDOWN] = drawdown(study, total_targets(study, plans), replacement)
        for own, (by, shape) in enumerate(zip(self._axes[: self._asked], self._shapes, strict=False)):
            each = 1 if "scenario" in by else self.scenarios / FOLDS if "fold" in by else self.scenarios
            values = np.moveaxis(sums[:, self._ends[own] : self._ends[own + 1]], -1, 0) / each
            values = values.reshape(len(COUNTED), len(plans), *shape)
            for tally, amounts in by_part.items():
                values[tally] += self._in_every_scenario(own, amounts)
            found.append(values)
        return found

    def _strides(self, axis: Axis) -> Ints:
        """[breakdown, 1] between neighbouring groups along this axis; 0 where a breakdown lacks it."""
        pairs = zip(self._axes, self._shapes, strict=True)
        return np.array([[math.prod(shape[by.index(axis) + 1 :]) if axis in by else 0] for by, shape in pairs])

    def _part_groups(self) -> Ints:
        """[breakdown, part]"""
        return self._strides("part") * np.arange(len(self.study.parts)) + self._strides("family") * self.study.family_of

    def _in_every_scenario(self, own: int, by_part: Reals) -> Reals:
        """Amounts [plan, part], in a shape that broadcasts to [plan, *by]."""
        by, shape = self._axes[own], self._shapes[own]
        once = [1 if axis in ("scenario", "fold") else length for axis, length in zip(by, shape, strict=True)]
        places = {"part": np.arange(by_part.shape[1]), "family": self.study.family_of}
        group = np.zeros(by_part.shape[1], int)
        for axis, length in zip(by, once, strict=True):
            group = group * length + places.get(axis, 0)
        return np.array([np.bincount(group, own, math.prod(once)) for own in by_part], float).reshape(-1, *once)


_MOVING: tuple[Axis, ...] = ("scenario", "fold", "period")  # the axes that the kernel steps along by itself
