"""Lets the simulator of events steer the front that the families method found without the operations.

1. That front is simulated with the operations, after its levels are changed where they overload a shop.
2. At a ladder of prices of downtime, the best plan so far is improved: see `descent`.
3. The gaps between those plans are filled: see `filling`.

Work is counted in removals, so the result depends on neither the machine nor the number of cores.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sparefront.demand.sampling import stream
from sparefront.model.plans import Plans
from sparefront.model.shop_work import overload
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.families.prices import fleet_prices, ladder
from sparefront.search.families.spacing import spaced
from sparefront.search.level_order import LevelOrder
from sparefront.search.operations.archive import Archive, Sample
from sparefront.search.operations.budget import budget_of, evenly
from sparefront.search.operations.descent import Descent
from sparefront.search.operations.filling import fill_gaps, search_neighbours
from sparefront.search.operations.formulas import LevelValues, stocked
from sparefront.search.operations.relief import relieved
from sparefront.search.operations.screening import Screening
from sparefront.search.operations.shelves import with_targets
from sparefront.simulation.cores import in_threads

_MOST_PRICES, _MOST_ROUNDS, _LEAST_SLOTS = 10, 6, 20
_RESIDUE = 1e-3  # of the downtime that stock removes: less than this the sample cannot tell apart
_CLEAR_GAIN = np.array([0.005, 0.01])  # the shares of cost and of downtime that are unlikely to be the sample's luck
_NO_LOSS = 0.003  # a share of downtime that is not worth a plan of its own


def without_operations(study: Study) -> Study:
    """The study that the families method searches first."""
    return study if study.operations is None else replace(study, operations=None)


def steer(
    study: Study, found: Plans, progress: Callable[[float], None] = lambda share: None, by_purchase: bool = False
) -> Plans:
    """The front under the study's operations, cheapest first, from the front `found` without them.

    `progress` is told what share of the work is done. With `by_purchase`, it is the front of purchase and downtime,
    and the levels and suppliers stay.
    """
    if not study.policies or not len(study.spares):
        return found
    budget, order = budget_of(study), LevelOrder(study)
    found = evenly(found.without_closed_stock(study), budget.simulations // 6)
    starts = Plans.concatenate([found, *([] if by_purchase else _within_capacity(order, found))])
    archive = Archive(Sample(study, budget.scenarios, 0, by_purchase), starts)
    first, prices = len(archive), _prices(archive.figures[archive.front()], budget.simulations)
    descents = [Descent(archive, order, price) for price in prices]
    progress(0.1)

    # Two thirds of the work are for the descents. Each round spends a fifth of its share on levels and judging.
    each = 2 * budget.simulations // 3 // len(prices)
    rounds = int(np.clip(each // _LEAST_SLOTS, 1, _MOST_ROUNDS))
    for number in range(1, rounds + 1):
        screening = Screening(study, budget.scenarios, number, by_purchase)
        list(in_threads(partial(_descend, screening, number, max(each // rounds, 8)), descents))
        for descent in descents:
            while descent.tried:
                archive.add(*descent.tried.pop(0))
        for descent in descents:
            descent.start_again()
        progress(0.1 + 0.5 * number / rounds)

    ends = [archive.front()[0], *map(archive.best_at, prices), archive.front()[-1]]
    fill_gaps(archive, screening, ends, min(budget.simulations // 6, 3 * budget.plans))
    progress(0.7)
    least, most = archive.figures[archive.front()[[-1, 0]], 1]
    search_neighbours(archive, budget.simulations // 2, least + _RESIDUE * (most - least) / 10)
    return archive.pick(_shown(archive, first, budget.plans))


def _descend(screening: Screening, number: int, simulations: int, descent: Descent) -> None:
    study = descent.study
    if not descent.archive.by_purchase:
        if number == 1 and "shops" in study.policies:
            descent.relieve_shops()
        descent.change_levels(max(simulations // 8, 2))
    if number == 1:
        descent.restock_kinds()
    descent.change_stock(
        screening, 3 * simulations // 4, stream(study.settings.seed, "steering", number, descent.price)
    )


def _within_capacity(order: LevelOrder, found: Plans) -> list[Plans]:
    """Where the front overloads a shop: plans by the formulas for its whole length, with levels that do not."""
    study = order.study
    if not overload(study, found).any():
        return []
    prices = fleet_prices(study)

    def ladder_at(place: int) -> Plans:
        plan = found[[round(place * (len(found) - 1) / (len(prices) - 1))]]
        values, tried = LevelValues(study, plan.supplier[0], prices[place]), []
        for supplier in _networks_near(study, plan.supplier[0]):
            level = relieved(order, values, plan.level[0], supplier, 1)
            tried.append(replace(plan, level=level[None], supplier=supplier[None]))
            if not overload(study, tried[-1])[0]:
                break
        plan = min(tried, key=lambda own: overload(study, own)[0])
        own = prices[place] * 10 ** (np.arange(-1, 2) / 3) if place else prices[:1]
        return with_targets(study, plan, stocked(study, plan.level[0], plan.supplier[0], own).target)

    return list(in_threads(ladder_at, range(len(prices))))


def _networks_near(study: Study, supplier: Ints, most: int = 16) -> list[Ints]:
    """These suppliers, and then those that differ at one site."""
    others = [(site, own) for site, choices in enumerate(study.network.suppliers) for own in choices]
    changed = [
        np.where(np.arange(len(supplier)) == site, own, supplier) for site, own in others if own != supplier[site]
    ]
    return [supplier, *changed][: max(1, min(most, 2000 // len(study.parts)))]


def _prices(front: Reals, simulations: int) -> Reals:
    """From the price at which stock first pays to that at which it has removed all but the residue."""
    cost, left = front[:, 0] - front[0, 0], front[:, 1] - front[-1, 1]
    if len(front) < 2:
        return np.array([max(front[0, 0], 1) / max(front[0, 1], 1e-9)])
    low = (cost[1:] / (left[0] - left[1:])).min()
    wide = ladder(low, max(cost[-1] / left[0], low) / _RESIDUE**2, 12)
    best = (cost + wide[:, None] * left).argmin(axis=1)
    # The first units may be trifles, which say little of where the front begins.
    low, high = (wide[np.argmax(left[best] <= share * left[0])] for share in (0.9, _RESIDUE))
    count = int(np.clip(simulations // (3 * _LEAST_SLOTS), 4, _MOST_PRICES))
    return np.geomspace(low / 2, max(high, 4 * low), count)


def _shown(archive: Archive, starts: int, most: int) -> Ints:
    """The front, thinned, and what it takes to be nowhere worse than the first `starts` plans."""
    front, figures = archive.front(), archive.figures
    gaps = (0.03, 0.06) if len(archive.study.sites) > 1 else (0.01, 0.01)
    for wider in 1.3 ** np.arange(12):
        kept = front[spaced(figures[front], *np.multiply(gaps, wider))]
        if len(kept) <= most:
            break
    kept = _with_starts_matched(figures, front, kept, starts)
    # Beyond the front's end the sample has seen no shortage, but the validation's scenarios may.
    dearer = np.flatnonzero(figures[:starts, 0] > figures[front[-1], 0])
    dearer = dearer[figures[dearer, 1] <= figures[front[-1], 1] + _RESIDUE * np.ptp(figures[front, 1])]
    kept = np.union1d(kept, dearer[:: -(-len(dearer) // 8) or 1])
    return kept[np.argsort(figures[kept, 0], kind="stable")]


def _with_starts_matched(figures: Reals, front: Ints, kept: Ints, starts: int) -> Ints:
    """`kept`, and for each start a plan that clearly beats it. Failing that the start stays, to be validated."""
    chosen, downtime = set(kept.tolist()), np.inf
    for start in np.argsort(figures[:starts, 0], kind="stable").tolist():
        better = front[(figures[front] <= figures[start] - _CLEAR_GAIN * np.abs(figures[start])).all(axis=1)].tolist()
        if better and chosen.isdisjoint(better):
            chosen.add(better[-1])
        elif not better and (1 + _NO_LOSS) * figures[start, 1] < downtime:
            chosen.add(start)
            downtime = figures[start, 1]
    return np.array(sorted(chosen))
