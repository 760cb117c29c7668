"""Lets simulation correct the formulas' figures and look for better plans near theirs.

The formulas assume a steady state, a shape for each pipeline, and one-for-one orders below the top. A figure leaves the
formula's only as far as simulation clearly disagrees (see `noise`). A neighbour is judged by its difference from one of
the formulas' own plans, the *hull plans*, on the same scenarios.
"""

from dataclasses import replace

import numpy as np

from sparefront.demand.sampling import draw_failures, stream
from sparefront.demand.steady import steady
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.units import Ints, Reals
from sparefront.search.families.effort import effort_of
from sparefront.search.families.formulas import Candidates, formula_figures, hull_plans, plans_between
from sparefront.search.families.neighbours import Neighbours
from sparefront.search.families.noise import noise_of, scenario_count, trusted
from sparefront.shares import stretch
from sparefront.simulation.breakdowns import FOLDS
from sparefront.simulation.choice import evaluator_for

_DOUBT = 2.0  # standard errors within which simulation does not contradict the formulas
_DOUBT_AMONG_MANY = 3.0  # the same for neighbours, of which a hundred are tried and the luckiest would win
_PLANS_A_ROUND = 112  # that are simulated
_SCREENED = 400_000  # plans x parts x sites that the formulas screen in a round
_SCREENED_WITH_LOTS = 100_000
_LEAST_SHORTAGES = 30  # simulation can judge a plan's neighbours only if it sees this many
_FEW_POLICIES = 12  # up to here, the neighbours of every plan on the front are tried, not only those on its hull
_WORTH_A_ROUND = 0.002  # the gain at some price that earns another


