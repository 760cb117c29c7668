"""What ties the families together: a network and a placement of the resources. Each pair is a *design*.

The best design can change along the front, so a few are kept, each for the prices of downtime at which it matters.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from sparefront.model.plans import distinct_rows
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals
from sparefront.search.families.effort import effort_of
from sparefront.search.families.networks import NetworkSearch, Suppliers, every_network, nearest
from sparefront.search.families.placements import Placement, PlacementSearch, every_placement, lowest_levels
from sparefront.search.families.prices import EVERY_PRICE, fleet_prices, ladder
from sparefront.shares import tell_share

_Choice = TypeVar("_Choice")
_SMALL = 120  # designs x parts up to which every design is searched
_RIVALS = 3  # networks, at each price, that a second search compares again
_SAMPLES = 10  # times the networks' sample, for the placements: each resource concerns only some of the parts
_PARTS_A_PLACEMENT = 500  # a fleet of this size can afford all the placements that the effort allows


class Design(NamedTuple):
    supplier: Ints  # [site]
    placement: Placement
    price_range: tuple[float, float]  # of a day's downtime


def designs_of(table: pl.DataFrame) -> list[Design]:
    return [Design(np.array(network), tuple(placement), (low, high)) for network, placement, low, high in table.rows()]


def choose_designs(study: Study) -> pl.DataFrame:
    """A row a design: supplier, placement, lowest_price and highest_price. A very small study gets all there are."""
    most = max(1, _SMALL // max(1, len(study.spares)))
    networks, placements = every_network(study, most), every_placement(study, most)
    if not len(study.spares):
        rows = [(nearest(study, set()), (1,) * len(study.resources), *EVERY_PRICE)]
    elif 0 < len(networks) * len(placements) <= most:
        rows = [(network, placement, *EVERY_PRICE) for network in networks for placement in placements]
    else:
        rows = _searched(study)
    whole = pl.List(pl.Int64)
    schema = pl.Schema(
        {"supplier": whole, "placement": whole, "lowest_price": pl.Float64(), "highest_price": pl.Float64()}
    )
    return pl.DataFrame(
        [(list(network), list(placed), *price_range) for network, placed, *price_range in rows], schema, orient="row"
    )


def _searched(study: Study) -> list[tuple[Suppliers, Placement, float, float]]:
    """The best few networks, each with the best few placements, for the prices of downtime that both suit."""
    effort, prices = effort_of(study), fleet_prices(study)
    networks = _cover(_network_values(study, prices), effort.networks, effort.tolerance)
    # Whether a bench pays turns at sharper prices than a network does.
    finer = np.append(0, ladder(prices[1], prices[-1], 2))
    values = _placement_values(study, next(iter(networks)), finer, _SAMPLES * effort.sample)
    placements = _affordable(study, values)

    rows = []
    for rank, (network, serves) in enumerate(networks.items()):
        low, high = _price_range(prices, serves) if rank else EVERY_PRICE
        for placement, suits in placements.items():
            price_range = max(low, _price_range(finer, suits)[0]), min(high, _price_range(finer, suits)[1])
            if price_range[0] < price_range[1]:
                rows.append((network, placement, *price_range))
    return rows


def _network_values(study: Study, prices: Reals) -> dict[Suppliers, Reals]:
    """Each network that was tried, with its cost + price x downtime [price].

    The levels suit the network that they were chosen on, so a search that ends elsewhere starts again from there.
    """
    effort, network = effort_of(study), nearest(study, set(range(len(study.sites))))
    values = {network: np.ones(len(prices))}
    rivals: list[Suppliers] = []
    for _ in range(0 if len(every_network(study, 1)) else 1 + min(effort.level_rounds, 1)):
        known, start = _placement_values(study, network, prices, effort.sample), network
        best = [list(known)[own] for own in np.argmin(list(known.values()), axis=0)]
        values = NetworkSearch(study, prices, start, np.array([lowest_levels(study, own) for own in best])).run(rivals)
        rivals = _leaders(values)
        tell_share(0.3 if study.needs.any() else 0.55)
        if (network := next(iter(_cover(values, 1, 0)))) == start:
            break
    return values


def _placement_values(study: Study, network: Suppliers, prices: Reals, size: int) -> dict[Placement, Reals]:
    if not study.needs.any():
        return {(1,) * len(study.resources): np.zeros(len(prices))}
    return PlacementSearch(study, np.array(network), prices, size).run()


def _affordable(study: Study, values: dict[Placement, Reals]) -> dict[Placement, Flags]:
    """A family is searched once for each way in which the placements limit it, so a large fleet can afford fewer."""
    effort = effort_of(study)
    allowed = max(effort.searches * len(study.spares), effort.placements * _PARTS_A_PLACEMENT)
    for most in range(effort.placements, 1, -1):
        kept = _cover(values, most, effort.tolerance / 2, cheapest=True)
        lowest = np.array([lowest_levels(study, placement) for placement in kept])
        if sum(len(family) * len(distinct_rows(lowest[:, family])[0]) for family in study.families) <= allowed:
            break
    return kept


def _leaders(values: dict[Suppliers, Reals]) -> list[Suppliers]:
    """The networks that are among the best few at some price."""
    networks = list(values)
    return [networks[own] for own in np.unique(np.argsort(list(values.values()), axis=0, kind="stable")[:_RIVALS])]


def _cover(values: dict[_Choice, Reals], most: int, tolerance: float, cheapest: bool = False) -> dict[_Choice, Flags]:
    """A few choices of which one is near the best at each price, with their prices.

    A choice's regret is its value over the best at that price, less 1. This is greedy set cover: the choice that
    removes most regret is added, until none exceeds `tolerance`. The first is the best all round or,
    with `cheapest`, the best at price 0.
    """
    choices, table = list(values), np.array(list(values.values()))
    regret = (table - table.min(axis=0)) / np.maximum(table.min(axis=0), 1e-9)
    kept = [int((regret[:, 0] if cheapest else regret.mean(axis=1)).argmin())]
    while len(kept) < most and (left := regret[kept].min(axis=0)).max() > tolerance:
        kept.append(int(np.minimum(regret, left).clip(tolerance).sum(axis=1).argmin()))
    best = regret[kept].argmin(axis=0)
    return {choices[own]: best == rank for rank, own in enumerate(kept) if (best == rank).any() or not rank}


def _price_range(prices: Reals, serves: Flags) -> tuple[float, float]:
    """From the price below the first that a choice serves [price] to the price above the last."""
    if not serves.any():
        return EVERY_PRICE
    first, last = np.flatnonzero(serves)[[0, -1]]
    return float(prices[max(first - 1, 0)]), float(np.append(prices, math.inf)[last + 1])
