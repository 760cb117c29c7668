"""The objectives of genes, without simulating a family twice.

A child mostly inherits whole families, so few of a generation's families are new. These are packed side by side into
as few plans as will hold them: row r has the r-th new candidate of every family, each with its own suppliers.
"""

import itertools
from collections import defaultdict

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.investment import resource_outlay
from sparefront.model.plans import Plans, row_keys
from sparefront.model.units import Ints, Reals
from sparefront.search.objectives import FamilyObjectives
from sparefront.search.paper.genome import Genome

MOST_BYTES = 200_000_000
_BYTES_AN_ENTRY = 150  # beside its genes


class Memory:
    """The cost and downtime of each family's genes that a run has met. When full, it forgets everything.

    That costs time and changes no result.
    """

    def __init__(self, genome: Genome, failures: Failures, population: bool = True) -> None:
        self.genome = genome
        self._simulate = FamilyObjectives(genome.study, failures, population)
        target, reorder, level, supplier = genome.sections(np.arange(genome.length)[None])
        columns = [
            np.concatenate([target[0, family], reorder[0, family], level[0, family], supplier], axis=None)
            for family in self._simulate.families
        ]
        self._columns = np.concatenate(columns)
        self._widths = np.array([len(genes) for genes in columns])
        self._spans = [slice(*span) for span in itertools.pairwise([0, *self._widths.cumsum().tolist()])]
        self._forget()

    def _forget(self) -> None:
        # For each family, an entry by its genes and the suppliers. Genes that are new get the next free one.
        free = itertools.count()
        self._entry: list[dict[bytes, int]] = [defaultdict(free.__next__) for _ in self._spans]
        self._figures = np.zeros((0, 2))  # [entry, objective]
        self._filled = self._bytes = 0

    def objectives(self, genes: Ints) -> Reals:
        """[plan, objective] for genes as `Genome.expressed` gives them."""
        if self._bytes > MOST_BYTES:
            self._forget()
        by_family = genes.take(self._columns, axis=1)
        found = (
            map(entry.__getitem__, row_keys(by_family[:, span]))
            for entry, span in zip(self._entry, self._spans, strict=True)
        )
        entries = np.fromiter(itertools.chain.from_iterable(found), int)
        new = np.flatnonzero(entries >= self._filled)
        if len(new):
            self._learn(genes, *np.divmod(new[np.unique(entries[new], return_index=True)[1]], len(genes)))
        objectives = self._figures.take(entries, axis=0).reshape(len(self._spans), len(genes), 2).sum(axis=0)

        study = self.genome.study
        if study.needs.any():
            resources = resource_outlay(study, self.genome.sections(genes).level, self.genome.suppliers(genes))
            objectives[:, 0] += study.capital_charge * resources.purchase + resources.upkeep
        return objectives

    def _learn(self, genes: Ints, family: Ints, plan: Ints) -> None:
        """Fills the next entries with the figures of these families, which are sorted, as these plans have them."""
        row = np.arange(len(family)) - np.searchsorted(family, family)
        # A family that has no more candidates keeps its last, which the incremental simulator does not repeat.
        candidate = np.zeros((len(self._spans), row.max() + 1), int)
        candidate[family, row] = np.arange(len(family))
        source = plan[np.maximum.accumulate(candidate, axis=1)]
        step = self._simulate.plans_at_once
        batches = (source[:, first : first + step] for first in range(0, source.shape[1], step))
        wanted = np.bincount(family, minlength=len(self._spans)) > 0
        figures = np.concatenate([self._simulate(self._packed(genes, batch), wanted) for batch in batches])

        filled = self._filled + len(family)
        if filled > len(self._figures):
            self._figures = np.concatenate([self._figures, np.zeros((filled, 2))])
        self._figures[self._filled : filled], self._filled = figures[row, family], filled
        self._bytes += int((_BYTES_AN_ENTRY + self._widths[family] * genes.itemsize).sum())

    def _packed(self, genes: Ints, source: Ints) -> Plans:
        """Plans in which each family has the genes and the suppliers of its own source plan [family, plan]."""
        genome = self.genome
        plan, part = source[self._simulate.family_of].T, np.arange(len(genome.study.parts))
        target, reorder, level, _ = genome.sections(genes)
        target, reorder = (stock[plan, part].take(genome.policy_of, axis=2).astype(int) for stock in (target, reorder))
        return Plans(target, reorder, level[plan, part].astype(int), genome.suppliers(genes).take(plan, axis=0))