class Refinement:
    """Holds all the plans that were simulated, the hull plans first, with three figures for each.

    Those are the formulas', the simulation's for each fold of the scenarios, and the estimate that is made of both.
    """

    def __init__(self, metric: Metric, prices: Reals) -> None:
        # Swaps add the same downtime to every plan. Simulating them would only add noise.
        self.swapping = 0.0
        if metric.study.swap_hours.any():
            self.swapping = metric.swapping
            metric = Metric(replace(metric.study, swap_hours=0 * metric.study.swap_hours), metric.supplier)
        study, self.effort = metric.study, effort_of(metric.study)
        if study.tempo is not None:
            metric = Metric(steady(study), metric.supplier)
        self.metric, self.prices, self.neighbours = metric, prices, Neighbours(study, metric.supplier)
        scenarios = scenario_count(study, self.effort.removals_a_part)
        self.evaluator = evaluator_for(study, draw_failures(study, "family", scenarios), by=("fold",))

        with stretch(0, 0.9):
            hull = hull_plans(metric, prices, self.effort.level_rounds)
        self.plans, self.formula, self.simulated = hull.plans, hull.figures, self._simulate(hull.plans)
        nothing = 0 * hull.plans.target[:1]
        without_stock = metric.figures(replace(hull.plans[:1], target=nothing, reorder=nothing - 1)).downtime[0]
        self.shortage, self.cost_noise = noise_of(study, without_stock, scenarios)
        self.figures = trusted(self.formula, self.simulated, self.shortage, self.cost_noise, _DOUBT)
        self.figures[:, 1] = self.figures[:, 1].clip(0)
        self.hull, self.tried_around = slice(len(hull.plans)), np.zeros(0, int)

    def front(self) -> Candidates:
        """Not yet thinned: it may hold dominated plans."""
        with stretch(0, 0):  # the number of rounds is not known beforehand
            self._try_neighbours()
        plans, figures = self._with_plans_between()
        return Candidates(plans, figures + np.array([0, self.swapping]))

    def _try_neighbours(self) -> None:
        rng = stream(self.metric.study.settings.seed, "neighbours", *self.metric.study.parts)
        for _ in range(self.effort.rounds):
            before = self._pool.values(self.prices).min(axis=1)
            if not self._round(rng):
                break
            gained = self._pool.values(self.prices).min(axis=1) < before * (1 - _WORTH_A_ROUND)
            if not gained.any() and self.neighbours.policies > _FEW_POLICIES:
                break

    @property
    def _pool(self) -> Candidates:
        return Candidates(self.plans, self.figures)

    def _with_plans_between(self) -> Candidates:
        """Those are not simulated. The hull plans' corrections pass smoothly from one to the next."""
        plans, source = plans_between(self.metric, self.plans[self.hull])
        if not len(plans):
            return self._pool
        formula = formula_figures(self.metric, plans)
        cost = formula[:, 0] + (self.figures - self.formula)[source, 0]
        ends = np.maximum(self.formula[self.hull][::-1, 1], 1e-300)
        ratio = np.interp(formula[:, 1], ends, self.figures[self.hull][::-1, 1] / ends)
        return self._pool.joined(Candidates(plans, np.column_stack([cost, formula[:, 1] * ratio])))

    def _simulate(self, plans: Plans) -> Reals:
        """[plan, cost and downtime, fold]"""
        figures = self.evaluator.figures(plans)
        return np.stack([figures["cost"], figures["downtime"]], axis=1)

    def _estimated(self, formula: Reals, simulated: Reals) -> Reals:
        """Neighbours' figures, each by its difference from the hull plan of most nearly its downtime.

        Differences from other neighbours would pile up their errors along a chain of steps.
        """
        seen = simulated[:, 1].mean(axis=-1)
        likely = np.where(seen >= _LEAST_SHORTAGES * self.shortage, seen, formula[:, 1])
        apart = (likely[:, None] + self.shortage + 1e-300) / (self.figures[self.hull, 1] + self.shortage + 1e-300)
        nearest = np.abs(np.log(apart)).argmin(axis=1)
        # Its correction carries over: as an amount for cost, and as a factor for downtime.
        change = formula - self.formula[nearest]
        change[:, 1] *= self.figures[nearest, 1] / np.maximum(self.formula[nearest, 1], 1e-300)
        # One shortage may make several wait. The hull plan's variance-to-mean ratio shows how many.
        own = self.simulated[nearest, 1]
        shortage = np.maximum(own.var(axis=-1, ddof=1) / FOLDS / np.maximum(own.mean(axis=-1), 1e-300), self.shortage)
        difference = simulated - self.simulated[nearest]
        figures = self.figures[nearest] + trusted(change, difference, shortage, self.cost_noise, _DOUBT_AMONG_MANY)
        lowest = seen - _DOUBT_AMONG_MANY * simulated[:, 1].std(axis=-1, ddof=1) / np.sqrt(FOLDS)
        figures[:, 1] = np.maximum(figures[:, 1], np.maximum(lowest, likely / 4))
        return figures

    def _sources(self) -> Ints:
        """The plans whose neighbours to try next: the best at some price, or failing that any on a small front."""
        best = np.unique(self._pool.values(self.prices).argmin(axis=1))
        for sources in (best, self._pool.front() if self.neighbours.policies <= _FEW_POLICIES else best):
            sources = np.setdiff1d(sources, self.tried_around)
            if (sources := sources[self.figures[sources, 1] >= _LEAST_SHORTAGES * self.shortage]).size:
                break
        return sources[: _PLANS_A_ROUND // 4]

    def _round(self, rng: np.random.Generator) -> bool:
        """Simulates the neighbours that the formulas find closest to paying. Says whether there were any to try."""
        sources, screened = self._sources(), _SCREENED if self.metric.study.lots.are_single else _SCREENED_WITH_LOTS
        each = min(screened // self.plans.target[0].size, 20 * _PLANS_A_ROUND) // max(len(sources), 1)
        if not len(sources) or each * len(sources) < _PLANS_A_ROUND:
            return False
        self.tried_around = np.append(self.tried_around, sources)
        around = [self.neighbours.of(self.plans[[source]], each, rng) for source in sources]
        first = Plans.concatenate([self.plans, *around]).distinct()[0]
        new = first[first >= len(self.plans)] - len(self.plans)
        if not len(new):
            return True
        plans, source = Plans.concatenate(around)[new], sources.repeat([len(some) for some in around])[new]
        formula = formula_figures(self.metric, plans)
        change = formula - self.formula[source]

        # A step is close to paying if, at some price, what it loses on the best plan is small beside its own size.
        guess = Candidates(plans, self.figures[source] + change).values(self.prices)
        size = np.abs(change[:, 0]) + self.prices[:, None] * np.abs(change[:, 1])
        loss = (guess - self._pool.values(self.prices).min(axis=1, keepdims=True)) / np.maximum(size, 1e-9)
        chosen = np.argsort(loss.min(axis=0), kind="stable")[:_PLANS_A_ROUND]
        plans, simulated = plans[chosen], self._simulate(plans[chosen])
        self.plans, self.figures = self._pool.joined(Candidates(plans, self._estimated(formula[chosen], simulated)))
        self.formula = np.vstack([self.formula, formula[chosen]])
        self.simulated = np.vstack([self.simulated, simulated])
        return True
