"""What must hold whichever policies are on, on generated studies."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers.generated import random_plans
from helpers.operating import fleet_of, mixed_case, one_for_one, plan_of, with_settings

from sparefront.demand.sampling import draw_failures
from sparefront.simulation import cores
from sparefront.simulation.events import agenda, evaluator, kernel, routes, stock
from sparefront.simulation.events.evaluator import EventEvaluator
from sparefront.simulation.events.state import NONE

pytestmark = pytest.mark.slow


def listed(s, first):
    """The entries of a ring."""
    entries, number = [], first
    while number != NONE:
        entries.append(s.entries[number])
        number = entries[-1].next if entries[-1].next != first else NONE
    return entries


def holes_of(s, machine):
    holes, number = [], machine.holes
    while number != NONE:
        holes.append(s.entries[number])
        number = holes[-1].next_hole
    return holes


class Audit:
    """Runs the kernel as plain Python, which also checks every index, and looks at its state after each hour."""

    def __init__(self, monkeypatch):
        self.seen = Counter()
        self._patch(monkeypatch, kernel, "_start", self._start, after=True)
        self._patch(monkeypatch, agenda, "advance", self._check)
        self._patch(monkeypatch, agenda, "release", self._beyond_the_window)
        monkeypatch.setattr(routes, "charge", self._watching(routes.charge))
        monkeypatch.setattr(routes, "send", self._buying)
        monkeypatch.setattr(evaluator, "kernel_for", lambda state: kernel.simulate)

    @staticmethod
    def _patch(monkeypatch, module, name, look, after=False):
        original = getattr(module, name)

        def both(*arguments):
            for function in (original, look) if after else (look, original):
                function(*arguments)

        monkeypatch.setattr(module, name, both)

    def _start(self, s, _):
        self.units = np.bincount(s.shelves.part, s.shelves.on_hand)  # all but those fitted in machines
        self.late = []

    def _watching(self, charge):
        def watched(s, tally, part, amount):
            if tally == routes.REPLACEMENT:
                self.units[part] -= round(amount / s.parts[part].unit_price)
            charge(s, tally, part, amount)

        return watched

    def _buying(self, s, shelf, units, hours):
        self.units[shelf.part] += units * (shelf.supplier == NONE)
        stock.send(s, shelf, units, hours)

    def _beyond_the_window(self, s, event):
        self.late.append((event.kind, event.shelf, event.units))

    def _check(self, s, _):
        events = list(self.late)
        for number in s.calendar[s.calendar != NONE]:
            while number != NONE:
                events.append((s.entries[number].kind, s.entries[number].shelf, s.entries[number].units))
                number = s.entries[number].next
        self._check_units(s, events)
        self._check_shops(s, events)
        self._check_loans(s)
        for row in s.rows:
            self._check_machines(s, row)

    def _check_units(self, s, events):
        """On shelves + on the road + in shops + waiting for an inner part - empty positions = bought - scrapped."""
        found = np.bincount(s.shelves.part, s.shelves.on_hand - s.shelves.waiting)
        jobs = [(job.shelf, job.units) for shop in s.shops for job in listed(s, shop.queue)]
        for shelf, units in [*jobs, *(event[1:] for event in events)]:
            found[s.shelves[shelf].part] += units
        for shelf in s.shelves[s.shelves.waiting > 0]:
            requests = [
                own
                for first in (shelf.urgent, shelf.of_down_machines, shelf.of_up_machines)
                for own in listed(s, first)
            ]
            assert sum(request.units for request in requests) == shelf.waiting and shelf.on_hand == 0
            for request in (request for request in requests if request.step > 1):
                found[s.part_at[s.failures[request.failure].path, request.step - 1]] += 1
        assert found.tolist() == self.units.tolist() and s.shelves.on_hand.min() >= 0

    def _check_shops(self, s, events):
        busy = Counter()
        for kind, shelf, units in events:
            busy[s.shelves[shelf].shop] += units * (kind == agenda.REPAIRED)
        for number, shop in enumerate(s.shops):
            assert busy[number] <= shop.capacity
            assert shop.queue == NONE or busy[number] == shop.capacity
            self.seen["queues"] += shop.queue != NONE

    def _check_loans(self, s):
        """Nobody waits for longer than a loan would take, and nobody keeps a unit while in debt."""
        assert not ((s.shelves.debts != NONE) & (s.shelves.on_hand > 0)).any()
        self.seen["debts"] += (s.shelves.debts != NONE).sum()
        for shelf in s.shelves[(s.shelves.waiting > 0) & s.shelves.borrows]:
            for loan in s.loans[s.loans.site == shelf.site]:
                if stock.shelf_of(s, shelf.part, loan.lender).on_hand > loan.keep:
                    in_time = [own for own in listed(s, shelf.road) if s.run.now < own.hour <= s.run.now + loan.hours]
                    assert sum(own.units for own in in_time) >= shelf.waiting

    def _check_machines(self, s, row):
        assert 0 <= row.down <= row.listed <= row.count
        machines = [s.machines[s.roster[row.first + place]] for place in range(row.listed)]
        holes = [holes_of(s, machine) for machine in machines]
        critical = [Counter(hole.path for hole in own if hole.is_critical) for own in holes]
        lacking = [
            {path: n - s.fittings[path].slack for path, n in own.items() if n > s.fittings[path].slack}
            for own in critical
        ]
        for place, machine in enumerate(machines):
            assert (place < row.down) == bool(lacking[place] or machine.swap_until >= s.run.now)
            assert all(
                n <= s.fittings[path].quantity for path, n in Counter(hole.path for hole in holes[place]).items()
            )
            self.seen["up with a hole"] += place >= row.down

        def to_give(donor, path):
            fitted = s.fittings[path].quantity - sum(hole.path == path for hole in holes[donor])
            return fitted if lacking[donor] else min(fitted, s.fittings[path].slack - critical[donor][path])

        def can_be_robbed(taker, path):
            given = sum(to_give(donor, path) for donor in range(row.listed) if donor != taker)
            given += (row.count - row.listed) * s.fittings[path].slack
            return (
                s.parts[s.part_at[path, 1]].cannibalise
                and s.part_at[path, 1] != s.part_at[path, 0]
                and given >= lacking[taker][path]
            )

        for taker in (place for place in range(row.listed) if lacking[place]):
            assert not all(can_be_robbed(taker, path) for path in lacking[taker])


def robbing_case(seed):
    """Few machines with many holes, which the generated studies seldom have."""
    rng = np.random.default_rng(seed)
    parts = {
        name: {"failures_per_year": 150, "days": 12, "days_cv": 1, "quantity": quantity, "needed": needed}
        | {"cannibalise": name != "T", "swap_hours": rng.choice([0, 30]), "criticality": rng.choice([1, 1, 0.7])}
        for name, quantity, needed in zip("PQRST", (1, 2, 3, 3, 1), (1, 2, 2, 1, 1), strict=True)
    }
    study = fleet_of(3 + 2 * seed, parts, warmup_days=0, horizon_days=90)
    return study, plan_of(study, {"P": 1}), draw_failures(study, seed, 1)


@pytest.mark.filterwarnings("ignore:overflow")  # of the hash, as it is meant to
def test_the_state_is_sound_after_every_hour(monkeypatch):
    """No unit is made or lost, no shop is over its capacity or idle with a queue, no more machines are down than
    exist, and no loan or cannibalisation that would help is left undone."""
    cases = [mixed_case(seed, scenarios=2) for seed in range(16)] + [robbing_case(seed) for seed in range(4)]
    compiled = [EventEvaluator(study, failures).tallies(plans[:1]) for study, plans, failures in cases]
    audit = Audit(monkeypatch)
    for (study, plans, failures), expected in zip(cases, compiled, strict=True):
        np.testing.assert_allclose(EventEvaluator(study, failures).tallies(plans[:1]).values, expected.values)
    assert min(audit.seen[name] for name in ("queues", "debts", "up with a hole")) > 30
    assert sum(own["cannibalisations"][0] for own in compiled) > 50


@pytest.mark.parametrize("seed", range(100))
def test_long_after_the_last_failure_every_shelf_is_full_again(seed):
    study, plans, failures = mixed_case(seed)
    later, plans = with_settings(study, warmup_days=3000), one_for_one(plans)
    later = replace(later, holding_cost=1 + 0 * later.holding_cost)
    tallies = EventEvaluator(later, failures, ("scenario", "part")).tallies(plans)
    held = plans.without_closed_stock(study).target @ study.network.holding_factor * study.horizon_days
    np.testing.assert_allclose(tallies["holding"], np.broadcast_to(held[:, None], tallies["holding"].shape), atol=1e-9)
    assert not tallies["down_days"].any()


@pytest.mark.parametrize("seed", range(100))
def test_shops_and_fleets_keep_within_their_size(seed):
    study, plans, failures = mixed_case(seed)
    hourly = replace(study, period_edges=np.arange(study.horizon_hours + 1))
    outcome = EventEvaluator(hourly, failures, ("scenario", "period", "equipment", "base")).outcome(plans)
    assert (outcome.shops["most_busy"] <= study.operations.capacity).all()
    assert (outcome.shops["busy_hours"] <= study.operations.capacity * study.horizon_hours + 1e-9).all()
    if study.operations.finite_fleet:
        assert (24 * outcome.tallies[0]["down_days"] <= study.operations.machines + 1e-9).all()
    np.testing.assert_allclose(outcome.loans.sum(axis=1), outcome.tallies[0]["loans"].mean(axis=1).sum(axis=(1, 2, 3)))


@pytest.mark.parametrize("seed", range(20))
def test_figures_depend_on_neither_the_cores_nor_the_other_plans(seed, monkeypatch):
    study = mixed_case(seed)[0]
    plans, failures = random_plans(study, seed), draw_failures(study, "search", 200)
    whole = EventEvaluator(study, failures, ("scenario",)).tallies(plans).values
    monkeypatch.setattr(evaluator, "_FAILURES_A_BLOCK", 20)
    monkeypatch.setattr(evaluator, "_FAILURES_A_TASK", 500)
    found = []
    for threads in (1, 3):
        monkeypatch.setattr(cores, "_threads", threads)
        found.append(EventEvaluator(study, failures, (), ("scenario",)).breakdowns(plans[::-1]))
    assert np.array_equal(found[0][0].values, found[1][0].values)
    assert np.array_equal(found[1][1].values[:, ::-1], whole)


def test_a_pool_of_entries_that_is_too_small_grows():
    study, plans, failures = mixed_case(1)
    usual, small = EventEvaluator(study, failures), EventEvaluator(study, failures)
    small._entries = 2
    assert np.array_equal(small.tallies(plans).values, usual.tallies(plans).values) and small._entries > 2
