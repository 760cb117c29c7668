"""Sums what the kernel leaves in its workspace: in place on a CPU, and on a GPU before anything is copied back."""

from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.sparse import csc_array

from sparefront.model.units import Ints, Reals
from sparefront.simulation.batched.kernel import Workspace
from sparefront.simulation.batched.tiles import Block, capacity, padded
from sparefront.simulation.grouping import Grouping

_LEAST_ROOM = 256


class OnHost:
    """`grouping.Outputs`, by sparse products with the workspace's own memory."""

    def __init__(self, block: Block, space: Workspace, plans: int) -> None:
        self.block, self.space, self.plans = block, space, plans
        self._issued = _in_place(space.ledger).take(block.lru_row, axis=0)[:, :plans]
        self._latest = self._issued.max(axis=1)
        self._waits: dict[tuple[int, int], tuple[Ints, Reals]] = {}

    def costs(self, cells: Grouping) -> dict[int, Reals]:
        adder = _adder(cells, np.arange(len(cells.place)), np.ones((1, len(cells.place))))
        return {cost: (adder @ values)[:, : self.plans] for cost, values in self._costs.items()}

    @cached_property
    def _costs(self) -> dict[int, Reals]:
        count, width = len(self.block.cost_part), self.space.ledger.shape[1]
        by_cell = (_in_place(cost).reshape(-1, width)[:count] for cost in self.space.costs)
        return {cost: values for cost, values in enumerate(by_cell) if values.any()}

    def hours_waited(self, demands: Grouping, weights: Reals, window: tuple[int, int]) -> Reals:
        if window not in self._waits:
            start = np.maximum(self.block.lru_hour, window[0])
            rows = np.flatnonzero(np.minimum(self._latest, window[1]) > start)  # those that wait under any plan
            hours = np.minimum(self._issued.take(rows, axis=0), window[1]) - start[rows, None]
            self._waits[window] = rows, np.maximum(hours, 0).astype(float)
        rows, hours = self._waits[window]
        return (_adder(demands, rows, weights[:, rows]) @ hours).reshape(len(weights), -1, self.plans)

    def filled(self, demands: Grouping) -> Reals:
        rows, is_filled = self._filled
        return _adder(demands, rows, np.ones((1, len(rows)), np.int32)) @ is_filled

    @cached_property
    def _filled(self) -> tuple[Ints, Ints]:
        rows = np.flatnonzero(self.block.is_counted)
        return rows, (self._issued.take(rows, axis=0) == self.block.lru_hour[rows, None]).astype(np.int32)


def _in_place(values: Any) -> Any:
    """A NumPy view of the device's memory."""
    return np.from_dlpack(values, device="cpu")


def _adder(grouping: Grouping, rows: Ints, weights: Any) -> csc_array:
    """[weight x group, row] the matrix that sums these rows by group, once for each of weights [weight, row]."""
    count, groups = len(weights), len(grouping.groups)
    places = grouping.place[rows, None] + groups * np.arange(count)
    return csc_array((weights.T.ravel(), places.ravel(), count * np.arange(len(rows) + 1)), (count * groups, len(rows)))


class OnDevice:
    """`grouping.Outputs`, of which only the sums leave the device."""

    def __init__(self, block: Block, space: Workspace, plans: int) -> None:
        self.block, self.space, self.plans = block, space, plans

    def costs(self, cells: Grouping) -> dict[int, Reals]:
        rows, width = np.arange(len(cells.place)), self.space.ledger.shape[1]
        return dict(enumerate(self._sums(_cost_sums, cost, cells, [rows], width) for cost in self.space.costs))

    def hours_waited(self, demands: Grouping, weights: Reals, window: tuple[int, int]) -> Reals:
        rows = self.block.lru_row, np.maximum(self.block.lru_hour, window[0])
        return np.stack(
            [self._sums(_hour_sums, self.space.ledger, demands, [*rows, own], window[1]) for own in weights]
        )

    def filled(self, demands: Grouping) -> Reals:
        rows = self.block.lru_row, self.block.lru_hour, self.block.is_counted
        return self._sums(_fill_sums, self.space.ledger, demands, list(rows))

    def _sums(self, program: Any, values: Array, grouping: Grouping, by_row: list[Any], *more: int) -> Reals:
        """Sorts the rows by group, and pads rows and groups to the few lengths that are compiled."""
        order = np.argsort(grouping.place, kind="stable")
        is_first, last = np.diff(grouping.place[order], prepend=-1) != 0, np.bincount(grouping.place).cumsum() - 1
        rows, groups = (capacity(len(own), _LEAST_ROOM) for own in (order, last))
        with jax.enable_x64(True):
            sorted_rows = [padded(own[order], rows) for own in by_row]
            sums = program(values, padded(is_first, rows), padded(last, groups), *sorted_rows, *more)
            return np.array(jax.device_get(sums))[: len(last), : self.plans]


def _segment_sums(values: Array, is_first: Array, last: Array) -> Array:
    """[group, plan] by a segmented scan. A scatter would add in an order that differs from call to call."""

    def add(earlier: tuple[Array, Array], later: tuple[Array, Array]) -> tuple[Array, Array]:
        return earlier[0] | later[0], jnp.where(later[0], later[1], earlier[1] + later[1])

    return jax.lax.associative_scan(add, (is_first[:, None], values))[1][last]


@jax.jit(static_argnames="width")
def _cost_sums(costs: Array, is_first: Array, last: Array, rows: Array, width: int) -> Array:
    return _segment_sums(costs.reshape(-1, width)[rows], is_first, last)


@jax.jit
def _hour_sums(
    ledger: Array, is_first: Array, last: Array, rows: Array, start: Array, weight: Array, end: int
) -> Array:
    hours = jnp.maximum(jnp.minimum(ledger[rows], end) - start[:, None], 0)
    return _segment_sums(hours * weight[:, None], is_first, last)


@jax.jit
def _fill_sums(ledger: Array, is_first: Array, last: Array, rows: Array, hour: Array, is_counted: Array) -> Array:
    return _segment_sums(((ledger[rows] == hour[:, None]) & is_counted[:, None]).astype(float), is_first, last)
