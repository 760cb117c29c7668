"""How many distinct valid plans a search can choose among."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from sparefront.demand.bounds import target_range, top_bounds
from sparefront.model.network import Network
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.level_order import LevelOrder

_MOST_HUBS = 14  # beyond this, their subsets are too many to go through


@dataclass(frozen=True)
class SpaceSize:
    """All as log10."""

    plans: float
    networks: float
    family_plans: float  # the plans of each family alone on each network, added up
    exact: bool  # if not, the counts of plans are upper bounds


def space_size(study: Study) -> float:
    """log10 of the number of distinct valid plans. `count_plans` says whether it is exact or an upper bound."""
    return count_plans(study).plans


def count_plans(study: Study) -> SpaceSize:
    """Levels, stock and suppliers are chosen independently, except that a closed hub has no stock policy.

        plans = sum over networks of (valid choices of levels) x product over parts of P_top x P^(g - 1)

    A part has P policies below the top and P_top at it, and g is the number of open sites, or of open echelons.
    """
    network = study.network
    log_levels, exact = LevelOrder(study).log_counts()
    policies = StockPolicies(study)
    log_below, log_top = np.log(policies.counts(at_top=False)), np.log(policies.counts(at_top=True))
    exact = exact and policies.are_all_valid
    networks = math.prod(len(choices) for choices in network.suppliers)
    if len(network.hubs) <= _MOST_HUBS:
        by_open_hubs = _networks_by_open_hubs(network)
    else:
        by_open_hubs, exact = {len(network.hubs): networks}, False

    plans, family_plans = [], []
    for open_hubs, count in by_open_hubs.items():
        if study.settings.stock_by == "site":
            groups = len(study.sites) - len(network.hubs) + open_hubs
        else:
            groups = len(set(np.delete(network.echelon, network.hubs))) + (open_hubs > 0)
        by_part = log_levels + (groups - 1) * log_below + log_top
        plans.append(math.log(count) + by_part.sum())
        family_plans += [math.log(count) + by_part[family].sum() for family in study.families]
    in_all, alone = (float(np.logaddexp.reduce(logs)) / math.log(10) for logs in (plans, family_plans))
    return SpaceSize(in_all, math.log10(networks), alone, exact)


class StockPolicies:
    """The (target, reorder) pairs that a search may give a part at a site, in order of target and then of reorder.

    Reorder points run from 0, or from -1 for target 0 and for parts that order in batches. At the top they stop at
    target - min_order if the part is scrapped under every plan. If it is so under some plans only, the list keeps the
    pairs that those plans may not have, and `are_all_valid` is False.
    """

    def __init__(self, study: Study) -> None:
        (self.least, self.most), self.most_at_top = target_range(study), top_bounds(study)
        self.lowest_reorder = -study.orders_in_batches.astype(int)
        rate = study.through_rate.sum(axis=1)
        is_removed = np.bincount(study.paths.part, rate * (study.paths.depth == 1)) > 0
        is_always_scrapped = is_removed & ((study.success < 1).all(axis=1) | ~study.level_choices[:, :-1].any(axis=1))
        self.least_order = np.where(is_always_scrapped, study.min_order, 1)
        is_never_scrapped = (study.lead_hours < 0) | (study.expected_removals == 0)
        self.are_all_valid = bool(((self.least_order == study.min_order) | is_never_scrapped).all())

    def counts(self, at_top: bool) -> Ints:
        """[part] how many pairs it has."""
        return self._below(slice(None), (self.most_at_top if at_top else self.most) + 1, at_top)

    def numbered(self, part: int, numbers: Ints, at_top: bool) -> tuple[Ints, Ints]:
        """The targets and the reorder points of one part's pairs with these numbers, from 0."""
        targets = np.arange(self.least[part], (self.most_at_top if at_top else self.most)[part] + 1)
        first = self._below(part, targets, at_top)
        place = np.searchsorted(first, numbers, side="right") - 1
        target = targets[place]
        return target, np.where(target > 0, numbers - first[place] + self.lowest_reorder[part], -1)

    def _below(self, parts: int | slice, target: Ints, at_top: bool) -> Ints:
        """The number of pairs with a lower target. Target t has max(t - least order - lowest reorder + 1, 0)."""
        least, lowest = self.least[parts], self.lowest_reorder[parts]
        without = (self.least_order[parts] if at_top else 1) + lowest - 1
        before, skipped = (np.maximum(own - 1 - without, 0) for own in (target, least))
        has_only_zero = (least == 0) & (lowest == 0) & (target > 0)
        return np.asarray((before * (before + 1) - skipped * (skipped + 1)) // 2 + has_only_zero)


def _networks_by_open_hubs(network: Network) -> dict[int, int]:
    """The number of networks N(u) that open exactly u of the H hubs, by inclusion and exclusion.

    N(u) = sum over s <= u of (-1)^(u - s) C(H - s, u - s) W(s). W(s) adds up, over the sets of s hubs, the networks
    that use no other hub.
    """
    hubs = network.hubs.tolist()
    choices = [set(network.suppliers[base].tolist()) for base in network.bases]
    within = [
        sum(
            math.prod(len(suppliers.difference(shut)) for suppliers in choices)
            for shut in itertools.combinations(hubs, len(hubs) - size)
        )
        for size in range(len(hubs) + 1)
    ]
    counts = {
        used: sum(
            (-1) ** (used - size) * math.comb(len(hubs) - size, used - size) * within[size] for size in range(used + 1)
        )
        for used in range(len(hubs) + 1)
    }
    return {used: count for used, count in counts.items() if count}
