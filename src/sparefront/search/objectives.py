"""Cost and downtime, family by family. Given the network, a plan's are their sums, plus its resources."""

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.investment import stock_purchase
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Flags, Reals
from sparefront.simulation.choice import evaluator_for
from sparefront.simulation.incremental.evaluator import IncrementalEvaluator

_CELLS_AT_ONCE = 2_000_000  # plans x parts x sites


class FamilyObjectives:
    """The equipment, with its own failures, counts as one more family: the last.

    Where families meet in machines or shops, all the spares count as one. `population` is for `evaluator_for`.
    """

    def __init__(self, study: Study, failures: Failures, population: bool = True) -> None:
        self.study = study
        self.families = [*([study.spares] if study.families_meet else study.families), study.equipment]
        self.family_of = 1 * (study.depth == 0) if study.families_meet else study.family_of  # [part]
        self.plans_at_once = max(1, _CELLS_AT_ONCE // (len(study.parts) * len(study.sites) * 32)) * 32
        sizes = [len(family) for family in self.families]
        self._by_family, self._first = np.concatenate(self.families), np.cumsum([0, *sizes[:-1]])
        self._evaluator = evaluator_for(
            study, failures, () if study.families_meet else ("family",), population=population
        )

    def __call__(self, plans: Plans, wanted: Flags | None = None) -> Reals:
        """[plan, family, objective]: cost = running costs + capital_charge x (purchase - drawdown), and downtime.

        Suppliers may be [plan, part, site], and so differ by family. With `wanted` [family], only those
        families' figures hold.
        """
        if wanted is not None and isinstance(self._evaluator, IncrementalEvaluator):
            tallies = self._evaluator.tallies(plans, wanted[self.family_of])
        else:
            tallies = self._evaluator.tallies(plans)
        bought = self.sum_by_family(stock_purchase(self.study, plans))
        figures = np.stack([tallies.cost(self.study), tallies["downtime"]], axis=-1)
        if self.study.families_meet:  # the spares then stand for the equipment's own failures too
            figures = np.stack([figures, 0 * figures], axis=1)
        figures[..., 0] += self.study.capital_charge * bought
        return figures

    def sum_by_family(self, by_part: np.ndarray) -> np.ndarray:
        """From [plan, part, ...] to [plan, family, ...]."""
        return np.add.reduceat(by_part[:, self._by_family], self._first, axis=1)
