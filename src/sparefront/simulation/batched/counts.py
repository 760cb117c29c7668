"""What the kernel for single units counts, in whole numbers where it can, and what that costs."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from sparefront.model.units import HOURS_A_DAY
from sparefront.simulation.batched.columns import only_at
from sparefront.simulation.batched.routes import Route, Stack
from sparefront.simulation.batched.shelves import BASE, NOWHERE, Late


class Counts(NamedTuple):
    """What a stack's tiles add up to within the window, [..., column]."""

    ends: Array  # [stage or scrapped] removals
    crossings: Array  # [hub] units on its lane
    shipping: Array  # cost of the bases' lanes
    held: Array  # hours on shelves x holding factor, less those of shelves that stay as they start
    tests: Array | None  # [stage] the sound units among `ends`; None without `Layout.money`, like the next
    orders: Array | None  # that the top places

    @staticmethod
    def zero(stack: Stack) -> "Counts":
        columns = stack.cells * stack.plans
        ends, crossings, tests = (
            jnp.zeros((rows, columns), jnp.int32) for rows in (NOWHERE + 1, len(stack.hubs.target), NOWHERE)
        )
        money = (tests, ends[0]) if stack.layout.money else (None, None)
        return Counts(ends, crossings, jnp.zeros(columns), jnp.zeros(columns), *money)

    def removal(self, stack: Stack, way: Route, units: Array, lane_cost: Array) -> "Counts":
        """Enters a removal, and the units that its base orders."""
        counted = stack.window.holds(way.hour)
        shipping = self.shipping + jnp.where(counted, units + stack.leaves(way, BASE), 0) * lane_cost
        tests = self.tests
        if tests is not None and way.is_sound is not None:
            tests += only_at(way.repaired_at, counted & way.is_sound, NOWHERE)
        ends = self.ends + only_at(way.repaired_at, counted, NOWHERE + 1)
        return self._replace(ends=ends, shipping=shipping, tests=tests)

    def crossing(self, stack: Stack, hub: Array, hour: Array, units: Array) -> "Counts":
        """Enters units that travel between a hub and the top, either way."""
        units = jnp.where(stack.window.holds(hour), units, 0).astype(self.crossings.dtype)
        return self._replace(crossings=self.crossings + only_at(hub, units, len(self.crossings)))

    def purchase(self, stack: Stack, hour: Array, is_placed: Array) -> "Counts":
        if self.orders is None:
            return self
        return self._replace(orders=self.orders + (is_placed & stack.window.holds(hour)))

    def late_units(self, stack: Stack, late: Late) -> "Counts":
        hours = late.units.astype(float) * stack.window.hours_after(late.hour)
        return self._replace(held=self.held + hours * stack.layout.depot_factor[0])

    def costs(self, stack: Stack) -> tuple[Array, ...]:
        """[column] each of `figures.COSTS`; without `Layout.money`, all but the last."""
        layout = stack.layout
        (holding_cost, price, *repair_cost), hub_cost = stack.of_parts(layout.part_costs, layout.hub_cost)
        holding, replacement = self.held * holding_cost / HOURS_A_DAY, self.ends[NOWHERE] * price
        shipping = sum((units * cost for units, cost in zip(self.crossings, hub_cost, strict=True)), self.shipping)
        repairs = self.ends[:NOWHERE] if self.tests is None else self.ends[:NOWHERE] - self.tests
        repair = sum((count * cost for count, cost in zip(repairs, repair_cost, strict=True)), 0 * price)
        if not layout.money or self.tests is None:
            return holding, shipping, repair, replacement
        ((order_cost, *test_cost),) = stack.of_parts(layout.money.costs)
        repair = sum((count * cost for count, cost in zip(self.tests, test_cost, strict=True)), repair)
        return holding, shipping, repair, replacement, self.orders * order_cost
