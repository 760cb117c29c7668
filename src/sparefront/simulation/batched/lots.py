"""Serves removals that take any number of units. docs/evaluator.md follows a lot through these steps.

The steps are those of `service`, on lists whose entries have an amount. A network's missing stages are left out of
the compiled program, so one site alone is several times as fast as three echelons.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sparefront.model.units import HOURS_A_DAY
from sparefront.simulation.batched.columns import choose, gather, put, read, repeat, settle, take, write
from sparefront.simulation.batched.layout import Field
from sparefront.simulation.batched.queues import NOTHING, Queue, Stage, amount_of, entry, hour_of, issue_lots, site_of
from sparefront.simulation.batched.routes import Route, Source, Stack
from sparefront.simulation.batched.shelves import BASE, HUB, NOWHERE, TOP

# The most supplies for each removal of a cell. An order that is met in pieces adds to those of the stage below.
_SUPPLIES_A_REMOVAL = {TOP: 2, HUB: 4, BASE: 6}
_ROW_BITS = 18


class LotLists(NamedTuple):
    """Scratch [row, column], reused from tile to tile. Lists by stage have those that the network has."""

    order: Array  # entries of the removals' hours, failure numbers and rows
    route: Array  # entries of each removal's base, the hours of that base's lane, its hub and its stages
    amounts: Array  # its units << 32 | those that its base orders
    issued: Array
    hub_short: Array  # [hub + 1, column] target - position; NOTHING until the hub is first reached
    stages: dict[int, tuple[Array, Array, Array | None, Array]]  # the rows of each `Stage`


def lot_list_rows(stages: tuple[int, ...], hubs: int, rows: int) -> Any:
    """A `LotLists` of the number of rows that each list needs, for cells of fewer than that many removals."""
    own = {n: (_SUPPLIES_A_REMOVAL[n] * rows, rows, None if n == min(stages) else rows, rows) for n in stages}
    return LotLists._make([rows, rows, rows, rows, hubs + 1, own])


class _Money(NamedTuple):
    """What a stack's tiles add up to within the window, [column], in the order of `figures.COSTS`."""

    held: Array  # hours on shelves x holding factor, less those of shelves that stay as they start
    shipping: Array
    repair: Array
    replacement: Array
    ordering: Array


def serve_lots(stack: Stack, ledger: Array, lists: LotLists) -> tuple[Array, LotLists, tuple[Array, ...]]:
    """All of a stack's tiles. Returns the ledger with each removal's hour of issue, the lists, and the costs."""
    assert stack.layout.money
    prices = stack.of_parts(stack.layout.part_costs, stack.layout.money.costs, stack.layout.hub_cost)
    ledger, lists, money = lax.fori_loop(
        stack.first_tile,
        stack.end_tile,
        lambda tile, state: _LotService(stack, tile, *prices).serve(*state),
        (ledger, lists, _Money(*[jnp.zeros(stack.cells * stack.plans)] * 5)),
    )
    return ledger, lists, (money.held * prices[0][0] / HOURS_A_DAY, *money[1:])


