"""Lets simulation correct the formulas' figures and look for better plans near theirs.

The formulas assume a steady state, one-for-one orders and a shape for each pipeline. Simulation assumes nothing but
is noisy, and picking the best of many noisy figures picks luck. So a figure leaves the formula's only as far as
simulation clearly disagrees, and a neighbour is judged by its difference from a corner, on the same scenarios.
"""

import numpy as np

from sparefront.demand.sampling import draw_failures, stream
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.units import HOURS_A_YEAR, Ints, Reals
from sparefront.search.families.effort import effort_of
from sparefront.search.families.formulas import Candidates, between, corners, formula_figures
from sparefront.search.families.neighbours import Neighbours
from sparefront.simulation.batched.layout import MANY_PLANS
from sparefront.simulation.breakdowns import FOLDS
from sparefront.simulation.evaluator import Evaluator

_DOUBT = 2.0  # standard errors within which simulation does not contradict the formulas
_DOUBT_AMONG_MANY = 3.0  # the same for neighbours, of which a hundred are tried and the luckiest would win
_MOST_SCENARIOS = 50_000
_SCREENED = 400_000  # plans x parts x sites that the formulas screen in a round
_LEAST_WAITS = 30  # simulation can judge a plan's neighbours only if it sees equipment wait this often
_FEW_POLICIES = 12  # up to here, the neighbours of every plan on the front are tried, not only those of its corners
_WORTH_A_ROUND = 0.002  # the gain at some price that earns another


def trusted(formula: Reals, simulated: Reals, wait: float | Reals, doubt: float) -> Reals:
    """[plan, figure] from the formula's figures and simulated ones [plan, figure, fold], by a James-Stein rule.

    Folds that saw nothing have no spread, so downtime is as uncertain at least as a Poisson count of `wait`s.
    """
    gap, variance = simulated.mean(axis=-1) - formula, simulated.var(axis=-1, ddof=1) / FOLDS
    variance[:, 1] = np.maximum(variance[:, 1], np.abs(formula[:, 1]) * wait)
    return formula + gap * (1 - doubt**2 * variance / np.maximum(gap**2, 1e-300)).clip(0)


class Refinement:
    def __init__(self, metric: Metric, prices: Reals) -> None:
        study, self.effort = metric.study, effort_of(metric.study)
        self.metric, self.prices, self.neighbours = metric, prices, Neighbours(study, metric.places.supplier)
        removals = study.expected_removals[study.spares].sum()
        wanted = self.effort.removals_a_part * len(study.spares) / max(removals, 1e-9)
        scenarios = FOLDS * int(np.ceil(min(wanted, _MOST_SCENARIOS) / FOLDS))
        self.evaluator = Evaluator(study, draw_failures(study, "family", scenarios), by=("fold",))

        start = corners(metric, prices)
        self.plans, self.formula, self.simulated = start.plans, start.figures, self._simulate(start.plans)
        # What one wait adds to a mean over the scenarios: about a third of a wait without any stock.
        no_stock = metric.figures(start.plans.level[:1], 0 * start.plans.target[:1]).downtime.sum()
        failures = study.rate.sum() * study.horizon_hours / HOURS_A_YEAR
        self.wait = no_stock / max(failures, 1e-300) / 3 / scenarios
        self.figures = trusted(self.formula, self.simulated, self.wait, _DOUBT).clip(0)
        self.corners, self.tried_around = len(start.plans), np.zeros(0, int)

    def front(self) -> Candidates:
        """Not yet thinned: it may hold dominated plans."""
        rng = stream(self.metric.study.settings.seed, "neighbours", *self.metric.study.parts)
        for _ in range(self.effort.rounds):
            before = self._pool.values(self.prices).min(axis=1)
            if not self._round(rng):
                break
            gained = self._pool.values(self.prices).min(axis=1) < before * (1 - _WORTH_A_ROUND)
            if not gained.any() and self.neighbours.policies > _FEW_POLICIES:
                break
        plans, source = between(self.metric, self.plans[: self.corners])
        if not len(plans):
            return self._pool
        formula = formula_figures(self.metric, plans)
        cost = formula[:, 0] + (self.figures - self.formula)[source, 0]
        # The correction passes smoothly from one corner's to the next.
        ends = np.maximum(self.formula[: self.corners][::-1, 1], 1e-300)
        ratio = np.interp(formula[:, 1], ends, self.figures[: self.corners][::-1, 1] / ends)
        return self._pool.joined(Candidates(plans, np.column_stack([cost, formula[:, 1] * ratio])))

    @property
    def _pool(self) -> Candidates:
        return Candidates(self.plans, self.figures)

    def _simulate(self, plans: Plans) -> Reals:
        figures = self.evaluator.figures(plans)
        return np.stack([figures["cost"], figures["downtime"]], axis=1)

    def _estimated(self, formula: Reals, simulated: Reals) -> Reals:
        """Neighbours' figures, each by its difference from the corner of most nearly its downtime.

        Differences from other neighbours would pile up their errors along a chain of steps.
        """
        seen = simulated[:, 1].mean(axis=-1)
        likely = np.where(seen >= _LEAST_WAITS * self.wait, seen, formula[:, 1])
        apart = (likely[:, None] + self.wait + 1e-300) / (self.figures[: self.corners, 1] + self.wait + 1e-300)
        corner = np.abs(np.log(apart)).argmin(axis=1)
        # The corner's correction carries over: as an amount for cost, and as a factor for downtime.
        change = formula - self.formula[corner]
        change[:, 1] *= self.figures[corner, 1] / np.maximum(self.formula[corner, 1], 1e-300)
        # One shortage makes several wait, so downtime comes in lumps. The corner's own spread shows how large they are.
        own = self.simulated[corner, 1]
        lump = np.maximum(own.var(axis=-1, ddof=1) / FOLDS / np.maximum(own.mean(axis=-1), 1e-300), self.wait)
        figures = self.figures[corner] + trusted(change, simulated - self.simulated[corner], lump, _DOUBT_AMONG_MANY)
        lowest = seen - _DOUBT_AMONG_MANY * simulated[:, 1].std(axis=-1, ddof=1) / np.sqrt(FOLDS)
        figures[:, 1] = np.maximum(figures[:, 1], np.maximum(lowest, likely / 4))
        return figures

    def _sources(self) -> Ints:
        best = np.unique(self._pool.values(self.prices).argmin(axis=1))
        for sources in (best, self._pool.front() if self.neighbours.policies <= _FEW_POLICIES else best):
            sources = np.setdiff1d(sources, self.tried_around)
            if (sources := sources[self.figures[sources, 1] >= _LEAST_WAITS * self.wait]).size:
                break
        return sources[: MANY_PLANS.plans // 4]

    def _round(self, rng: np.random.Generator) -> bool:
        """Simulates the neighbours that the formulas find closest to paying. Says whether there were any to try."""
        sources = self._sources()
        each = min(_SCREENED // self.plans.target[0].size, 20 * MANY_PLANS.plans) // max(len(sources), 1)
        if not len(sources) or each * len(sources) < MANY_PLANS.plans:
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
        chosen = np.argsort(loss.min(axis=0), kind="stable")[: MANY_PLANS.plans]
        plans, simulated = plans[chosen], self._simulate(plans[chosen])
        figures = self._estimated(formula[chosen], simulated)
        self.plans, self.figures = self._pool.joined(Candidates(plans, figures))
        self.formula, self.simulated = (
            np.vstack([self.formula, formula[chosen]]),
            np.vstack([self.simulated, simulated]),
        )
        return True
