"""The short way for a removal that is alone in its cell, as most of a reliable part's are."""

import jax.numpy as jnp
from jax import Array

from sparefront.simulation.batched.columns import choose, settle
from sparefront.simulation.batched.counts import Counts
from sparefront.simulation.batched.layout import Field
from sparefront.simulation.batched.routes import Stack
from sparefront.simulation.batched.shelves import BASE, HUB, TOP, Late


def serve_alone(stack: Stack, block_row: Array, ledger: Array, counts: Counts) -> tuple[Array, Counts]:
    """With one removal there is no queue: a site that is asked issues at once if it keeps any stock.

    A site that is asked, and does not repair the unit itself, orders one if its order quantity is 1. Returns the
    ledger with the hour of the issue, and the counts.
    """
    tables, layout = stack.tables, stack.layout
    by_entry = ((table, Field.ENTRY) for table in (tables.target, tables.batch, tables.lane_cost, layout.base_factor))
    way, (inner_issued, target, batch, lane_cost, factor) = stack.follow(
        ledger, block_row, (ledger, Field.CHILD), *by_entry
    )
    policies = [
        (target, batch, way.lane_hours),
        [choose(row, way.hub) for row in stack.hubs],
        [row[0] for row in stack.top],
    ]
    if (missing := stack.missing_at_start(block_row)) is not None:
        policies[TOP] = [policies[TOP][0] - missing, policies[TOP][1] - missing, policies[TOP][2]]
    asked, orders = [], [jnp.zeros(target.shape, bool)]
    for stage in (BASE, HUB, TOP):
        asked.append(orders[-1] | (way.removed_at == stage))
        orders.append(asked[stage] & (way.repaired_at != stage) & (policies[stage][1] == 1))
    done, sent, issued, held = settle(stack.repaired_by(way, inner_issued)), way.hour, way.hour, []
    for stage in (TOP, HUB, BASE):
        target, _, wait = policies[stage]
        bought = jnp.where(orders[stage + 1], jnp.minimum(sent + wait, stack.last), stack.last)
        if stage == TOP and missing is not None:
            counts = counts.purchase(stack, way.hour, orders[-1]).late_units(stack, Late(missing, bought))
        supply = jnp.where(way.repaired_at == stage, done, bought)
        sent = jnp.where(target > 0, way.hour, supply)
        issued = jnp.where(way.removed_at == stage, sent, issued)
        hours = stack.window.hours_after(supply) - jnp.where(asked[stage], stack.window.hours_after(sent), 0)
        held.append(hours)
    ordered = [order.astype(batch.dtype) for order in (orders[BASE + 1], orders[HUB + 1])]
    held, from_base, crossing = settle((held, ordered[0], ordered[1] + stack.leaves(way, HUB)))
    factors = layout.depot_factor[0], choose(layout.depot_factor[1:], way.hub), factor
    counts = counts.removal(stack, way, from_base, lane_cost).crossing(stack, way.hub, way.hour, crossing)
    weighted = sum(hours * factor for hours, factor in zip(held, factors, strict=True))
    return stack.enter(ledger, block_row, issued), counts._replace(held=counts.held + weighted)