class _LotService:
    """One tile."""

    def __init__(self, stack: Stack, tile: Array, part_costs: Array, more_costs: Array, hub_cost: Array) -> None:
        self.stack, self.first_row, self.hub_cost = stack, stack.first_row(tile), hub_cost
        self.rows = stack.first_row(tile + 1) - self.first_row
        self.zero = jnp.zeros(stack.cells * stack.plans, jnp.int32)
        self.price, self.repair_cost = part_costs[1], part_costs[2:]
        self.order_cost, self.test_cost = more_costs[0], more_costs[1:]

    def serve(self, ledger: Array, lists: LotLists, money: _Money) -> tuple[Array, LotLists, _Money]:
        """Orders from the bases up, then issues from the top down."""
        stack = self.stack
        stages = {
            number: Stage._make([*(None if rows is None else Queue(rows, self.zero) for rows in own[:3]), own[3]])
            for number, own in lists.stages.items()
        }
        missing: Any = stack.missing_at_start(self.first_row)
        stages[TOP] = _stocked(stages[TOP], self.zero, stack.top.target[0] - missing)
        lists, stages, money = self._remove(ledger, lists._replace(stages={}), stages, money)
        lists, stages, money = self._order(lists, stages, money, missing)

        issued, held, downwards = lists.issued, money.held, sorted(stages, reverse=True)
        for number, lower in zip(downwards, [*downwards[1:], None], strict=True):
            stage = stages[number]._replace(supplies=stages[number].supplies.sorted())
            if number == HUB and stage.owed is not None:  # the others' requests are listed site by site already
                stage = stage._replace(own=stage.own.sorted(), owed=stage.owed.sorted())
            below = None if lower is None else stages[lower].supplies
            factors = self._factor(number), self._factor(number if lower is None else lower)
            below, issued, hours = issue_lots(stage, below, issued, stack.window, *factors)
            stages[number], held = stage, held + hours
            if lower is not None and below is not None:
                stages[lower] = stages[lower]._replace(supplies=below)

        ledger = repeat(self.rows, lambda row, own: stack.enter(own, self.first_row + row, read(issued, row)), ledger)
        rows = {n: (s.supplies.rows, s.own.rows, s.owed and s.owed.rows, s.details) for n, s in stages.items()}
        return ledger, lists._replace(issued=issued, stages=rows), money._replace(held=held)

    def _factor(self, stage: int) -> Any:
        """A function from a stage's sites [column] to their holding factors."""
        layout = self.stack.layout
        if stage == TOP:
            return lambda site: layout.depot_factor[0]
        factors = layout.base_factor.reshape(-1) if stage == BASE else layout.depot_factor[1:]
        return lambda site: settle(gather(factors, site))

    def _shelved(self, stage: int, site: Array, hour: Array, units: Array) -> Array:
        """The weighted unit-hours of units that reach a shelf, were they to stay."""
        return units.astype(float) * self.stack.window.hours_after(hour) * self._factor(stage)(site)

    def _remove(self, ledger: Array, *start: Any) -> tuple[LotLists, dict[int, Stage], _Money]:
        """Goes through the removals base by base: lists them and their repairs, and places the bases' orders."""
        stack, tables = self.stack, self.stack.tables
        by_entry = [(table, Field.ENTRY) for table in (tables.target, tables.batch, tables.lane_cost)]
        sources: list[Source] = [*by_entry, (ledger, Field.CHILD), Field.BASE, Field.NUMBER]
        by_removal = [(column, None) for column in stack.layout.lots]

        def step(row: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            lists, stages, money, short = state
            way, fields = stack.follow(ledger, self.first_row + row, *sources, *by_removal)
            target, batch, lane_cost, inner_issued, is_first, number, lot, base = fields  # a padding row's lot is 0
            units, done = settle((jnp.where(way.removed_at == NOWHERE, 0, lot), stack.repaired_by(way, inner_issued)))
            stages, ordered = dict(stages), 0 * short
            if BASE in stages:
                is_first, is_request = (is_first & 1) > 0, way.removed_at == BASE
                change = jnp.where(is_request & (way.repaired_at != BASE), units, 0)
                short, ordered = _reviewed(jnp.where(is_first, 0, short) + change, batch)
                at_base = _stocked(stages[BASE], base, target * (is_first & (lot > 0)))
                stages[BASE] = _asked(at_base, row, entry(base, way.hour, row), is_request, entry(0, row, units))

            held = money.held
            for stage, own in stages.items():
                site, is_repair = (base, way.hub, self.zero)[stage], (way.repaired_at == stage) & (done < stack.last)
                stages[stage] = own._replace(supplies=own.supplies.add(entry(site, done, units), is_repair))
                held += self._shelved(stage, site, done, jnp.where(is_repair, units, 0))
            places = (way.hub << 4) | (way.removed_at << 2) | way.repaired_at
            lists = lists._replace(
                order=write(lists.order, row, entry(0, way.hour, 0) << 4 | number.astype(jnp.int64) << _ROW_BITS | row),
                route=write(lists.route, row, entry(base, way.lane_hours, places)),
                amounts=write(lists.amounts, row, units.astype(jnp.int64) << 32 | ordered),
            )
            return lists, stages, self._charged(money._replace(held=held), way, units, ordered, lane_cost), short

        state: tuple[Any, ...] = *start, self.zero.astype(jnp.int64)
        return repeat(self.rows, step, state)[:3]

    def _charged(self, money: _Money, way: Route, units: Array, ordered: Array, lane_cost: Array) -> _Money:
        """With a removal's trip, its repair or replacement, and its base's order."""
        stack = self.stack
        units, ordered = (jnp.where(stack.window.holds(way.hour), own, 0).astype(float) for own in (units, ordered))
        onward = units * stack.leaves(way, HUB) * choose(self.hub_cost, way.hub)
        repair, test = (choose(costs, way.repaired_at) for costs in (self.repair_cost, self.test_cost))
        is_scrapped, is_sound = way.repaired_at == NOWHERE, way.is_sound is not None and way.is_sound
        return money._replace(
            shipping=money.shipping + (ordered + units * stack.leaves(way, BASE)) * lane_cost + onward,
            repair=money.repair + jnp.where(is_scrapped, 0, units * jnp.where(is_sound, test, repair)),
            replacement=money.replacement + jnp.where(is_scrapped, units * self.price, 0),
        )

    def _order(
        self, lists: LotLists, stages: dict[int, Stage], money: _Money, missing: Array
    ) -> tuple[LotLists, dict[int, Stage], _Money]:
        """Goes through the removals in order of time, placing the depots' orders."""
        stack = self.stack

        def step(turn: Array, state: tuple[Any, ...]) -> tuple[Any, ...]:
            hub_short, stages, money, top_short = state
            key, stages = read(lists.order, turn), dict(stages)
            hour, row = settle((hour_of(key >> 4), (key & ((1 << _ROW_BITS) - 1)).astype(jnp.int32)))
            route, amounts = (take(rows, row, row >= 0) for rows in (lists.route, lists.amounts))
            units, owed, places = amounts >> 32, amount_of(amounts), amount_of(route).astype(jnp.int32)
            hub, removed_at, repaired_at = settle((places >> 4, (places >> 2) & 3, places & 3))
            # Who placed the order that the next stage gets, and how far away they are.
            sender = entry(site_of(route), hour_of(route), 0)
            is_counted = stack.window.holds(hour)

            def received(stage: int, site: Array, owed: Array, sender: Array) -> Array:
                """Lists the stage's request, and returns by how much its position falls."""
                is_own, request = removed_at == stage, entry(site, hour, turn)
                own = _asked(
                    stages[stage], turn, request, is_own, jnp.where(is_own, entry(0, row, units), sender | owed)
                )
                stages[stage] = own if own.owed is None else own._replace(owed=own.owed.add(request, owed > 0))
                return owed + jnp.where(is_own, units, 0) - jnp.where(repaired_at == stage, units, 0)

            if HUB in stages:
                before = settle(choose(hub_short, hub))
                target, batch, trip = (choose(policy, hub) for policy in stack.hubs)
                stages[HUB] = _stocked(stages[HUB], hub, jnp.where(before == NOTHING, target, 0))
                short, owed = _reviewed(
                    jnp.where(before == NOTHING, 0, before) + received(HUB, hub, owed, sender), batch
                )
                hub_short, sender = put(hub_short, hub, short, hub >= 0), entry(hub, trip, 0)
                shipping = jnp.where(is_counted, owed, 0) * choose(self.hub_cost, hub)
                money = money._replace(shipping=money.shipping + shipping)

            top_short, bought = _reviewed(top_short + received(TOP, self.zero, owed, sender), stack.top.batch[0])
            arrival = jnp.minimum(hour + stack.top.wait[0], stack.last)
            supplies = stages[TOP].supplies.add(entry(0, arrival, bought), (bought > 0) & (arrival < stack.last))
            stages[TOP] = stages[TOP]._replace(supplies=supplies)
            money = money._replace(
                held=money.held + self._shelved(TOP, self.zero, arrival, bought),
                ordering=money.ordering + jnp.where(is_counted & (bought > 0), self.order_cost, 0),
            )
            return hub_short, stages, money, top_short

        # An inner part is removed when its parent arrives, so the order of removals depends on the plan.
        lists = lists._replace(order=Queue(lists.order, self.zero + self.rows).sorted().rows)
        state: tuple[Any, ...] = jnp.full_like(lists.hub_short, NOTHING), stages, money, missing.astype(jnp.int64)
        hub_short, stages, money, _ = repeat(self.rows, step, state)
        return lists._replace(hub_short=hub_short), stages, money


def _reviewed(short: Array, batch: Array) -> tuple[Array, Array]:
    """From target - position: the same after the site's review, and the units that it orders."""
    units = settle(jnp.where(short >= batch, short, 0))
    return short - units, units


def _stocked(stage: Stage, site: Array, units: Array) -> Stage:
    """With these units on the site's shelf at hour 0."""
    return stage._replace(supplies=stage.supplies.add(entry(site, 0, units), units > 0))


def _asked(stage: Stage, row: Array, request: Array, is_own: Array, details: Array) -> Stage:
    """With the request among the site's own where it is one, and its details in any case."""
    return stage._replace(own=stage.own.add(request, is_own), details=write(stage.details, row, details))
