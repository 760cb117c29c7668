"""Why this level? Each of a part's allowed levels with its own best stock, and what would change the choice.

Levels are compared as the search compares them: by cost + price x downtime under VARI-METRIC, at the price of downtime
that the plan implies. The parts inside the part are stocked anew and may change their levels. All else stays as in the
plan: the network, the parents' levels, and the resources that other parts need.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from sparefront.analysis import break_evens
from sparefront.analysis.break_evens import Contest, Crossings, Totals
from sparefront.analysis.contents import labels, level_names
from sparefront.analysis.level_resources import Resources
from sparefront.metric.alternatives import Alternatives, Cases, Routes, Values
from sparefront.metric.rows import taken
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, Flags, Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.levels import inner_levels, level_values
from sparefront.search.families.prices import TRACE
from sparefront.search.families.sums import convex_hull
from sparefront.search.level_order import LevelOrder
from sparefront.shares import tell_share
from sparefront.tables.saved import Store

CLOSE_CALL = 0.2  # a break-even within this share of today's value
_PARTS_AT_ONCE = 130  # an edit to one part has so many compared again
# The work that a run spends on this, as `_work` counts it.
_MOST_RESTOCKED, _MOST_COMPARED = 3000, 20_000
_LEAST_WORK = 1000  # a smaller comparison is no quicker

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
    | {"from_level": pl.String, "to_level": pl.String, "rough": pl.Boolean}
)


def implied_price(front: pl.DataFrame, downtime: float) -> float:
    """What a day's downtime is worth where the front has this much: the slope of its convex hull there.

    A plan of the hull is the best for a range of prices, and gets their geometric mean. The cheapest plan gets 0.
    It has two digits, so that a small edit to the study seldom changes it.
    """
    points = front.select("cost", "downtime").to_numpy()
    points = points[front_of(points[:, 0], points[:, 1], np.arange(len(points)))]
    hull = points[convex_hull(points)]
    slopes = np.append(0, np.diff(hull[:, 0]) / -np.diff(hull[:, 1]))  # of the step that leads to each plan
    steps = np.array([(hull[:, 1] > downtime).sum(), (hull[:, 1] >= downtime).sum()]).clip(max=len(slopes) - 1)
    return float(f"{np.sqrt(slopes[steps].prod()):.2g}")


def part_tables(study: Study, name: str, plan: Plans, price: float, part: int) -> dict[str, pl.DataFrame]:
    """`level_options` and `level_break_evens` of one part. It has no rows if the plan never removes it."""
    is_wanted = np.arange(len(study.parts)) == part
    return _joined([name], _compared(study, name, plan, price, is_wanted, False, Store()))


def level_tables(
    study: Study, names: Sequence[str], plans: Plans, prices: Sequence[float], store: Store | None = None
) -> dict[str, pl.DataFrame]:
    """The same of all the parts that have a choice, for each plan at its price. Put the plans that matter most first.

    The work is limited. Beyond a first allowance, the break-evens of prices and rates are `rough`. Beyond a second,
    further plans are left out. `store` keeps the results for a rerun.
    """
    is_wanted = study.allowed.sum(axis=1) > 1
    work, pieces = _work(study, is_wanted), []
    for number in range(min(len(plans), max(_MOST_COMPARED // work, 1))):
        is_rough = (number + 1) * work > _MOST_RESTOCKED
        pieces += _compared(
            study, names[number], plans[[number]], prices[number], is_wanted, is_rough, store or Store()
        )
    return _joined(names, pieces)


def _work(study: Study, is_wanted: Flags) -> int:
    """The shelves that are stocked to compare the levels once: each option has a copy of the parts inside it."""
    steps = study.paths.steps[:, 1:]
    options = (study.allowed.sum(axis=1) * is_wanted)[study.paths.part[steps[steps >= 0]]]
    return max(int(options.sum()) * len(study.sites), _LEAST_WORK)


def _compared(
    study: Study, name: str, plan: Plans, price: float, is_wanted: Flags, is_rough: bool, store: Store
) -> list[list[pl.DataFrame]]:
    """For each piece of the study, its options and their break-evens."""
    resources, pieces = Resources.of(study, plan), list[list[pl.DataFrame]]()
    for subset, parts in _in_pieces(study, is_wanted):
        own, its_resources = plan.of_parts(parts), resources.of_parts(parts)
        key = subset.digest(own, price, is_rough, *its_resources)
        keys = f"{key} options", f"{key} break-evens"
        tables = [table for table in map(store.get_table, keys) if table is not None]
        if len(tables) < len(keys):
            tables = _Comparison(subset, own, price, its_resources).tables(is_wanted[parts], is_rough)
            for own_key, table in zip(keys, tables, strict=True):
                store.put_table(own_key, table)
        tell_share(len(pieces) * _PARTS_AT_ONCE / len(study.parts))
        pieces.append([table.with_columns(plan=pl.lit(name)) for table in tables])
    return pieces


def _joined(names: Sequence[str], pieces: list[list[pl.DataFrame]]) -> dict[str, pl.DataFrame]:
    """Both tables in order, with the close calls marked."""
    in_order = pl.col("plan").cast(pl.Enum(names)), "part"
    options, crossings = (
        pl.concat([schema.to_frame(), *(piece[number].select(schema.names()).cast(schema) for piece in pieces)]).sort(
            in_order, maintain_order=True
        )
        for number, schema in enumerate((_OPTIONS, _BREAK_EVENS))
    )
    is_near = (pl.col("break_even") - pl.col("value")).abs() <= CLOSE_CALL * pl.col("value")
    close = pl.concat(
        [own.select(*_NAMES) for own in (crossings.filter(is_near), options.filter("best", chosen=False))]
    )
    options = options.join(close.unique().with_columns(close_call=True), list(_NAMES), "left", maintain_order="left")
    return {
        "level_options": options.with_columns(pl.col("close_call").fill_null(False)),
        "level_break_evens": crossings,
    }


def _in_pieces(study: Study, is_wanted: Flags) -> Iterator[tuple[Study, Ints]]:
    """Subsets of whole families that hold the wanted parts."""
    families = [family for family in study.families if is_wanted[family].any()]
    piece = np.cumsum([len(family) for family in families]) // _PARTS_AT_ONCE
    for own in np.unique(piece):
        yield study.subset(np.sort(np.concatenate([families[number] for number in np.flatnonzero(piece == own)])))


class _Comparison:
    """Of the parts of some whole families, under one plan."""

    def __init__(self, study: Study, plan: Plans, price: float, resources: Resources) -> None:
        self.study, self.plan, self.level, self.price, self.resources = study, plan, plan.level[0], price, resources
        self.metric = Metric(study, plan.supplier[0])
        removed = self.metric.sites.removal_chances(self.level).sum(axis=-1) * study.through_rate
        self.is_removed = (np.bincount(study.paths.part, removed.sum(axis=1)) > 0) & (study.depth > 0)

    def tables(self, is_wanted: Flags, is_rough: bool) -> list[pl.DataFrame]:
        """The options and their break-evens, of the wanted parts that are ever removed."""
        study, (part, level) = self.study, np.nonzero(self.study.allowed & (is_wanted & self.is_removed)[:, None])
        if not len(part):
            return [_OPTIONS.to_frame(), _BREAK_EVENS.to_frame()]
        alternatives = Alternatives(self.metric, self.plan, max(self.price, TRACE), self._rules())
        options, values = self._valued(alternatives, part, level + 1)
        total, downtime, units = values[:3]
        routes = alternatives.routes(options)
        alone, shared = self._needed(routes, len(part))
        resource_cost = self.resources.cost(alone)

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
            "resources": pl.Series(self.resources.named(alone), dtype=pl.List(pl.String)),
            "shared_resources": pl.Series(self.resources.named(shared), dtype=pl.List(pl.String)),
        }
        rival = np.flatnonzero((barred == "") & (best != np.arange(len(part))))
        contest = Contest(rival, best[rival], (total[rival] - total[best[rival]]).clip(0))

        def rough(option: Ints, factors: Reals) -> Reals:
            return taken(values, option).scaled(*factors)

        def restocked(option: Ints, factors: Reals) -> Reals:
            cases = taken(options, option)._replace(price_factor=factors[0], rate_factor=factors[1])
            return alternatives.values(cases).total + resource_cost[option]

        crossings = self._break_evens(options, taken(routes, is_own), contest, rough if is_rough else restocked, rough)
        return [pl.DataFrame(rows), crossings.with_columns(rough=pl.col("echelon").is_null() & is_rough)]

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

    def _valued(self, alternatives: Alternatives, part: Ints, level: Ints) -> tuple[Cases, Values]:
        """Each option under the better of the two rules, and its values, with its resources in the total."""
        one = np.ones(len(part))
        options = [Cases(part, level, np.full(len(part), rule), one, one) for rule in (0, 1)]
        kept, anew = (alternatives.routes(own) for own in options)
        differs = np.bincount(kept.case, (kept.level != anew.level) & kept.is_removed) > 0
        values = np.full((2, len(Values._fields), len(part)), np.inf)
        for own, cases, routes, which in zip(values, options, (kept, anew), (one > 0, differs), strict=True):
            own[:, which] = alternatives.values(taken(cases, which))
            own[0] += self.resources.cost(self._needed(routes, len(part))[0])
        rule = values[:, 0].argmin(axis=0)
        return options[0]._replace(rule=rule), Values(*np.where(rule, values[1], values[0]))

    def _needed(self, routes: Routes, cases: int) -> tuple[Flags, Flags]:
        return self.resources.needed(routes, self.metric.sites.to_study(routes.repaired + routes.tested > 0) > 0, cases)

    def _break_evens(
        self, options: Cases, own: Routes, contest: Contest, totals: Totals, rough: Totals
    ) -> pl.DataFrame:
        """`own` are the routes of the options' own parts."""
        study, part = self.study, options.part[contest.best]
        today = np.array([study.unit_price, np.bincount(study.paths.part, study.through_rate.sum(axis=1))])
        of_price, of_rate = break_evens.of_price_and_rate(contest, today[:, part], totals, rough)
        found: list[tuple[str, int | None, Crossings]] = [
            ("unit_price", None, of_price),
            ("failures_per_year", None, of_rate),
        ]
        for echelon in range(1, ECHELONS + 1):
            # A test costs what a repair does unless it has a cost of its own, and then moves with it.
            cost, sites = (
                study.repair_cost[options.part, echelon - 1],
                study.network.echelon[self.metric.sites.number] == echelon,
            )
            repairs = own.repaired @ sites + (own.tested @ sites) * (study.test_cost[options.part, echelon - 1] == cost)
            found.append(("repair_cost", echelon, break_evens.of_repair_cost(contest, cost[contest.best], repairs)))

        frames = []
        for quantity, of_echelon, crossings in found:
            pair, value, break_even = break_evens.nearest(crossings, contest)
            levels = {"from_level": options.level[contest.best[pair]], "to_level": options.level[contest.rival[pair]]}
            rows = {"part": labels(study.parts, part[pair]), "value": value, "break_even": break_even}
            frame = pl.DataFrame(rows | {name: level_names(level) for name, level in levels.items()})
            frames.append(frame.with_columns(quantity=pl.lit(quantity), echelon=pl.lit(of_echelon, pl.Int64)))
        return pl.concat(frames)
