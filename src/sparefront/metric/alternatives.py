"""What a part would cost at another repair level, price or failure rate, with the rest of a plan as it is.

Each *case* is a copy of the part and of all the parts inside it, which VARI-METRIC stocks anew. The plan's other parts
act on it through prices: a backorder that one of them waits for costs what it adds, at the margin, to that parent's
costs. A common part keeps the demand of its other parents. So thousands of cases are valued in one call.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.echelons import priced
from sparefront.metric.indentures import Edges, Indentures
from sparefront.metric.moments import thinned
from sparefront.metric.pipelines import Removals, daily_rates, pipelines_of, removals_of, workload
from sparefront.metric.rows import share_of, summed, taken
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.units import DISCARD, Flags, Ints, Reals

_SWEEPS = 3
_AT_ONCE = 40_000  # rows x sites


class Cases(NamedTuple):
    part: Ints  # [case]
    level: Ints  # [case]
    rule: Ints  # [case] which of the rules gives the inner parts their levels
    price_factor: Reals  # [case] on the part's unit price
    rate_factor: Reals  # [case] on all the failures that remove it


class Values(NamedTuple):
    """Over the horizon, without resources."""

    total: Reals  # [case] cost + price x downtime
    downtime: Reals  # [case]
    units: Reals  # [case] the part's own targets
    # The pieces of the total that `scaled` moves. Each is [case].
    replacement: Reals  # of the part's own units, less what its spare owned ones save
    capital: Reals  # the charge on its purchase
    own_stock: Reals  # that, its holding and ordering, and the price of its backorders
    running: Reals  # shipping, repair, replacement and swaps, with those of the parts inside
    stock: Reals  # as own_stock, with that of the parts inside
    pipeline: Reals  # what that would be if the pipelines never varied

    def scaled(self, price_factor: Reals, rate_factor: Reals) -> Reals:
        """[case] a rough total under a factor p on the unit price or f on the rate, without choosing the stock again.

        Replacement grows as p, and own_stock as p^a. By the envelope theorem a = capital / own_stock.
        Running costs and the mean pipeline grow as f, and the safety stock as its square root.
        """
        by_price = self.own_stock * (price_factor ** share_of(self.capital, self.own_stock) - 1)
        by_rate = self.stock * (rate_factor ** ((1 + share_of(self.pipeline, self.stock).clip(0, 1)) / 2) - 1)
        return (
            self.total + self.replacement * (price_factor - 1) + by_price + self.running * (rate_factor - 1) + by_rate
        )


class Routes(NamedTuple):
    """The rows of cases: each case's part, and the parts inside it."""

    case: Ints  # [row]
    part: Ints  # [row]
    level: Ints  # [row]
    repaired: Reals  # [row, site] units over the horizon
    tested: Reals  # [row, site]
    is_removed: Flags  # [row] at all


class _Copies(NamedTuple):
    case: Ints  # [row]
    member: Ints  # [row] its place in `Alternatives.members`
    part: Ints  # [row]
    level: Ints  # [row]
    removals: Removals
    edges: tuple[Ints, Ints, Ints]  # [edge] the parent's row, the child's row, and the study's edge
    edge_rate: Reals  # [edge, site] removals a day


