"""The Pareto fronts of parts that are each a family of their own, at a site that is alone.

Their figures have exact formulas (`metric.one_site`), so each level and stock policy that matters is valued,
and nothing is simulated. Waiting is not convex in the target when demand comes in lots, which a list does not mind.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparefront.demand.bounds import top_bounds
from sparefront.metric.one_site import Curves, Demand, Stream, at_positions, removals_an_order, shelf_curves
from sparefront.model.investment import drawdown
from sparefront.model.routing import repair_chances, screening_chances
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, HOURS_A_DAY, HOURS_A_YEAR, NO_SITE, Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.fronts import FamilyFront

_DAYS_A_YEAR = HOURS_A_YEAR / HOURS_A_DAY
_NEGLIGIBLE = 1e-7  # of the waiting without any stock. The formulas' rounding is a little below it.


class _Fineness(NamedTuple):
    downtime: float  # plans whose downtimes differ by less than this share count as one
    quantity: float  # order quantities are tried this share apart


_FINE, _COARSE = _Fineness(0.002, 0.05), _Fineness(0.03, 0.2)


class _Policies(NamedTuple):
    """Choices for one part. Each is [policy]."""

    level: Ints
    target: Ints
    reorder: Ints
    money: Reals  # its cost, or its purchase
    downtime: Reals


class _Route(NamedTuple):
    """What a repair level does to a part's removals."""

    level: int
    demand: Demand
    scrapped: Demand  # the streams that are bought again
    repair: float  # the cost of repairs and tests over the horizon
    replacement: float


def one_site_fronts(study: Study, is_fine: bool, by_purchase: bool = False) -> list[FamilyFront]:
    """Of each spare. With `by_purchase`, downtime is traded against the purchase alone, and not against the cost."""
    search = _Search(study, _FINE if is_fine else _COARSE, by_purchase)
    return [search.front(part) for part in study.spares.tolist()]


