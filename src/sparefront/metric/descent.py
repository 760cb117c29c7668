"""Marginal analysis over a part's whole network, for the two things that `depot_search` takes as given.

Those are the order quantity, and what a unit costs, which with owned stock depends on the total. Each round adds or
removes units at the sites where that pays best, or changes the order quantity. Steps are halved when nothing pays.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.echelons import Echelons, Policy
from sparefront.metric.rows import put, taken
from sparefront.model.units import Flags, Ints, Reals

_MOST_ROUNDS = 40
_HALVINGS = 5
_SIGNS = np.array([1, -1])[:, None, None]
# Changes to (reorder point, order quantity), in steps: the target moves, or the reorder point does.
_ORDER_MOVES = np.array([(0, 1), (0, -1), (-1, 1), (1, -1)])


class Descent(NamedTuple):
    policy: Policy
    value: Reals  # [row] capital, holding, ordering and the price of backorders
    unit_worth: Reals  # [row] what a unit is worth at the margin: the Lagrange multiplier of the total target


class SiteChanges(NamedTuple):
    value: Reals  # [row] holding, ordering and the price of backorders, as things are
    by_site: Reals  # [more or fewer, row, site] its change if that site alone takes its step; infinite if it may not


def site_changes(echelons: Echelons, price: Reals, policy: Policy, step: Reals, allowed: Flags) -> SiteChanges:
    """For steps [row, site] that are `allowed` [more or fewer, row, site].

    The sites of a stage do not affect each other, so one evaluation of a stage gives the changes of all its sites.
    """
    sites, count = echelons.terms.sites, len(step)
    in_stage = sites.stage_of == np.arange(len(sites.stages))[:, None]
    sign, row, stage = np.nonzero(allowed @ in_stage.T)
    moves = allowed[sign, row] & in_stage[stage]
    rows = np.append(np.arange(count), row)
    stock = np.vstack([policy.stock, policy.stock[row] + _SIGNS[sign, 0] * step[row] * moves])
    values = echelons[rows].outcome(Policy(stock, policy.quantity[rows])).value(price[:, rows])

    own = values[count:] - values[row]
    with_those_below = own + sites.to_suppliers(own + sites.to_suppliers(own))
    by_site, (trial, site) = np.full(allowed.shape, np.inf), np.nonzero(moves)
    by_site[sign[trial], row[trial], site] = with_those_below[trial, site]
    return SiteChanges(values[:count].sum(axis=1), by_site)


def descend(echelons: Echelons, price: Reals, policy: Policy, stride: float) -> Descent:
    """A policy that no step improves. `stride` scales the first steps."""
    policy, count = Policy(*map(np.copy, policy)), len(policy.quantity)
    value, unit_worth, scale = np.zeros(count), np.zeros(count), np.full(count, float(stride))
    rows = np.arange(count)
    for _ in range(_MOST_ROUNDS):
        own, here = echelons[rows], taken(policy, rows)
        step = _steps(own, here, scale[rows])
        after, gain, value[rows], unit_worth[rows] = _best_move(own, price[:, rows], here, step)
        put(policy, rows, after)
        value[rows] -= gain
        scale[rows] /= np.where(gain > 0, 1, 2)
        rows = rows[(gain > 0) | ((step.max(axis=1) > 1) & (scale[rows] >= stride / 2**_HALVINGS))]
        if not len(rows):
            break
    return Descent(policy, value, unit_worth)


def _steps(echelons: Echelons, policy: Policy, scale: Reals) -> Reals:
    """[row, site] in step with the pipeline's spread, the owned units left to place, and the order quantity."""
    terms, sites = echelons.terms, echelons.terms.sites
    owned = terms.study.owned[echelons.pipelines.part]
    to_place = np.minimum(np.abs(owned - policy.total), owned)
    size = np.maximum(echelons.standard_deviation() / 2, to_place[:, None] / (2 * len(sites)))
    size[:, sites.buyer] = np.maximum(size[:, sites.buyer], policy.quantity / 3)
    step = np.maximum(np.floor(scale[:, None] * size), 1)
    for stage in sites.stages if terms.is_by_echelon else ():
        step[:, stage] = step[:, stage].max(axis=1, keepdims=True, initial=1)
    return step