class Alternatives:
    """`rules` [rule, part, its parent's level - 1] are levels for inner parts. The highest of its parents counts."""

    def __init__(self, metric: Metric, plan: Plans, price: float, rules: Ints) -> None:
        study, sites, paths, parts = metric.study, metric.sites, metric.study.paths, len(metric.study.parts)
        self.metric, self.price, self.rules, self.rates = metric, price, rules, daily_rates(study)
        (parent, child), self.removed = study.edges, sites.removal_chances(plan.level[0])

        # Three lists, each sorted by the part that they belong to: the paths through it, their parts, and their edges.
        path, step = np.nonzero(paths.steps[:, 1:] >= 0)
        keys = np.sort(paths.part[paths.steps[path, step + 1]] * len(paths) + path)
        self.path_owner, self.path = np.divmod(keys, len(paths))
        self.path_above = np.searchsorted(keys, self.path_owner * len(paths) + paths.parent[self.path])
        members, self.path_member = np.unique(self.path_owner * parts + paths.part[self.path], return_inverse=True)
        self.member_owner, self.members = np.divmod(members, parts)
        inner = np.flatnonzero(paths.part[self.path] != self.path_owner)
        pairs = self.path_member[self.path_above[inner]] * len(members) + self.path_member[inner]
        pairs, edge_of_inner = np.unique(pairs, return_inverse=True)
        self.path_edge = np.full(len(keys), -1)
        self.path_edge[inner] = edge_of_inner
        self.edge_parent, self.edge_child = np.divmod(pairs, len(members))
        ends = self.members[self.edge_parent] * parts + self.members[self.edge_child]
        self.edge = np.searchsorted(parent * parts + child, ends)

        # What is left of each member's and each edge's removals under the plan, without those through the owner.
        whole = removals_of(study, self.rates, self.removed[None], paths.part, parts)
        through = removals_of(
            study, taken(self.rates, self.path), self.removed[None, self.path], self.path_member, len(members)
        )
        self.other_removals = Removals(*map(_less, taken(whole, self.members), through))
        indentures, policy = metric.of_plan(plan)
        edge_rate = indentures.edges.share * indentures.pipelines.removals[child]
        by_path = sites.from_chains(self.removed[self.path[inner]] * self.rates.failures[self.path[inner], :, None])
        self.other_edge_rate = _less(edge_rate[self.edge], summed(by_path[None], edge_of_inner, len(pairs))[0])

        # [money or downtime, 2, member, site] the prices that parents outside put on it, before they are shared out.
        result, self.outside = indentures.result(policy), []
        for a_day, with_holding in ((price, True), (1, False)):
            direct = indentures.downtime_price(np.full(parts, a_day))
            by_edge = thinned(indentures.marginal_prices(policy, result, direct, with_holding)[1][:, parent], edge_rate)
            inside = summed(by_edge[:, self.edge], self.edge_child, len(members))
            self.outside.append(_less(summed(by_edge, child, parts)[:, self.members], inside))

    def values(self, cases: Cases) -> Values:
        rows = np.bincount(self.member_owner, minlength=len(self.metric.study.parts))[cases.part]
        piece = (rows.cumsum() - rows) * len(self.metric.sites) // _AT_ONCE
        pieces = [self._values(taken(cases, piece == own)) for own in np.unique(piece)]
        return Values(*np.concatenate([np.zeros((len(Values._fields), 0)), *pieces], axis=1))

    def routes(self, cases: Cases) -> Routes:
        copies = self._copies(cases)
        work = workload(self.metric.sites, copies.part, copies.level, copies.removals)
        return Routes(copies.case, copies.part, copies.level, *work, copies.removals.failures.sum(axis=(1, 2)) > 0)

    def _values(self, cases: Cases) -> Reals:
        terms, copies = self.metric.terms, self._copies(cases)
        case, is_owner = copies.case, copies.part == cases.part[copies.case]
        price_factor, rate_factor = (
            np.where(is_owner, own[case], 1) for own in (cases.price_factor, cases.rate_factor)
        )
        pipelines = pipelines_of(terms.sites, copies.part, copies.level, copies.removals, price_factor)
        parent, child, edge = copies.edges
        share = share_of(copies.edge_rate, pipelines.removals[child])
        indentures = Indentures(
            terms, pipelines, Edges(parent, child, share, terms.shelves.variability.correlation[edge])
        )

        per_removal = rate_factor[:, None] * (pipelines.removals > 0) / pipelines.removals.clip(1e-100)
        price, days = (
            indentures.downtime_price(np.full(len(case), a_day)) + thinned(outside[:, copies.member], per_removal)
            for a_day, outside in zip((self.price, 1), self.outside, strict=True)
        )
        policy, result = indentures.best(price, case, _SWEEPS)
        total = indentures.value(policy, result, price) + self.price * pipelines.swapping
        downtime = priced(result.backorders, days).sum(axis=1) + pipelines.swapping

        running = pipelines.running_cost + self.price * pipelines.swapping
        capital = terms.capital_cost(pipelines, policy.total)
        saved = capital.clip(max=0)
        stock, replacement = total - running - saved, pipelines.scrapped_units * pipelines.unit_price + saved
        # A pipeline that never varied would be covered by stock or left to wait, whichever costs less.
        covered = terms.capital_charge * pipelines.unit_price * pipelines.units.sum(axis=1)
        pipeline = np.minimum(covered, stock)
        of_owner = [own * is_owner for own in (policy.total, replacement, capital - saved, stock)]
        return np.array([np.bincount(case, own) for own in (total, downtime, *of_owner, running, stock, pipeline)])

    def _copies(self, cases: Cases) -> _Copies:
        study, sites = self.metric.study, self.metric.sites
        case, member, row_shift = _copied(self.member_owner, cases.part)
        edge_case, edge, edge_shift = _copied(self.member_owner[self.edge_parent], cases.part)
        path_case, copied_path, path_shift = _copied(self.path_owner, cases.part)
        part, path = self.members[member], self.path[copied_path]
        parent, child = (ends[edge] + row_shift[edge_case] for ends in (self.edge_parent, self.edge_child))

        level, floor = cases.level[case], np.zeros(len(case), int)
        for depth in np.unique(study.depth[part[child]]):
            here = study.depth[part[child]] == depth
            np.maximum.at(floor, child[here], np.where(level[parent[here]] == DISCARD, 1, level[parent[here]]))
            level[child[here]] = self.rules[cases.rule[case[child[here]]], part[child[here]], floor[child[here]] - 1]

        # An inner part is removed where the part around it is repaired.
        row, above = (
            self.path_member[copied_path] + row_shift[path_case],
            self.path_above[copied_path] + path_shift[path_case],
        )
        removed, chances = self.removed[path], sites.repair_chances(part, level)
        inner = np.flatnonzero(self.path_edge[copied_path] >= 0)
        for depth in np.unique(study.paths.depth[path[inner]]):
            here = inner[study.paths.depth[path[inner]] == depth]
            removed[here] = np.einsum("pbs,pbst->pbt", removed[above[here]], chances[row[above[here]]])

        rates = Removals(*(own[path] * cases.rate_factor[path_case, None] for own in self.rates))
        through = removals_of(study, rates, removed[None], row, len(case))
        by_path = sites.from_chains(removed[inner] * rates.failures[inner, :, None])
        edge_row = self.path_edge[copied_path[inner]] + edge_shift[path_case[inner]]
        removals = Removals(*map(np.add, through, taken(self.other_removals, member)))
        edge_rate = summed(by_path[None], edge_row, len(edge))[0] + self.other_edge_rate[edge]
        return _Copies(case, member, part, level, removals, (parent, child, self.edge[edge]), edge_rate)


def _copied(owner: Ints, part: Ints) -> tuple[Ints, Ints, Ints]:
    """For each of the parts [case], a copy of the items of a list that is sorted by their owners.

    Gives each copy's case and item; and [case] what to add to an item's number to find its copy.
    """
    first, end = np.searchsorted(owner, part), np.searchsorted(owner, part, "right")
    case, shift = np.repeat(np.arange(len(part)), end - first), (end - first).cumsum() - end
    return case, np.arange(len(case)) - shift[case], shift


def _less(whole: Reals, part: Reals) -> Reals:
    """The difference, with nothing left over from rounding."""
    return (whole - part) * (whole - part > 1e-12 * whole)
