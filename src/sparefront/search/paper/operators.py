"""Random plans, crossover and mutation, each in three steps: stock, repair levels and suppliers.

They follow Pall, Wesolkowski and Dozois (2013); docs/paper.md lists where they depart from it. All work on whole
populations [plan, gene], and all give valid plans.
"""

import numpy as np
from numpy.random import Generator

from sparefront.model.units import Flags, Ints
from sparefront.search.level_order import LEVELS
from sparefront.search.paper.genome import Genome


def random_genes(genome: Genome, count: int, rng: Generator) -> Ints:
    """Every gene is uniform over what the genes before it leave: targets, reorder points, levels from the top down."""
    genes = np.ones((count, genome.length), genome.dtype)
    target, reorder, level, supplier = genome.sections(genes)
    target[:] = rng.integers(genome.least[:, None], genome.most, target.shape, endpoint=True)
    reorder[:] = _random_reorder(target, genome.study.orders_in_batches[:, None], rng)
    for depth in range(1, genome.study.depth.max() + 1):
        layer = genome.study.depth == depth
        level[:, layer] = _random_level(genome.order.below_parents(level)[:, layer], rng)
    supplier[:] = _random_supplier(genome, np.broadcast_to(np.arange(supplier.shape[1]), supplier.shape), rng)
    return genes


class Crossover:
    """One child for each pair of parents."""

    def __init__(self, genome: Genome) -> None:
        self.genome = genome
        study, paths = genome.study, genome.study.paths
        self._tree = np.searchsorted(study.equipment, paths.equipment)  # [path]
        trees = [np.unique(paths.part[self._tree == tree]) for tree in range(len(study.equipment))]
        self._sizes = np.array([len(tree) for tree in trees])
        self._members, self._first_member = np.concatenate(trees), np.cumsum(self._sizes) - self._sizes
        self._by_part = np.argsort(paths.part, kind="stable")
        self._first_path = np.searchsorted(paths.part[self._by_part], np.arange(len(study.parts)))

    def __call__(self, first: Ints, second: Ints, rng: Generator) -> Ints:
        genome = self.genome
        from_second = np.empty(first.shape, np.int8)
        target, reorder, level, supplier = genome.sections(from_second)
        target[:] = reorder[:] = self._stock(len(first), rng).repeat(genome.policies, axis=1).reshape(target.shape)
        level[:] = self._levels(genome.sections(first).level, genome.sections(second).level, rng)
        supplier[:] = rng.random(supplier.shape) < 0.5
        children = first + (second - first) * from_second
        level = genome.sections(children).level
        level[:] = genome.order.restored(level)  # a common part may now lie below a parent outside the branch
        return children

    def _stock(self, count: int, rng: Generator) -> Flags:
        """[child, part] n random parts, with 1 < n < N, bring all their policies from the first parent."""
        parts = len(self.genome.study.parts)
        from_first = rng.integers(min(2, parts - 1), parts, (count, 1))
        return rng.permuted(np.tile(np.arange(parts), (count, 1)), axis=1) >= from_first

    def _levels(self, first: Ints, second: Ints, rng: Generator) -> Ints:
        """[child, part] 1 where the second parent gives the level.

        Each equipment has a random pivot. The parent with the higher level there gives the pivot and all that is
        inside it, and the other parent the rest of that equipment.
        """
        paths, child = self.genome.study.paths, np.arange(len(first))
        pivot = self._members[self._first_member + rng.integers(self._sizes, size=(len(child), len(self._sizes)))].T
        second_is_higher = second[child, pivot] > first[child, pivot]
        in_branch = paths.part[:, None] == pivot[self._tree]  # [path, child]
        for layer in paths.layers[1:]:
            in_branch[layer] |= in_branch[paths.parent[layer]]
        # Where a common part's paths disagree, one within a branch decides.
        votes = np.int8(2) * in_branch + (in_branch == second_is_higher[self._tree])
        return np.maximum.reduceat(votes[self._by_part], self._first_path).T & 1


def mutate(genome: Genome, genes: Ints, rng: Generator) -> Ints:
    """A share of the plans mutates, and in those each gene has a chance of being drawn afresh."""
    settings = genome.study.settings.paper
    chosen = np.flatnonzero(rng.random(len(genes)) < settings.mutation_rate)
    mutants = genes[chosen]
    target, reorder, level, supplier = genome.sections(mutants)
    hits = genome.sections((rng.random(mutants.shape) < settings.gene_mutation_rate).view(np.int8))

    cells = np.nonzero(hits.target)
    target[cells] = rng.integers(genome.least[cells[1]], genome.most[cells[1:]], endpoint=True)
    cells = np.nonzero(hits.target | hits.reorder)
    reorder[cells] = _random_reorder(target[cells], genome.study.orders_in_batches[cells[1]], rng)
    _mutate_levels(genome, level, hits.level > 0, rng)
    cells = np.nonzero(hits.supplier)
    supplier[cells] = _random_supplier(genome, cells[1], rng)

    genes = genes.copy()
    genes[chosen] = mutants
    return genes


def _mutate_levels(genome: Genome, level: Ints, waiting: Flags, rng: Generator) -> None:
    """In random order, each waiting part takes a level between its parents' and its children's.

    Only relatives affect each other, so every part whose relatives have had their turn goes at once.
    """
    parent, child = genome.study.edges
    turn = rng.random(level.shape)
    while waiting.any():
        plan, edge = np.nonzero(waiting[:, parent] & waiting[:, child])
        above, below = parent[edge], child[edge]
        now = waiting.copy()
        now[plan, np.where(turn[plan, above] > turn[plan, below], above, below)] = False
        level[now] = _random_level(genome.order.between_relatives(level)[now], rng)
        waiting = waiting & ~now


def _random_reorder(target: Ints, in_batches: Flags, rng: Generator) -> Ints:
    """Uniform up to target - 1: from -1 for target 0 and for parts that order in batches, and otherwise from 0."""
    from_minus_one = in_batches | (target == 0)
    return rng.integers(target.astype(np.int64) + from_minus_one) - from_minus_one


def _random_level(choices: Flags, rng: Generator) -> Ints:
    return LEVELS[np.where(choices, rng.random(choices.shape), -1).argmax(axis=-1)]


def _random_supplier(genome: Genome, base: Ints, rng: Generator) -> Ints:
    return genome.supplier_choices[base, rng.integers(genome.supplier_counts[base])]