class _Search:
    def __init__(self, study: Study, fineness: _Fineness, by_purchase: bool) -> None:
        self.study, self.fineness, self.by_purchase = study, fineness, by_purchase
        self.most = top_bounds(study)
        self.window = study.warmup_hours / HOURS_A_DAY, study.end_hour / HOURS_A_DAY

        paths, rate = study.paths, study.rate[:, 0] / _DAYS_A_YEAR
        self.failures = np.bincount(paths.part, rate)  # [part] a day
        self.sound = np.bincount(paths.part, study.no_fault_rate[:, 0] / _DAYS_A_YEAR)
        weighted = np.bincount(paths.part, rate * study.base_downtime_cost[paths.equipment, 0])
        # [part] the downtime of one removal that waits throughout the horizon
        self.weight = weighted / np.maximum(self.failures, 1e-300) * study.criticality * study.horizon_days

        part, level = np.indices((len(study.parts), DISCARD))
        chain = study.network.chains(np.array([NO_SITE]))[0]
        self.success = repair_chances(study, part, level + 1, chain)[..., 0, -1, -1]  # [part, level - 1]
        self.is_tested = screening_chances(study, part, level + 1, chain[0])[..., -1] > 0

    def front(self, part: int) -> FamilyFront:
        every = _Policies(
            *map(np.concatenate, zip(*(self._valued(part, own) for own in self._routes(part)), strict=True))
        )
        front = front_of(every.money, every.downtime, every.target)
        downtime = every.downtime[front]
        # Each unit beyond those owned must be bought, so the cost has a kink there that thinning must not lose.
        is_kink = every.target[front] == self.study.owned[part]
        kept = front[np.union1d(_thinned(downtime - downtime[-1], self.fineness.downtime), np.flatnonzero(is_kink))]
        level, target, reorder = (values[kept, None] for values in every[:3])
        figures = np.column_stack([every.money[kept], every.downtime[kept]])
        return FamilyFront(np.array([part]), figures, level, target[..., None], reorder[..., None])

    def _routes(self, part: int) -> Iterator[_Route]:
        """Of levels that do the same, the highest stands for all."""
        study, echelon = self.study, self.study.network.echelon[0] - 1
        choices = np.flatnonzero(study.level_choices[part])
        levels = {(self.success[part, own], self.is_tested[part, own]): int(own) + 1 for own in choices}
        failures, sound, lot = self.failures[part], self.sound[part], study.lots.mean[part]
        hours = study.repair_hours[part, echelon], study.test_hours[part, echelon], study.lead_hours[part]
        repair_days, test_days, lead_days = (own / HOURS_A_DAY for own in hours)

        def demand(*streams: Stream) -> Demand:
            return Demand([own for own in streams if own.rate > 0], study.rate_cv[part], study.lots, part)

        for (success, is_tested), level in reversed(levels.items()):
            repaired, tested = (
                Stream(failures * success, repair_days, True),
                Stream(sound * is_tested, test_days, False),
            )
            lost, untested = (
                Stream(failures - repaired.rate, lead_days, True),
                Stream(sound - tested.rate, lead_days, False),
            )
            repair = (
                repaired.rate * lot * study.repair_cost[part, echelon] + tested.rate * study.test_cost[part, echelon]
            )
            replacement = (lost.rate * lot + untested.rate) * study.unit_price[part]
            costs = repair * study.horizon_days, replacement * study.horizon_days
            yield _Route(level, demand(repaired, tested, lost, untested), demand(lost, untested), *costs)

    def _valued(self, part: int, route: _Route) -> _Policies:
        """downtime = weight x (removals that wait + removals a day x swap days), and the cost is that of `Tallies`."""
        study = self.study
        if route.demand.streams:
            curves = shelf_curves(route.demand, int(self.most[part]), self.window)
        else:
            curves = Curves(np.arange(2.0), np.zeros(2), np.zeros(2), 0)
        is_batched = bool(study.orders_in_batches[part] and route.scrapped.streams)
        target, reorder = self._policies(part, curves, is_batched)
        quantity = target - reorder
        removals = removals_an_order(route.scrapped, quantity) if is_batched else np.ones(len(target))

        swapping = (self.failures[part] + self.sound[part]) * study.swap_hours[part] / HOURS_A_DAY
        waiting = at_positions(curves.position, curves.waiting, target, reorder, removals)
        money = np.maximum(target - study.owned[part], 0) * study.unit_price[part]
        if not self.by_purchase:
            if study.owned[part]:
                money = money - drawdown(study, target, np.array(route.replacement), part)
            orders = sum(stream.rate for stream in route.scrapped.streams) * study.horizon_days / removals
            money = study.capital_charge * money + route.repair + route.replacement + study.order_cost[part] * orders
            if holding := study.holding_cost[part] * study.network.holding_factor[0] * study.horizon_days:
                backorders = at_positions(curves.position, curves.backorders, target, reorder, removals)
                position = target - (1 - 1 / removals) * quantity / 2
                money += holding * (position - curves.pipeline + backorders).clip(0)
        return _Policies(
            np.full(len(target), route.level), target, reorder, money, self.weight[part] * (waiting + swapping)
        )

    def _policies(self, part: int, curves: Curves, is_batched: bool) -> tuple[Ints, Ints]:
        """The targets and reorder points to value."""
        study, least, most = self.study, self.study.settings.min_stock, self.most[part]
        # The lowest position, reorder + 1, decides most of the waiting.
        lowest = np.union1d(0, np.ceil(curves.position[_thinned(curves.waiting, self.fineness.downtime)]).astype(int))
        special = np.array([least, min(study.owned[part], most if is_batched else lowest[-1])])
        if not is_batched:
            target = np.unique(np.append(lowest, special).clip(least, most))
            return target, target - 1

        smallest = study.min_order[part]
        largest = smallest if self.by_purchase else most + 1
        count = int(np.log(largest / smallest) / self.fineness.quantity) + 2
        quantity = np.unique(np.geomspace(smallest, largest, count).round().astype(int))
        special = np.append(special, most)
        # Each quantity with each reorder point; and each special target with each reorder point and each quantity.
        pairs = [(lowest[:, None] + quantity - 1, lowest[:, None] - 1), (special, lowest[:, None] - 1)]
        pairs.append((special, special - quantity[:, None]))
        target, reorder = np.hstack([np.reshape(np.broadcast_arrays(*pair), (2, -1)) for pair in pairs])
        is_valid = (least <= target) & (target <= most) & (reorder >= -1) & (target - reorder >= smallest)
        return target[is_valid], reorder[is_valid]


def _thinned(falling: Reals, share: float) -> Ints:
    """The places at which a falling curve has fallen by a further share of itself, until it is negligible."""
    step = np.floor(np.log(np.maximum(falling / max(falling[0], 1e-300), _NEGLIGIBLE)) / share)
    return np.flatnonzero(np.diff(step, prepend=np.inf))
