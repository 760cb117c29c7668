"""Finds promising changes of stock for a whole fleet with a few dozen simulations.

Each simulation tries a change in many families at once, and each family's own tallies say what its change did. That
is exact under loans and random times, and only near the truth where families meet in machines and shops. So it
proposes, and the plans that come of it are judged whole.

A change is credited with the downtime of the machines that wait for its parts *and for no other*. Under
cannibalisation that is what the fleet would gain, since the other holes can be gathered in machines already down.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sparefront.model.investment import stock_purchase
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals
from sparefront.search.families.prices import unit_costs
from sparefront.search.operations.archive import Sample
from sparefront.search.operations.shelves import UnitMoves, with_targets
from sparefront.simulation.breakdowns import FOLDS

if TYPE_CHECKING:
    from sparefront.simulation.events.evaluator import EventEvaluator

_LEAST_REMOVALS = 600  # of a pool in the sample's window; with fewer, chance would choose its change
_SURENESS = 1.0  # standard errors by which a change must gain
_CELLS_AT_ONCE = 2_000_000


class Change(NamedTuple):
    parts: Ints
    target: Ints  # [part, site] for those parts


class Measured(NamedTuple):
    """[plan, pool, fold]"""

    stock_cost: Reals  # capital and holding
    running_cost: Reals  # what removals cause
    downtime: Reals
    demands: Reals


def family_kinds(study: Study) -> Ints:
    """[family] one number for those with redundant parts, another for those that are cannibalised, and so on."""
    operations, family_of = study.operations, study.family_of
    assert operations is not None
    has_slack = np.bincount(family_of[study.paths.part], operations.slack) > 0
    return (2 * has_slack + (np.bincount(family_of, operations.cannibalise) > 0))[:-1]


def pools(study: Study, scenarios: int) -> list[Ints]:
    """The parts that change together: a busy family alone, and the others with those most like them."""
    family_of, kind = study.family_of, family_kinds(study)
    removals = np.bincount(family_of, study.expected_removals) * scenarios * study.horizon_hours / study.end_hour
    dearness = np.bincount(family_of[study.spares], unit_costs(study)) / (removals[:-1] + 1e-9)
    found: list[list[int]] = []
    pooled: list[int] = []
    order = np.lexsort((dearness, kind))
    for own in order[removals[order] > 0]:
        if removals[own] >= _LEAST_REMOVALS:
            found.append([own])
            continue
        if not pooled or removals[pooled].sum() >= _LEAST_REMOVALS or kind[pooled[0]] != kind[own]:
            found.append(pooled := [])
        pooled.append(own)
    return [np.concatenate([study.families[own] for own in families]) for families in found]


class Screening:
    def __init__(self, study: Study, scenarios: int, number: int, by_purchase: bool) -> None:
        assert study.operations is not None
        self.study, self.pools = study, pools(study, scenarios)
        self._sample = Sample(study, scenarios, number, by_purchase, ("part", "fold"))
        pool = np.repeat(np.arange(len(self.pools)), [len(parts) for parts in self.pools])
        places = pool, np.concatenate([study.spares[:0], *self.pools])
        self._sums = csr_array((np.ones(len(pool)), places), (len(self.pools), len(study.parts)))
        # Under cannibalisation a part's downtime depends much on the others', so half are left alone, to show how.
        self._turns = 2 if study.operations.cannibalise.any() and len(self.pools) > 1 else 1

    def measure(self, plans: Plans) -> Measured:
        values = self._sample.measure(plans, self._by_pool).reshape(len(plans), len(Measured._fields), -1, FOLDS)
        return Measured(*values.swapaxes(0, 1))

    def _by_pool(self, evaluator: "EventEvaluator", plans: Plans) -> Reals:
        study, outcome = self.study, evaluator.outcome(plans)
        tallies = outcome.tallies[0]
        stock = tallies["holding"] + study.capital_charge * (
            stock_purchase(study, plans)[..., None] - tallies["drawdown"]
        )
        running = tallies.cost(study) - tallies["holding"] + study.capital_charge * tallies["drawdown"]
        if self._sample.by_purchase:
            stock, running = stock_purchase(study, plans)[..., None] + 0 * stock, 0 * running
        by_part = np.stack([stock, running, outcome.sole_downtime[0], tallies["demands"]], axis=1)
        return np.array([[self._sums @ values for values in own] for own in by_part])

    def best_changes(
        self, plan: Plans, rungs: Plans, price: float, slots: int, rng: np.random.Generator
    ) -> list[Change]:
        """Each pool's best change at this price of downtime, the most gainful first, from at most `slots` simulations.

        `rungs` are the formulas' plans for the same levels at lower and higher prices.
        """
        study, moves = self.study, UnitMoves(self.study, plan)
        tried = [self._changes(parts, plan, rungs, moves, slots // self._turns, rng) for parts in self.pools]
        count = self._turns * max(map(len, tried), default=0)
        if not count:
            return []
        # A pool takes its changes in random slots, so that no slot has all of them moving one way.
        which = np.array([rng.permutation(count) for _ in tried]).T  # [slot, pool]
        is_changed = which < [len(own) for own in tried]
        measured = Measured(*map(np.concatenate, zip(*map(self.measure, self._slots(plan, tried, which)), strict=True)))
        gain = self._gains(self.measure(plan), measured, is_changed, self._net_price(price, plan))
        sure = gain.mean(axis=-1) - _SURENESS * gain.std(axis=-1, ddof=1) / np.sqrt(FOLDS)
        sure = np.where(is_changed, sure, 0)
        best, ranked = sure.argmax(axis=0), np.argsort(-sure.max(axis=0), kind="stable")
        rounding = 1e-9 * study.unit_price.max()
        return [tried[pool][which[best[pool], pool]] for pool in ranked if sure[best[pool], pool] > rounding]

    def _changes(
        self, parts: Ints, plan: Plans, rungs: Plans, moves: UnitMoves, most: int, rng: np.random.Generator
    ) -> list[Change]:
        """Another rung's stock, everywhere or only at the bases or the depots; and for one family, single units."""
        study, now = self.study, plan.target[0, parts]
        is_base = np.isin(np.arange(len(study.sites)), study.network.bases)
        options = [np.where(where, rung[parts], now) for rung in rungs.target for where in (True, is_base, ~is_base)]
        if (study.family_of[parts] == study.family_of[parts[0]]).all():
            for place in rng.permutation(len(parts))[:most]:
                options += [now + move * (parts == parts[place])[:, None] for move in moves.every(parts[place])]
        distinct = {own.astype(np.int32).tobytes(): own for own in options if (own != now).any()}
        options = list(distinct.values())
        return [Change(parts, options[own]) for own in rng.permutation(len(options))[:most]]

    def _slots(self, plan: Plans, tried: list[list[Change]], which: Ints) -> Iterator[Plans]:
        step = max(_CELLS_AT_ONCE // plan.target.size, 1)
        for first in range(0, len(which), step):
            target = np.tile(plan.target, (len(which[first : first + step]), 1, 1))
            for slot, row in zip(target, which[first:], strict=False):
                for changes, own in zip(tried, row.tolist(), strict=True):
                    if own < len(changes):
                        slot[changes[own].parts] = changes[own].target
            yield with_targets(self.study, plan, target)

    def _net_price(self, price: float, plan: Plans) -> float:
        """In a finite fleet a machine that is down causes no removals, which gives back some of its price."""
        operations = self.study.operations
        assert operations is not None
        if not operations.finite_fleet:
            return price
        measured = self.measure(plan)
        days = (
            operations.machines * self.study.base_downtime_cost[self.study.equipment]
        ).sum() * self.study.horizon_days
        days_up = max(days - measured.downtime.sum() / FOLDS, 1e-9)
        return max(price - measured.running_cost.sum() / FOLDS / days_up, price / 20)

    def _gains(self, before: Measured, after: Measured, is_changed: Flags, price: float) -> Reals:
        """[slot, pool, fold] by how much cost + price x downtime falls, with the rest of the fleet as it was."""
        # Fewer machines up means fewer removals, whichever change caused it.
        use = _ratio(after.demands.sum(axis=(1, 2)), before.demands.sum())[:, None, None]
        others = use
        if self._turns > 1:
            alone = ~is_changed[..., None]
            others = _ratio((after.downtime * alone).sum(axis=(1, 2)), (before.downtime * alone).sum(axis=(1, 2)))
            others = others.clip(0.5, 2)[:, None, None]
        cost = after.stock_cost + after.running_cost / use - before.stock_cost - before.running_cost
        return -cost - price * (after.downtime / others - before.downtime)


def _ratio(top: Reals, bottom: Reals) -> Reals:
    return np.where((top > 0) & (bottom > 0), top / np.maximum(bottom, 1e-300), 1)
