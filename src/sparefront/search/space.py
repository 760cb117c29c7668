"""How many distinct valid plans a search can choose among."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from sparefront.demand.bounds import target_range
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
    """Levels, stock and suppliers are chosen independently, except that a closed hub has no stock policy."""
    network = study.network
    log_levels, exact = LevelOrder(study).log_counts()
    log_policies = np.log(policy_counts(study))
    networks = math.prod(len(choices) for choices in network.suppliers)
    if len(network.hubs) <= _MOST_HUBS:
        by_open_hubs = _networks_by_open_hubs(network)
    else:
        by_open_hubs, exact = {len(network.hubs): networks}, False

    plans, family_plans = [], []
    for open_hubs, count in by_open_hubs.items():
        if study.settings.stock_by == "site":
            policies = len(study.sites) - len(network.hubs) + open_hubs
        else:
            policies = len(set(np.delete(network.echelon, network.hubs))) + (open_hubs > 0)
        by_part = log_levels + policies * log_policies
        plans.append(math.log(count) + by_part.sum())
        family_plans += [math.log(count) + by_part[family].sum() for family in study.families]
    in_all, alone = (float(np.logaddexp.reduce(logs)) / math.log(10) for logs in (plans, family_plans))
    return SpaceSize(in_all, math.log10(networks), alone, exact)


def policy_counts(study: Study) -> Ints:
    """[part] its (target, reorder) pairs at one site: a target t has t reorder points, and target 0 has one."""
    least, most = target_range(study)
    return (most * (most + 1) - least * (least - 1)) // 2 + (least == 0)


def _networks_by_open_hubs(network: Network) -> dict[int, int]:
    """By inclusion and exclusion, from the number of networks that use no hubs but those of each subset."""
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