def _best_move(echelons: Echelons, price: Reals, policy: Policy, step: Reals) -> tuple[Policy, Reals, Reals, Reals]:
    """The policy after the best move; and [row] what that gains, the value before it, and a unit's worth before it."""
    terms, sites, total = echelons.terms, echelons.terms.sites, policy.total
    least, most = echelons.stock_range(policy.quantity)
    allowed = np.array([policy.stock + step <= most, policy.stock - step >= least])
    value, change = site_changes(echelons, price, policy, step, allowed)
    stage_of = sites.stage_of
    together = np.bincount(stage_of)[stage_of] if terms.is_by_echelon else np.ones(len(sites))  # that move as one
    for stage in (stage for stage in sites.stages if terms.is_by_echelon and stage.stop > stage.start):
        change[..., stage] = change[..., stage].mean(axis=-1, keepdims=True)

    def capital_change(units: Reals) -> Reals:
        """[..., row, site]"""
        after = terms.capital_cost(echelons.pipelines, total + units.swapaxes(-1, -2))
        return (after - terms.capital_cost(echelons.pipelines, total)).swapaxes(-1, -2)

    # The best move is the one that gains most for each unit.
    net = (change + capital_change(_SIGNS * step * together) / together) / step
    rows = np.arange(len(total))
    side, site = np.divmod(net.transpose(1, 0, 2).reshape(len(rows), -1).argmin(axis=1), len(sites))
    gain_a_unit, sign = -net[side, rows, site], _SIGNS[side, 0]
    moves = stage_of == stage_of[site, None]
    if not terms.is_by_echelon:
        moves = _companions(echelons, policy, np.where(moves, change[side, rows] / step, np.inf), step, site, sign)
    moves &= (gain_a_unit * step[rows, site] > 1e-10 * np.abs(value))[:, None]
    units = sign * step * moves
    gain = -np.where(moves, change[side, rows], 0).sum(axis=1) - capital_change(units.sum(axis=1, keepdims=True))[:, 0]
    after = Policy(policy.stock + units, policy.quantity.copy())

    if (
        ordered := np.flatnonzero(terms.order_cost[echelons.pipelines.part] * echelons.pipelines.scrapped_demands)
    ).size:
        size = step[ordered, sites.buyer]
        other, left = _best_order(echelons[ordered], price[:, ordered], taken(policy, ordered), size)
        saving = value[ordered] - left
        is_better = saving > np.maximum(gain_a_unit[ordered] * size, 1e-10 * np.abs(value[ordered]))
        put(after, ordered[is_better], taken(other, is_better))
        gain[ordered[is_better]] = saving[is_better]

    # The multiplier lies between the gain of the next unit and the loss of the last, and between their costs.
    next_gain, last_loss = (-change[0] / step).max(axis=1).clip(0), (change[1] / step).min(axis=1).clip(0, 1e100)
    next_cost, last_cost = (
        np.abs(capital_change(_SIGNS * np.full((len(rows), 1), together.max())))[..., 0] / together.max()
    )
    unit_worth = np.sqrt(next_gain * last_loss).clip(last_cost, next_cost)
    return after, gain, value + terms.capital_cost(echelons.pipelines, total), unit_worth


def _companions(echelons: Echelons, policy: Policy, change: Reals, step: Reals, best: Ints, sign: Ints) -> Flags:
    """[row, site] the best site, and those of its stage that may move with it to save rounds.

    `change` is for each unit, without its capital cost. They must be within a factor of two of the best, pay in their
    turn, and together go at most half the way to the owned total.
    """
    terms, pipelines, rows = echelons.terms, echelons.pipelines, np.arange(len(best))[:, None]
    is_best = np.arange(change.shape[1]) == best[:, None]
    order = np.argsort(np.where(is_best, -np.inf, change), axis=1, kind="stable")
    change, step = change[rows, order].clip(max=1e100), step[rows, order]
    units = step.cumsum(axis=1)
    after, before = (terms.capital_cost(pipelines, policy.total + (sign * own).T).T for own in (units, units - step))
    goes = (change + (after - before) / step < 0) & (change <= np.maximum(change[:, :1] / 2, change[:, :1] * 2))
    goes &= units <= np.abs(terms.study.owned[pipelines.part] - policy.total)[:, None] / 2
    goes[:, 0] = True
    moves = np.zeros_like(goes)
    moves[rows, order] = np.logical_and.accumulate(goes, axis=1)
    return moves


def _best_order(echelons: Echelons, price: Reals, policy: Policy, step: Reals) -> tuple[Policy, Reals]:
    """The best of the policies with another order quantity; and its value [row], with the change in capital cost.

    The cost of an (r, Q) policy is K D / Q plus the mean cost of its Q inventory positions (Federgruen and Zheng 1992).
    """
    terms, pipelines, buyer, count = echelons.terms, echelons.pipelines, echelons.terms.sites.buyer, len(step)
    of_reorder, of_quantity = _ORDER_MOVES.T[..., None]
    lowest = policy.stock[:, buyer]
    # A step that would pass the least order or the reorder point -1 stops there.
    size = np.minimum(
        step, np.where(of_quantity < 0, policy.quantity - pipelines.least_order, np.where(of_reorder, lowest, step))
    )
    lowest, quantity = lowest + of_reorder * size, policy.quantity + of_quantity * size
    target, (least, most) = lowest + quantity - 1, (bound[pipelines.part, buyer] for bound in (terms.least, terms.most))
    move, row = np.nonzero((size > 0) & (target >= least) & (target <= most))

    tried, own = Policy(policy.stock[row], quantity[move, row]), echelons[row]
    tried.stock[:, buyer] = lowest[move, row]
    capital = terms.capital_cost(own.pipelines, tried.total) - terms.capital_cost(own.pipelines, policy.total[row])
    value = np.full(size.shape, np.inf)
    if len(row):
        value[move, row] = own.outcome(tried).value(price[:, row]).sum(axis=1) + capital
    best = value.argmin(axis=0), np.arange(count)
    found = Policy(policy.stock.copy(), quantity[best])
    found.stock[:, buyer] = lowest[best]
    return found, value[best]
