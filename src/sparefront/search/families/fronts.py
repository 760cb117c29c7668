"""Families' Pareto fronts: as arrays, as the table that stores a task's result, and as plans of the fleet."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.demand.bounds import stock_type
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals

_ARRAYS = ("level", "target", "reorder")


class FamilyFront(NamedTuple):
    """Cheapest first."""

    spares: Ints  # the family's parts
    figures: Reals  # [point, money and downtime]
    level: Ints  # [point, spare]
    target: Ints  # [point, spare, site]
    reorder: Ints  # [point, spare, site]

    @staticmethod
    def of(spares: Ints, figures: Reals, plans: Plans) -> "FamilyFront":
        return FamilyFront(spares, figures, plans.level[:, spares], plans.target[:, spares], plans.reorder[:, spares])


def fronts_table(fronts: Sequence[FamilyFront]) -> pl.DataFrame:
    """A row for each point of families of one size: family (from 0), cost, downtime, and the plan's arrays, flat."""
    family = np.repeat(np.arange(len(fronts), dtype=np.int32), [len(front.figures) for front in fronts])
    cost, downtime = np.vstack([front.figures for front in fronts]).T
    arrays = {name: np.vstack([getattr(front, name) for front in fronts]).astype(np.int32) for name in _ARRAYS}
    flat = {name: values.reshape(len(family), -1) for name, values in arrays.items()}
    return pl.DataFrame({"family": family, "cost": cost, "downtime": downtime, **flat})


def fronts_in(table: pl.DataFrame, families: Sequence[Ints]) -> list[FamilyFront]:
    """The reverse of `fronts_table`, given each family's parts."""
    figures = table.select("cost", "downtime").to_numpy(order="c")
    level, target, reorder = (table[name].to_numpy().reshape(len(table), len(families[0]), -1) for name in _ARRAYS)
    first = np.searchsorted(table["family"].to_numpy(), np.arange(len(families) + 1)).tolist()
    return [
        FamilyFront(spares, figures[start:end], level[start:end, :, 0], target[start:end], reorder[start:end])
        for spares, (start, end) in zip(families, pairwise(first), strict=True)
    ]


def fleet_levels(study: Study, fronts: Sequence[FamilyFront], choice: Ints) -> Ints:
    """[plan, part] the levels of the chosen points [plan, family]; 1 for the parts of other families."""
    level = np.ones((len(choice), len(study.parts)), np.int32)
    for front, points in zip(fronts, choice.T, strict=True):
        level[:, front.spares] = front.level[points]
    return level


def fleet_plans(study: Study, supplier: Ints, fronts: Sequence[FamilyFront], choice: Ints) -> Plans:
    """The plans that take these points [plan, family] of the families' fronts, on one network."""
    target = np.zeros((len(choice), len(study.parts), len(study.sites)), stock_type(study))
    reorder = target - 1
    for front, points in zip(fronts, choice.T, strict=True):
        target[:, front.spares], reorder[:, front.spares] = front.target[points], front.reorder[points]
    return Plans(target, reorder, fleet_levels(study, fronts, choice), np.tile(supplier, (len(choice), 1)))
