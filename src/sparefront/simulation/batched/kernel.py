"""The jitted program: one block under one batch of plans, down the part graph and back up.

On the way down, each assembly's route says where and when the part inside it is removed. On the way up, innermost
parts first, each removal is issued a good unit, which lets the repair of the assembly around it begin.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from sparefront.simulation.batched.alone import serve_alone
from sparefront.simulation.batched.columns import repeat, settle, write
from sparefront.simulation.batched.counts import Counts
from sparefront.simulation.batched.layout import Layout
from sparefront.simulation.batched.lots import LotLists, serve_lots
from sparefront.simulation.batched.routes import PlanTables, Stack
from sparefront.simulation.batched.service import Lists, Service

# Do not add xla_cpu_copy_insertion_use_region_analysis: it saves copies, but miscompiles the sort.
_CPU_OPTIONS = {"xla_cpu_prefer_vector_width": 512}


class Workspace(NamedTuple):
    ledger: Array  # [removal, plan] ends up with the hour of each removal's issue
    costs: tuple[Array, ...]  # [stack, column] each; holding is the difference from shelves that stay as they start
    lists: Lists | LotLists


@partial(jax.jit, donate_argnums=0, compiler_options=_CPU_OPTIONS)
def simulate(space: Workspace, layout: Layout, tables: PlanTables) -> Workspace:
    def down(number: Array, ledger: Array) -> Array:
        return Stack(layout, tables, number).route_down(ledger)

    def up(done: Array, space: Workspace) -> Workspace:
        stack = Stack(layout, tables, layout.context.stacks - 1 - done)
        lists: Lists | LotLists
        if isinstance(space.lists, LotLists):
            ledger, lists, costs = serve_lots(stack, space.ledger, space.lists)
        else:
            ledger, lists, costs = _serve_units(stack, space.ledger, space.lists)
        pairs = zip(space.costs, settle(costs), strict=True)
        return Workspace(ledger, tuple(write(rows, stack.number, cost) for rows, cost in pairs), lists)

    def down_and_up(_: Array, space: Workspace) -> Workspace:
        ledger = repeat(layout.context.stacks_with_children, down, space.ledger)
        return repeat(layout.context.stacks, up, space._replace(ledger=ledger))

    # As one loop, which runs once, it stays on the calling thread. XLA would hand several steps to its own.
    return repeat(jnp.minimum(layout.context.stacks, 1), down_and_up, space)


def _serve_units(stack: Stack, ledger: Array, lists: Lists) -> tuple[Array, Lists, tuple[Array, ...]]:
    """A stack's tiles of several rows, then those of one. Returns the ledger, the lists and the costs [column]."""
    ledger, lists, counts = jax.lax.fori_loop(
        stack.first_tile,
        stack.first_lone,
        lambda tile, state: Service(stack, tile, *state[1:]).serve(state[0]),
        (ledger, lists, Counts.zero(stack)),
    )
    lone = stack.first_row(stack.first_lone), stack.first_row(stack.end_tile)
    ledger, counts = jax.lax.fori_loop(*lone, lambda row, state: serve_alone(stack, row, *state), (ledger, counts))
    return ledger, lists, counts.costs(stack)
