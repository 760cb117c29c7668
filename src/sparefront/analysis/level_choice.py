"""Why this level? Each of a part's allowed levels with its own best stock, and what would change the choice.

Levels are compared as the search compares them: by cost + price x downtime under VARI-METRIC, at the price of downtime
that the plan implies. The parts inside the part are stocked anew and may change their levels. All else stays as in the
plan: the network, the parents' levels, and the resources that other parts need.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.analysis import break_evens
from sparefront.analysis.break_evens import Contest, Crossings
from sparefront.analysis.contents import labels, level_names
from sparefront.metric.alternatives import Alternatives, Cases, Routes
from sparefront.metric.rows import summed, taken
from sparefront.metric.vari_metric import Metric
from sparefront.model.investment import repair_sites, resource_charges
from sparefront.model.plans import Plans
from sparefront.model.routing import path_chances
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, Flags, Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.levels import inner_levels, level_values
from sparefront.search.families.prices import TRACE
from sparefront.search.families.sums import convex_hull
from sparefront.search.level_order import LevelOrder

CLOSE_CALL = 0.2  # a break-even within this share of today's value
_PARTS_AT_ONCE = 600

_NAMES = {"plan": pl.String, "part": pl.String}
_FIGURES = dict.fromkeys(("cost", "resource_cost", "downtime", "total", "extra"), pl.Float64)
_OPTIONS = pl.Schema(
    {"plan": pl.String, "price": pl.Float64, "part": pl.String, "level": pl.String}
    | {"chosen": pl.Boolean, "best": pl.Boolean, "barred": pl.String, "units": pl.Int64}
    | _FIGURES
    | {"inner_changes": pl.Int64, "resources": pl.List(pl.String), "shared_resources": pl.List(pl.String)}
)
_BREAK_EVENS = pl.Schema(
    _NAMES
    | {"quantity": pl.String, "echelon": pl.Int64, "value": pl.Float64, "break_even": pl.Float64}
    | {"from_level": pl.String, "to_level": pl.String}
)


def implied_price(front: pl.DataFrame, downtime: float) -> float:
    """What a day's downtime is worth where the front has this much: the slope of its convex hull there.

    A plan of the hull is the best for a range of prices, and gets their geometric mean. The cheapest plan gets 0.
    """
    points = front.select("cost", "downtime").to_numpy()
    points = points[front_of(points[:, 0], points[:, 1], np.arange(len(points)))]
    hull = points[convex_hull(points)]
    slopes = np.append(0, np.diff(hull[:, 0]) / -np.diff(hull[:, 1]))  # of the step that leads to each plan
    sides = (np.searchsorted(-hull[:, 1], -downtime, side) for side in ("left", "right"))  # type: ignore[call-overload]
    return float(np.sqrt(np.prod([slopes[min(side, len(slopes) - 1)] for side in sides])))


def level_tables(
    study: Study, names: Sequence[str], plans: Plans, prices: Sequence[float], parts: Ints | None = None
) -> dict[str, pl.DataFrame]:
    """`level_options` and `level_break_evens` for each plan at its price, of these parts or of all that have a choice.

    A part that a plan never removes has no rows.
    """
    is_wanted = study.allowed.sum(axis=1) > 1 if parts is None else np.isin(np.arange(len(study.parts)), parts)
    options, crossings = [_OPTIONS.to_frame()], [_BREAK_EVENS.to_frame()]
    resources = [_Resources.of(study, plans[[plan]]) for plan in range(len(plans))]
    for subset, numbers in _in_pieces(study, is_wanted):
        for plan, (name, price) in enumerate(zip(names, prices, strict=True)):
            comparison = _Comparison(subset, plans[[plan]].of_parts(numbers), price, resources[plan].of_parts(numbers))
            for tables, rows in zip((options, crossings), comparison.tables(is_wanted[numbers]), strict=False):
                tables.append(rows.with_columns(plan=pl.lit(name)).select(tables[0].columns).cast(tables[0].schema))

    in_order = pl.col("plan").cast(pl.Enum(list(dict.fromkeys(names)))), "part"
    option_rows, crossing_rows = (pl.concat(own).sort(in_order, maintain_order=True) for own in (options, crossings))
    close = crossing_rows.filter((pl.col("break_even") - pl.col("value")).abs() <= CLOSE_CALL * pl.col("value"))
    close = pl.concat([close.select(*_NAMES), option_rows.filter("best", chosen=False).select(*_NAMES)]).unique()
    option_rows = option_rows.join(close.with_columns(close_call=True), list(_NAMES), "left", maintain_order="left")
    return {
        "level_options": option_rows.with_columns(pl.col("close_call").fill_null(False)),
        "level_break_evens": crossing_rows,
    }


def _in_pieces(study: Study, is_wanted: Flags) -> Iterator[tuple[Study, Ints]]:
    """Subsets of whole families that hold the wanted parts."""
    families = [family for family in study.families if is_wanted[family].any()]
    piece = np.cumsum([len(family) for family in families]) // _PARTS_AT_ONCE
    for own in np.unique(piece):
        yield study.subset(np.sort(np.concatenate([families[number] for number in np.flatnonzero(piece == own)])))


class _Resources(NamedTuple):
    """Those of one plan. Sites are the study's."""

    names: tuple[str, ...]
    charges: Reals  # [resource, site]
    users: Reals  # [resource, site] the number of parts that need it there
    needs: Flags  # [part, resource]
    is_worked_on: Flags  # [part, site]

    @staticmethod
    def of(study: Study, plan: Plans) -> "_Resources":
        is_worked_on = np.zeros(plan.target.shape[1:], bool)
        if study.needs.any():
            is_worked_on = repair_sites(study, plan.level[0], plan.supplier[0])
        users = study.needs.T.astype(float) @ is_worked_on
        return _Resources(study.resources, resource_charges(study), users, study.needs, is_worked_on)

    def of_parts(self, parts: Ints) -> "_Resources":
        return self._replace(needs=self.needs[parts], is_worked_on=self.is_worked_on[parts])

    def lacking(self, study: Study, supplier: Ints) -> Reals:
        """[part, echelon - 1] the charges for what it needs at that echelon's open sites, and no other part does.

        What a parent needs is left out, since the parent's own option pays for it.
        """
        own, (parent, child) = self.needs.copy(), study.edges
        np.logical_and.at(own, child, ~self.needs[parent])
        is_alone = self.users <= self.needs[..., None] * self.is_worked_on[:, None]
        at_sites = (own[..., None] * is_alone * self.charges).sum(axis=1) * study.network.open_sites(supplier)
        return at_sites @ (study.network.echelon[:, None] == np.arange(1, ECHELONS + 1))

    def needed(self, routes: Routes, is_worked_on: Flags, cases: int) -> tuple[Flags, Flags]:
        """[case, resource, site] what each case needs: that no part outside it does, and that some does."""
        rows = np.flatnonzero(self.needs[routes.part].any(axis=1))
        now, before = (
            summed(
                (self.needs[routes.part[rows], :, None] * own[rows, None])[None].astype(float), routes.case[rows], cases
            )[0]
            for own in (is_worked_on, self.is_worked_on[routes.part])
        )
        return (now > 0) & (self.users <= before), (now > 0) & (self.users > before)


