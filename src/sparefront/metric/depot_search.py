"""The best stock of one part near its present depot stock, when each unit costs the same.

This is METRIC's procedure (Sherbrooke 2004, chapter 3): for each level of stock at the depots, marginal analysis gives
the bases' stock, and the best of the combinations wins. Only a few depot levels are tried in one call.
"""

import numpy as np

from sparefront.metric.backorders import StockChoice
from sparefront.metric.echelons import Echelons, Policy, priced
from sparefront.metric.moments import MEAN, OVERDISPERSION, Moments, added, thinned
from sparefront.model.units import Flags, Reals

_STEPS = np.array([0, -1, 1, -2, 2])[:, None, None]


def depot_steps(echelons: Echelons, policy: Policy, stride: float) -> Reals:
    """[row, site] `stride` standard deviations of the pipeline, and at least one unit.

    An order quantity Q adds the variance (Q^2 - 1) / 12. Lots move by whole lots, and by less than their standard
    deviation while the stock is small, since a few huge lots can make that far larger than any useful stock.
    """
    terms, part = echelons.terms, echelons.pipelines.part
    size = echelons.standard_deviation()
    if (rows := np.flatnonzero(terms.shelves.has_lots[part])).size:
        varies = terms.shelves.variability
        lot, square = varies.mean_lot[part[rows], None], varies.mean_square_lot[part[rows], None]
        size[rows] = lot * np.round(
            np.minimum(np.maximum(size[rows], square / lot), policy.stock[rows] / 2 + lot) / lot
        )
    size[:, terms.sites.buyer] = np.hypot(size[:, terms.sites.buyer], np.sqrt((policy.quantity**2 - 1) / 12))
    step = np.maximum(np.round(stride * size), 1)
    if terms.is_by_echelon:
        hubs = step[:, terms.sites.stages[1]]
        hubs[:] = hubs.max(axis=1, keepdims=True, initial=1)
    return step


def best_nearby(
    echelons: Echelons, price: Reals, capital: Reals, policy: Policy, step: Reals, from_least: bool
) -> Policy:
    """The stock of least capital x units + holding + price x own backorders, with the order quantity as it is.

    The depots try up to two steps [row, site] each way, and with `from_least` their least stock too. `capital` [row]
    is the cost of one unit.
    """
    terms, sites = echelons.terms, echelons.terms.sites
    (bases, hubs, top), holding = sites.stages, terms.holding[echelons.pipelines.part]
    least, most = echelons.stock_range(policy.quantity)

    def options(stage: slice) -> Reals:
        """[option, row, site of the stage]"""
        tried = (policy.stock[:, stage] + step[:, stage] * _STEPS).clip(least[:, stage], most[:, stage])
        if from_least:
            tried = np.concatenate([tried, least[None, :, stage]])
        return tried if most[:, stage].any() else tried[:1]

    def depots(stage: slice, owed: Moments, stock: Reals) -> tuple[Reals, Moments]:
        """Their own value, and the backorders that the sites below them wait for."""
        shelf, own_share, _ = echelons.stage_shelves(stage, owed, stock, policy.quantity)
        value = priced(thinned(shelf.backorders, own_share), price[..., stage]) + holding[:, stage] * shelf.on_hand
        return value + capital[:, None] * stock, thinned(shelf.backorders, 1 - own_share)

    # From here on, the leading axes are the top's option and the hubs' option.
    at_top, at_hubs = options(top), options(hubs)
    top_value, top_owes = depots(top, np.zeros((terms.shelves.moments, 1, 1, 1, 1)), at_top[:, None])
    hub_value, hubs_owe = depots(hubs, top_owes, at_hubs[None])
    owed = np.concatenate([hubs_owe, np.broadcast_to(top_owes, (*hubs_owe.shape[:-1], 1))], axis=-1)

    # Bounds make many options equal, and the bases need only the first of those. The last depot is the top.
    above = sites.above[bases] - sites.bases
    is_first = np.zeros((len(at_hubs), len(capital), 1), bool)
    is_first[0] = True
    is_first = np.concatenate([_first_of_equals(at_hubs), is_first], axis=-1)
    is_first = is_first[..., 0 * above if terms.is_by_echelon else above] & _first_of_equals(at_top)[:, None]
    at_bases, base_value = _best_at_bases(echelons, price, capital, (least, most), owed, is_first)

    # Each hub and its bases choose on their own, unless the hubs share one level.
    branch = np.concatenate([hub_value, np.zeros((*hub_value.shape[:-1], 1))], axis=-1)
    for base, depot in enumerate(above.tolist()):
        branch[..., depot] += base_value[..., base]
    judged = np.broadcast_to(branch.sum(axis=-1, keepdims=True), branch.shape) if terms.is_by_echelon else branch
    hub_choice = judged.argmin(axis=1)[:, None]
    total = np.take_along_axis(branch, hub_choice, 1).sum(axis=-1, keepdims=True) + top_value
    chosen = (
        np.take_along_axis(at_bases, hub_choice[..., above], 1),
        np.take_along_axis(at_hubs[None], hub_choice[..., :-1], 1),
        at_top[:, None],
    )
    stock = np.take_along_axis(np.concatenate(chosen, axis=-1), total.argmin(axis=0)[None], 0)[0, 0]
    return Policy(stock, policy.quantity.copy())


def _first_of_equals(options: Reals) -> Flags:
    """[option, ...] whether no earlier option is the same."""
    return np.array([(options[:place] != own).all(axis=0) for place, own in enumerate(options)])


def _best_at_bases(
    echelons: Echelons, price: Reals, capital: Reals, bounds: tuple[Reals, Reals], owed: Moments, is_wanted: Flags
) -> tuple[Reals, Reals]:
    """The bases' stock and its value [top's option, hubs' option, row, base]; the value is infinite if not wanted.

    `owed` are the depots' backorders [moment, top's option, hubs' option, row, depot].
    """
    terms, sites, pipelines = echelons.terms, echelons.terms.sites, echelons.pipelines
    wanted = np.flatnonzero(is_wanted).reshape(-1, sites.bases if terms.is_by_echelon else 1)
    options_and_row, base = np.divmod(wanted, sites.bases)
    row = options_and_row % len(capital)
    cell = row * len(sites) + base

    def of_bases(values: Reals) -> Reals:
        return values.reshape(*values.shape[:-2], -1).take(cell, axis=-1)

    depot = options_and_row * owed.shape[-1] + sites.above[base] - sites.bases
    late = thinned(owed.reshape(len(owed), -1).take(depot, axis=1), of_bases(pipelines.supplier_share))
    price, holding, unit = of_bases(price), of_bases(terms.holding[pipelines.part]), capital[row]
    # A unit is on hand unless it is in the pipeline, so both it and a backorder bear the holding cost.
    choice = StockChoice(unit + holding, price[MEAN] + holding, price[OVERDISPERSION], *map(of_bases, bounds))
    pipeline = of_bases(echelons.under_way), added(of_bases(echelons.awaiting_parts), late)
    best, shelf = terms.shelves.best(pipelines.part[row[:, 0]], *pipeline, choice, holding)

    stock, value = np.zeros(is_wanted.size), np.full(is_wanted.size, np.inf)
    stock[wanted], value[wanted] = best, priced(shelf.backorders, price) + holding * shelf.on_hand + unit * best
    return stock.reshape(is_wanted.shape), value.reshape(is_wanted.shape)
