"""Cheap plans on which every base meets a mark of availability.

The Pareto front lowers the fleet's total downtime, so it starves a small or remote base, where a unit does less good.
Given the stock of the depots and of the SRUs, the bases do not affect each other (Sherbrooke 1968). So a few plans of
the front serve as starts, and each base's stock of LRUs is chosen again by marginal analysis, until that base just
meets the mark. For each mark of a ladder, the cheapest outcome is kept. Here a mark is an unavailability: 0.05 for 95%.
"""

import numpy as np

from sparefront.demand.bounds import target_range
from sparefront.metric.vari_metric import Metric
from sparefront.model.investment import total_targets
from sparefront.model.plans import Plans, policy_groups
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR, Flags, Ints, Reals
from sparefront.search.families.tasks import is_large_fleet
from sparefront.simulation.cores import in_threads

_STARTS = 13  # each with half the removable downtime of the one before
_STRIDES = np.array([-np.inf, -8, -5, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14])  # the stock levels tried around a start's
_DECADES = 3.2  # that the marks span
_AIM = 0.96  # of a mark, so that a round one is still met if the formulas err a little
_PRICES_A_DECADE = 24
_MOST_PLANS = 64
_FEW_SHELVES, _STEPS_BACK = 600, 2  # up to so many LRUs x bases, one unit matters, and the last steps are reconsidered
_TIE = 1e-6  # money for a unit of unavailability: of two options that cost the same, the better is taken


def base_plans(study: Study, front: Plans, figures: Reals, machines: Reals) -> Plans:
    """A plan for each mark, cheapest first, from a front with its figures [plan, cost and downtime].

    `machines` [base] are the fleet's counts. A plan that repeats another, or a start, is left out.
    """
    if not len(study.spares):
        return front[:0]
    starts = _starts(figures[:, 1])
    first_around = _Around(study, front[starts[:1]], machines)
    marks = first_around.marks()

    def lifted(start: int) -> tuple[_Around, Ints, Reals]:
        around = first_around if start == starts[0] else _Around(study, front[[start]], machines)
        stock, is_met = around.stock_for(marks)
        return around, stock, np.where(is_met, figures[start, 0] + around.added_cost(stock), np.inf)

    least, best = np.array(np.inf), front[np.full(len(marks), starts[0])]
    for around, stock, cost in in_threads(lifted, starts.tolist(), ahead=1):
        for mark in np.flatnonzero(cost < least):
            plan = around.plan_with(stock[mark])
            best.target[mark], best.reorder[mark] = plan.target[0], plan.reorder[0]
            best.level[mark], best.supplier[mark] = plan.level[0], plan.supplier[0]
        least = np.minimum(least, cost)
    found = best[np.isfinite(least)]
    first = Plans.concatenate([front[starts], found]).distinct()[0]
    new = first[first >= len(starts)] - len(starts)
    return found[new[np.linspace(0, len(new) - 1, min(len(new), _MOST_PLANS)).round().astype(int)]]


def _starts(downtime: Reals) -> Ints:
    """The first plan below each power of two, so that a small edit to the study seldom changes them."""
    removable = downtime - downtime[-1]
    limits = 2.0 ** (np.ceil(np.log2(max(removable[0], 1e-300))) - np.arange(_STARTS))
    return np.unique((removable <= limits[:, None]).argmax(axis=1))