class _Comparison:
    """Of the parts of some whole families, under one plan."""

    def __init__(self, study: Study, plan: Plans, price: float, resources: _Resources) -> None:
        self.study, self.plan, self.level, self.price, self.resources = study, plan, plan.level[0], price, resources
        self.metric = Metric(study, plan.supplier[0])
        removed = path_chances(study, self.level, self.metric.sites.chain)[0].sum(axis=-1) * study.through_rate
        self.is_removed = (np.bincount(study.paths.part, removed.sum(axis=1)) > 0) & (study.depth > 0)

    def tables(self, is_wanted: Flags) -> list[pl.DataFrame]:
        """The options and their break-evens; no tables if no wanted part is ever removed."""
        study, (part, level) = self.study, np.nonzero(self.study.allowed & (is_wanted & self.is_removed)[:, None])
        if not len(part):
            return []
        alternatives = Alternatives(self.metric, self.plan, max(self.price, TRACE), self._rules())
        options, (total, downtime, units) = self._valued(alternatives, part, level + 1)
        routes = alternatives.routes(options)
        alone, shared = self._needed(routes, len(part))
        resource_cost = (alone * self.resources.charges).sum(axis=(1, 2))

        is_chosen, is_own = options.level == self.level[part], routes.part == part[routes.case]
        chosen = np.flatnonzero(is_chosen)[np.unique(part, return_inverse=True)[1]]
        work = np.hstack([routes.repaired[is_own], routes.tested[is_own]])
        # With no work anywhere, a repair level still differs from discard by the trip to the top.
        is_same = (work == work[chosen]).all(axis=1) & (work.any(axis=1) | (total == total[chosen]))
        is_out_of_order = ~LevelOrder(study).below_parents(self.level)[part, level]
        is_pinned = (study.pinned[part] > 0) & (study.pinned[part] != options.level)
        barred = np.select([is_chosen, is_pinned, is_out_of_order, is_same], ["", "pinned", "order", "same"], "")
        # The plan's level stays the best unless another beats it by more than rounding.
        rank = np.where(barred == "", total - is_chosen * 1e-9 * np.abs(total), np.inf)
        best = np.lexsort((-level, rank, part))[np.searchsorted(part, part)]

        changed = ~is_own & routes.is_removed & (routes.level != self.level[routes.part])
        rows = {
            "price": np.full(len(part), float(self.price)),
            "part": labels(study.parts, part),
            "level": level_names(options.level),
            "chosen": is_chosen,
            "best": best == np.arange(len(part)),
            "barred": pl.Series(barred).replace("", None),
            "units": units.round(),
            "cost": total - alternatives.price * downtime,
            "resource_cost": resource_cost,
            "downtime": downtime,
            "total": total,
            "extra": total - total[chosen],
            "inner_changes": np.bincount(routes.case, changed),
            "resources": self._resource_names(alone),
            "shared_resources": self._resource_names(shared),
        }
        rival = np.flatnonzero((barred == "") & (best != np.arange(len(part))))
        given = options, resource_cost, total, Contest(rival, best[rival]), taken(routes, is_own)
        return [pl.DataFrame(rows), self._break_evens(alternatives, *given)]

    def _rules(self) -> Ints:
        """Inner parts keep the plan's levels as far as the order allows; or they take their best."""
        study = self.study
        if not len(study.edges[0]):
            return np.ones((2, len(study.parts), ECHELONS), int)
        values = level_values(self.metric, np.array([max(self.price, TRACE)]))[0]
        values[..., :ECHELONS] += self.resources.lacking(study, self.metric.supplier)[:, None]
        is_common = self.is_removed & (np.bincount(study.edges[1], minlength=len(study.parts)) + self._is_lru > 1)
        return np.array([inner_levels(study, values, self.level, keeps) for keeps in (study.depth > 0, is_common)])

    @property
    def _is_lru(self) -> Flags:
        paths = self.study.paths
        return np.isin(np.arange(len(self.study.parts)), paths.part[paths.depth == 1])

    def _valued(self, alternatives: Alternatives, part: Ints, level: Ints) -> tuple[Cases, Reals]:
        """Each option under the better of the two rules, and its `Values` [3, option], resources included."""
        one = np.ones(len(part))
        options = [Cases(part, level, np.full(len(part), rule), one, one) for rule in (0, 1)]
        kept, anew = (alternatives.routes(own) for own in options)
        differs = np.bincount(kept.case, (kept.level != anew.level) & kept.is_removed) > 0
        values = np.full((2, 3, len(part)), np.inf)
        for own, cases, routes, which in zip(values, options, (kept, anew), (one > 0, differs), strict=True):
            own[:, which] = alternatives.values(taken(cases, which))
            own[0] += (self._needed(routes, len(part))[0] * self.resources.charges).sum(axis=(1, 2))
        rule = values[:, 0].argmin(axis=0)
        return options[0]._replace(rule=rule), np.where(rule, values[1], values[0])

    def _needed(self, routes: Routes, cases: int) -> tuple[Flags, Flags]:
        return self.resources.needed(routes, self.metric.sites.to_study(routes.repaired + routes.tested > 0) > 0, cases)

    def _resource_names(self, needed: Flags) -> pl.Series:
        names = [[self.resources.names[own] for own in np.flatnonzero(row)] for row in needed.any(axis=2)]
        return pl.Series(names, dtype=pl.List(pl.String))

    def _break_evens(
        self, alternatives: Alternatives, options: Cases, fixed: Reals, total: Reals, contest: Contest, own: Routes
    ) -> pl.DataFrame:
        study, part = self.study, options.part[contest.best]
        rate, given = np.bincount(study.paths.part, study.through_rate.sum(axis=1)), (options, fixed, total, contest)
        found: list[tuple[str, int | None, Crossings]] = [
            (
                "unit_price",
                None,
                break_evens.of_price_or_rate(alternatives, *given, "price_factor", study.unit_price[part]),
            ),
            ("failures_per_year", None, break_evens.of_price_or_rate(alternatives, *given, "rate_factor", rate[part])),
        ]
        for echelon in range(1, ECHELONS + 1):
            # A test costs what a repair does unless it has a cost of its own, and then moves with it.
            cost, sites = (
                study.repair_cost[options.part, echelon - 1],
                study.network.echelon[self.metric.sites.number] == echelon,
            )
            repairs = own.repaired @ sites + (own.tested @ sites) * (study.test_cost[options.part, echelon - 1] == cost)
            found.append(
                ("repair_cost", echelon, break_evens.of_repair_cost(total, repairs, contest, cost[contest.best]))
            )

        frames = []
        for quantity, of_echelon, crossings in found:
            pair, value, break_even = break_evens.nearest(crossings, contest)
            levels = {"from_level": options.level[contest.best[pair]], "to_level": options.level[contest.rival[pair]]}
            rows = {"part": labels(study.parts, part[pair]), "value": value, "break_even": break_even}
            frame = pl.DataFrame(rows | {name: level_names(level) for name, level in levels.items()})
            frames.append(frame.with_columns(quantity=pl.lit(quantity), echelon=pl.lit(of_echelon, pl.Int64)))
        return pl.concat(frames)
