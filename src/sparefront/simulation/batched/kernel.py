"""The jitted program: one block under one batch of plans, down the part graph and back up."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from sparefront.model.units import HOURS_A_DAY
from sparefront.simulation.batched.columns import repeat, settle, write
from sparefront.simulation.batched.layout import Layout
from sparefront.simulation.batched.routes import PlanTables, Run
from sparefront.simulation.batched.service import Lists, Service, Tally, serve_alone
from sparefront.simulation.batched.shelves import NOWHERE

# Do not add xla_cpu_copy_insertion_use_region_analysis: it saves copies, but miscompiles the sort.
_CPU_OPTIONS = {"xla_cpu_prefer_vector_width": 512}


class Workspace(NamedTuple):
    ledger: Array  # [removal, plan] ends up with the hour of each removal's issue
    costs: tuple[Array, ...]  # [run, column] each; holding is the difference from shelves that stay full
    lists: Lists


@partial(jax.jit, donate_argnums=0, compiler_options=_CPU_OPTIONS)
def simulate(space: Workspace, layout: Layout, tables: PlanTables) -> Workspace:
    def down(number: Array, ledger: Array) -> Array:
        run = Run(layout, tables, number)

        def step(line: Array, ledger: Array) -> Array:
            way = run.follow(ledger, line)[0]
            return run.enter(ledger, line, (run.arrival(way) << 2) | way.repaired_at)

        return jax.lax.fori_loop(run.first_line(run.first_tile), run.first_line(run.end_tile), step, ledger)

    def up(done: Array, space: Workspace) -> Workspace:
        run = Run(layout, tables, layout.context.runs - 1 - done)
        columns = run.cells * run.plans
        ends, crossings = (jnp.zeros((rows, columns), jnp.int32) for rows in (NOWHERE + 1, len(run.hubs.target)))
        state = space.ledger, space.lists, Tally(ends, crossings, jnp.zeros(columns), jnp.zeros(columns))
        ledger, lists, tally = jax.lax.fori_loop(
            run.first_tile, run.first_lone, lambda tile, state: Service(run, tile, *state[1:]).serve(state[0]), state
        )
        lone = run.first_line(run.first_lone), run.first_line(run.end_tile)
        ledger, tally = jax.lax.fori_loop(*lone, lambda line, state: serve_alone(run, line, *state), (ledger, tally))
        costs = zip(space.costs, settle(_costs(run, tally)), strict=True)
        return Workspace(ledger, tuple(write(rows, run.number, cost) for rows, cost in costs), lists)

    def down_and_up(_: Array, space: Workspace) -> Workspace:
        ledger = repeat(layout.context.runs_with_children, down, space.ledger)
        return repeat(layout.context.runs, up, space._replace(ledger=ledger))

    # As one loop, which runs once, it stays on the calling thread. XLA would hand several steps to its own.
    return repeat(jnp.minimum(layout.context.runs, 1), down_and_up, space)


def _costs(run: Run, tally: Tally) -> tuple[Array, ...]:
    (holding_cost, price, *repair_cost), hub_cost = run.of_parts(run.layout.part_costs, run.layout.hub_cost)
    return (
        tally.held * holding_cost / HOURS_A_DAY,
        sum((units * cost for units, cost in zip(tally.crossings, hub_cost, strict=True)), tally.shipping),
        sum((repairs * cost for repairs, cost in zip(tally.ends, repair_cost, strict=False)), 0 * price),
        tally.ends[NOWHERE] * price,
    )
