"""The true Pareto front on the search scenarios.

Given the network, both objectives are sums over families, plus the resources bought. So every plan of every family is
simulated on every network, and the families' fronts are added up, apart for each set of resources. A sum with a
dominated term is dominated by the sum with the better term, so nothing is lost.

Where families meet in machines or shops they count as one, and every whole plan is simulated.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sparefront.errors import InputError
from sparefront.model.failures import Failures
from sparefront.model.investment import repair_sites, resource_charges
from sparefront.model.plans import Plans, least_order, policy_groups
from sparefront.model.shop_work import limits_the_search, overload
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.level_order import LevelOrder
from sparefront.search.space import StockPolicies, count_plans

if TYPE_CHECKING:
    from sparefront.search.objectives import FamilyObjectives

MOST_PLANS = 10**15
MOST_NETWORKS = 10**4
MOST_SIMULATED = 2 * 10**7
MOST_EVENT_REMOVALS = 10**10  # in all the plans and scenarios, for the simulator of events: about half an hour

_SUMS_AT_ONCE = 1_000_000

Bought = frozenset[tuple[int, int]]  # (resource, site)


def check_size(study: Study) -> None:
    """Refuses a study that is too large, without any search."""
    size = count_plans(study)
    limits = [
        (size.plans, MOST_PLANS, "plans"),
        (size.networks, MOST_NETWORKS, "networks"),
        (size.family_plans, MOST_SIMULATED, "plans of single families to simulate"),
    ]
    if study.operations is not None:
        removals = (study.expected_removals[study.spares].sum() + 1) * study.settings.scenarios
        most = min(int(MOST_EVENT_REMOVALS / removals) + 1, MOST_SIMULATED)
        limits.append(
            (size.plans if study.families_meet else size.family_plans, most, "plans for the simulator of events")
        )
    for count, limit, what in limits:
        if count > math.log10(limit) + 1e-9:
            found = f"{'' if size.exact else 'up to '}{_in_words(size.plans)} plans"
            if what != "plans":
                found += f", with {_in_words(count)} {what}"
            raise InputError(
                f"methods: this study is too large for exhaustive. It has {found}, and the limit is {limit:,} {what}. "
                f"{_widest_part(study)}Use the families method, or shrink the study: pin levels, set stock_by to "
                "echelon or lower stock_confidence."
            )


def _widest_part(study: Study) -> str:
    """Names the part whose targets run highest, if they run high. Lots and large orders make them do so."""
    most = StockPolicies(study).most_at_top
    return f"The target of '{study.parts[most.argmax()]}' alone runs to {most.max():,}. " if most.max() >= 100 else ""


def _in_words(log10: float) -> str:
    return f"{round(10**log10):,}" if log10 < 12 else f"about 10^{log10:.1f}"


def exhaustive_front(study: Study, failures: Failures) -> Plans:
    """Cheapest first; of plans with equal objectives, the one with the fewest units."""
    from sparefront.search.objectives import FamilyObjectives  # loads jax, which check_size must do without

    check_size(study)
    simulate, order = FamilyObjectives(study, failures), LevelOrder(study)
    levels = [order.assignments(family) for family in simulate.families]
    listings = [_Listing(simulate, levels, np.array(own)) for own in itertools.product(*study.network.suppliers)]
    if limits_the_search(study):
        listings = [own for listing in listings for own in listing.within_capacity()] or listings
    plans, figures = [], []
    for listing in listings:
        front = listing.front()
        plans.append(listing.plans(front.numbers))
        figures.append(front.figures)
    return Plans.concatenate(plans)[front_of(*np.concatenate(figures).T)]


@dataclass(frozen=True, eq=False)
class _Points:
    figures: Reals  # [point, 3] cost, downtime and units
    numbers: Ints  # [point, family] the number of each family's plan, for the families that they cover

    def front(self) -> "_Points":
        best = front_of(*self.figures.T)
        return _Points(self.figures[best], self.numbers[best])

    def sums(self, other: "_Points") -> "_Points":
        """The front of every point here plus every point there."""
        pairs, found = len(self.figures) * len(other.figures), []
        for first in range(0, pairs, _SUMS_AT_ONCE):
            here, there = np.divmod(np.arange(first, min(first + _SUMS_AT_ONCE, pairs)), len(other.figures))
            figures = self.figures[here] + other.figures[there]
            best = front_of(*figures.T)
            found.append(_Points(figures[best], np.hstack([self.numbers[here[best]], other.numbers[there[best]]])))
        return _merged(found)


def _merged(fronts: Iterable[_Points]) -> _Points:
    figures, numbers = zip(*((front.figures, front.numbers) for front in fronts), strict=True)
    return _Points(np.concatenate(figures), np.concatenate(numbers)).front()


class _Listing:
    """Each family's plans on one network, numbered: a digit for each stock policy, then one for the levels."""

    def __init__(self, simulate: "FamilyObjectives", levels: list[Ints], supplier: Ints) -> None:
        self.study, self.simulate, self.levels, self.supplier = simulate.study, simulate, levels, supplier
        network, group = self.study.network, policy_groups(self.study)
        is_open = network.open_sites(supplier)
        self.sites = [np.flatnonzero(is_open & (group == own)) for own in np.unique(group[is_open])]  # by digit
        self.policies = StockPolicies(self.study)
        self.radix = np.column_stack([self.policies.counts(network.top in sites) for sites in self.sites])
        self.stock_choices = np.array([self.radix[family].prod() for family in simulate.families])
        self.sizes = self.stock_choices * [len(assignments) for assignments in levels]

    def within_capacity(self) -> list["_Listing"]:
        """Itself with only the levels that overload no shop, or nothing. With shops, the spares are one family."""
        spares, equipment = self.levels
        first_of_each = np.column_stack([np.arange(len(spares)) * self.stock_choices[0], np.zeros(len(spares), int)])
        kept = spares[overload(self.study, self.plans(first_of_each)) == 0]
        return [_Listing(self.simulate, [kept, equipment], self.supplier)] if len(kept) else []

    def plans(self, numbers: Ints) -> Plans:
        """The plans made of these numbers [plan, family]."""
        stock = np.tile([0, -1], (len(numbers), len(self.study.parts), len(self.supplier), 1))
        level = np.empty(stock.shape[:2], int)
        for rest, family, assignments in zip(numbers.T, self.simulate.families, self.levels, strict=True):
            for part in family:
                for sites, radix in zip(self.sites, self.radix[part], strict=True):
                    rest, policy = np.divmod(rest, radix)
                    pairs = self.policies.numbered(part, policy, self.study.network.top in sites)
                    stock[:, part, sites] = np.column_stack(pairs)[:, None]
            level[:, family] = assignments[:, family][rest]
        return Plans(stock[..., 0], stock[..., 1], level, np.tile(self.supplier, (len(numbers), 1)))

    def front(self) -> _Points:
        """The front of whole plans, with the resources' purchase and upkeep in the cost."""
        study = self.study
        total = {Bought(): _Points(np.zeros((1, 3)), np.zeros((1, 0), int))}
        for fronts in self._family_fronts():
            sums = defaultdict(list)
            for (bought, points), (needed, more) in itertools.product(total.items(), fronts.items()):
                sums[bought | needed].append(points.sums(more))
            total = {bought: _merged(found) for bought, found in sums.items()}
        charge = resource_charges(study)
        return _merged(
            _Points(points.figures + [math.fsum(charge[place] for place in bought), 0, 0], points.numbers)
            for bought, points in total.items()
        )

    def _family_fronts(self) -> list[dict[Bought, _Points]]:
        """For each family, a front for each set of resources that its levels can need.

        One plan holds a candidate of every family, so they are simulated side by side. Those that break a least order
        are left out.
        """
        needs = [
            [self._needs(family, level) for level in assignments]
            for family, assignments in zip(self.simulate.families, self.levels, strict=True)
        ]
        least = [least_order(self.study, assignments, self.supplier) for assignments in self.levels]
        fronts: list[dict[Bought, _Points]] = [{} for _ in needs]
        for first in range(0, self.sizes.max(), self.simulate.plans_at_once):
            numbers = np.arange(first, min(first + self.simulate.plans_at_once, self.sizes.max()))
            plans = self.plans(numbers[:, None] % self.sizes)
            figures = np.dstack([self.simulate(plans), self.simulate.sum_by_family(plans.target.sum(axis=2))])
            quantity = (plans.target - plans.reorder)[..., self.study.network.top]
            for family, (found, parts) in enumerate(zip(fronts, self.simulate.families, strict=True)):
                assignment = numbers // self.stock_choices[family]
                for number in range(assignment[0], min(assignment[-1] + 1, len(needs[family]))):
                    rows = np.flatnonzero(assignment == number)
                    rows = rows[(quantity[rows[:, None], parts] >= least[family][number, parts]).all(axis=1)]
                    if len(rows):
                        points, needed = _Points(figures[rows, family], numbers[rows, None]), needs[family][number]
                        found[needed] = _merged([found.get(needed, points), points])
        return fronts

    def _needs(self, family: Ints, level: Ints) -> Bought:
        """The resources that one family needs under these levels [part], and where."""
        if not self.study.needs[family].any():
            return Bought()
        needed = self.study.needs[family].T @ repair_sites(self.study, level, self.supplier)[family]
        return Bought((resource, site) for resource, site in np.argwhere(needed).tolist())