class _Around:
    """The LRUs that the bases might hold instead of one plan's. Arrays are [option, LRU, base], lowest first."""

    def __init__(self, study: Study, plan: Plans, machines: Reals) -> None:
        self.study, self.plan, self.is_large = study, plan, is_large_fleet(study)
        self.lrus = lrus = np.unique(study.paths.part[study.paths.depth == 1])
        self.cells = lrus[:, None], study.network.bases
        self.present = plan.target[0][self.cells]

        every = plan.target[0][:, study.network.bases]
        # A stride is about a third of the pipeline's standard deviation, as far as the stock shows that.
        lot = (study.lots.mean_square / study.lots.mean)[:, None]
        stride = np.maximum(np.round(np.sqrt((every + lot) * lot) / 3), 1)
        least, most = (bound[:, None] for bound in target_range(study))
        stock = (every + _STRIDES[:, None, None] * stride).clip(least, most).astype(np.int64)
        self.stock = stock[:, lrus]

        machine_days = np.where(machines > 0, machines, np.inf) * study.horizon_days
        self.by_lru = Metric(study, plan.supplier[0]).base_down_days(plan, stock)[:, lrus] / machine_days
        self.in_repair, swapping = _days_without_waiting(study) / machine_days
        self.highest, self.floor = self.by_lru[0].sum(axis=0) + self.in_repair, self.in_repair + swapping  # [base]

        factor = study.network.holding_factor[study.network.bases]
        self.holding = study.holding_cost[lrus, None] * factor * study.horizon_days  # [LRU, base] of a unit
        self.capital = study.capital_charge * study.unit_price[lrus]
        self.to_buy = total_targets(study, plan)[0, lrus] - study.owned[lrus]  # below 0 where owned units are left over

    def marks(self) -> Reals:
        """From what the worst base has without stock, or a half, down towards what no stock can remove."""
        # With very few shelves, each unit is a large step in cost, and no plan may fall between two marks.
        a_decade, floor = 10 if self.is_large else 20 if self.present.size > _FEW_SHELVES / 20 else 60, self.floor.max()
        first = np.floor(a_decade * np.log10(np.clip(self.highest.max() - floor, 1e-12, 0.51)))
        return floor + _AIM * 10 ** ((first - np.arange(round(_DECADES * a_decade))) / a_decade)

    def stock_for(self, marks: Reals) -> tuple[Ints, Flags]:
        """The stock [mark, LRU, base] that marginal analysis reaches, and whether every base then meets the mark."""
        option, is_met = np.zeros((len(marks), *self.present.shape), np.int8), np.ones(len(marks), bool)
        gain, cost = -np.diff(self.by_lru, axis=0), self._step_costs()
        group = policy_groups(self.study)[self.study.network.bases]
        for bases in (np.flatnonzero(group == own) for own in np.unique(group)):
            # Where bases share a policy, it is the worst of them that a step must help.
            weight = (self.highest[bases] / max(self.highest[bases].max(), 1e-300)) ** 4
            price = self._prices(cost[..., bases].sum(axis=-1), gain[..., bases] @ weight)
            order = np.argsort(price, axis=None, kind="stable")
            gained = np.vstack([np.zeros(len(bases)), gain[..., bases].reshape(-1, len(bases))[order].cumsum(axis=0)])
            worst = np.minimum.accumulate((self.highest[bases] - gained).max(axis=1))
            steps = np.searchsorted(-worst, -marks)
            is_met &= steps < len(worst)
            # All the steps up to the price of the last one that is needed, or of one of those just before it.
            short_by = np.arange(_STEPS_BACK + 1 if self.present.size <= _FEW_SHELVES else 1)[:, None]
            last = np.append(0, price.ravel()[order])[(steps - short_by).clip(0, len(order))]
            reached = (price <= last[..., None, None]).sum(axis=-2)
            best = self._mended(reached, cost, bases, marks) if len(reached) > 1 else reached[0]
            option[..., bases] = best[..., None]
        return np.take_along_axis(self.stock, option, axis=0), is_met

    def _mended(self, reached: Ints, step_cost: Reals, bases: Ints, marks: Reals) -> Ints:
        """[mark, LRU] the cheapest options that meet each mark, within two changes of those reached [try, mark, LRU].

        The last step of marginal analysis may be a dear unit where a cheap one would do, or make an earlier one idle.
        """
        by_lru, lrus = self.by_lru[..., bases], np.arange(len(self.lrus))
        cost = np.vstack([0 * lrus, step_cost[..., bases].sum(axis=-1).cumsum(axis=0)]) + _TIE * by_lru.sum(axis=-1)
        option = reached.reshape(-1, len(lrus))
        limit = np.tile(marks, len(reached))[:, None] - self.in_repair[bases]
        for _ in range(2):
            now = by_lru[option, lrus]  # [try and mark, LRU, base]
            allowed = (limit - now.sum(axis=1))[:, None] + now
            change = np.where((by_lru <= allowed[:, None]).all(axis=-1), cost - cost[option, lrus][:, None], np.inf)
            change = change.reshape(len(option), -1)
            is_met = np.isfinite(change.min(axis=1))
            level, lru = np.divmod(change.argmin(axis=1)[is_met], len(lrus))
            option[is_met, lru] = level
        total = np.where(is_met, cost[option, lrus].sum(axis=1), np.inf).reshape(reached.shape[:2])
        return option.reshape(reached.shape)[total.argmin(axis=0), np.arange(len(marks))]

    def added_cost(self, stock: Ints) -> Reals:
        """[mark] capital_charge x the change in the purchase, plus the holding of the units added."""
        added = stock - self.present
        bought = np.maximum(self.to_buy + added.sum(axis=2), 0) - np.maximum(self.to_buy, 0)
        return np.asarray(bought @ self.capital + (added * self.holding).sum(axis=(1, 2)))

    def plan_with(self, stock: Ints) -> Plans:
        """Where the stock [LRU, base] is not the plan's own, it is ordered one for one."""
        plan = self.plan[[0]]
        plan.reorder[0][self.cells] = np.where(stock == self.present, plan.reorder[0][self.cells], stock - 1)
        plan.target[0][self.cells] = stock
        return plan

    def _step_costs(self) -> Reals:
        """[step, LRU, base] Owned units bear no capital charge, so giving one up saves none."""
        is_bought = np.where(self.stock[1:] > self.present, self.to_buy[:, None] >= 0, self.to_buy[:, None] > 0)
        return np.asarray(np.diff(self.stock, axis=0) * (self.holding + is_bought * self.capital[:, None]))

    def _prices(self, cost: Reals, gain: Reals) -> Reals:
        """[step, LRU] cost / gain. A step that only opens the way to a better one has that one's price."""
        price = np.divide(cost, gain, out=np.full_like(cost, np.inf), where=gain > 1e-15)
        price = np.minimum.accumulate(price[::-1], axis=0)[::-1]
        if self.is_large:
            # On a fixed ladder, an edit to one family seldom changes another's stock, whose simulation is then reused.
            with np.errstate(divide="ignore"):
                return np.asarray(10 ** (np.ceil(np.log10(price) * _PRICES_A_DECADE) / _PRICES_A_DECADE))
        return price


def _days_without_waiting(study: Study) -> Reals:
    """[2, base] the down days of the equipment's own repairs, and those of swaps: removals x hours x criticality."""
    paths, years = study.paths, study.horizon_hours / HOURS_A_YEAR
    in_repair = (study.repair_hours[paths.part, 0] * (paths.depth == 0)) @ study.rate
    swap_hours = (study.swap_hours * study.criticality)[paths.part] * (paths.depth == 1)
    return np.array([in_repair, swap_hours @ (study.through_rate + study.no_fault_rate)]) * years / HOURS_A_DAY
