"""The objectives of genes, without simulating a family twice.

A child mostly inherits whole families, so few of a generation's families are new. These are packed side by side into
as few plans as will hold them: row r has the r-th new candidate of every family, each with its own suppliers.
"""

import itertools

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.investment import resource_investment
from sparefront.model.plans import Plans
from sparefront.model.units import Ints, Reals
from sparefront.search.objectives import FamilyObjectives
from sparefront.search.paper.genome import Genome, row_keys

MOST_BYTES = 200_000_000
_BYTES_AN_ENTRY = 150  # beside its genes


class Memory:
    """When full, it forgets everything. That costs time and changes no result."""

    def __init__(self, genome: Genome, failures: Failures) -> None:
        self.genome = genome
        self._simulate = FamilyObjectives(genome.study, failures)
        target, reorder, level, supplier = genome.sections(np.arange(genome.length)[None])
        columns = [
            np.concatenate([target[0, family], reorder[0, family], level[0, family], supplier], axis=None)
            for family in self._simulate.families
        ]
        self._columns = np.concatenate(columns)
        ends = np.cumsum([0, *map(len, columns)]).tolist()
        self._spans = [slice(*span) for span in itertools.pairwise(ends)]
        self._forget()

    def _forget(self) -> None:
        self._entry: list[dict[bytes, int]] = [{} for _ in self._spans]  # by a family's genes and the suppliers
        self._figures = np.zeros((0, 2))  # [entry, objective]
        self._count = self._bytes = 0

    def objectives(self, genes: Ints) -> Reals:
        """[plan, objective] for genes as `Genome.expressed` gives them."""
        if self._bytes > MOST_BYTES:
            self._forget()
        by_family = genes.take(self._columns, axis=1)
        entries: list[int] = []
        new = []
        for known, span in zip(self._entry, self._spans, strict=True):
            keys = row_keys(by_family[:, span])
            unknown = {key: plan for plan, key in enumerate(keys) if key not in known}
            known.update(zip(unknown, itertools.count(self._count)))
            self._count += len(unknown)
            self._bytes += len(unknown) * (_BYTES_AN_ENTRY + (span.stop - span.start) * genes.itemsize)
            new.append(list(unknown.values()))
            entries += map(known.__getitem__, keys)
        self._learn(genes, new)
        objectives = self._figures.take(entries, axis=0).reshape(len(new), len(genes), 2).sum(axis=0)

        study = self.genome.study
        if study.needs.any() and study.settings.capital_charge:
            bought = resource_investment(study, self.genome.sections(genes).level, self.genome.suppliers(genes))
            objectives[:, 0] += study.settings.capital_charge * bought
        return objectives

    def _learn(self, genes: Ints, new: list[list[int]]) -> None:
        """Simulates each family as these plans have it, and fills the newest entries, family by family."""
        counts = np.array([len(plans) for plans in new])
        if not counts.any():
            return
        wanted = np.arange(counts.max()) < counts[:, None]
        source = np.zeros(wanted.shape, int)  # [family, row]
        source[wanted] = list(itertools.chain.from_iterable(new))
        step = self._simulate.plans_at_once
        batches = (source[:, first : first + step] for first in range(0, counts.max(), step))
        figures = np.concatenate([self._simulate(self._packed(genes, batch)) for batch in batches])
        if self._count > len(self._figures):
            self._figures = np.resize(self._figures, (2 * self._count, 2))
        self._figures[self._count - counts.sum() : self._count] = figures.swapaxes(0, 1)[wanted]

    def _packed(self, genes: Ints, source: Ints) -> Plans:
        genome = self.genome
        plan, part = source[self._simulate.family_of].T, np.arange(len(genome.study.parts))
        target, reorder, level, _ = genome.sections(genes)
        target, reorder = (stock[plan, part].take(genome.policy_of, axis=2).astype(int) for stock in (target, reorder))
        return Plans(target, reorder, level[plan, part].astype(int), genome.suppliers(genes).take(plan, axis=0))
