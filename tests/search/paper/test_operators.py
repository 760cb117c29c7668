"""The paper's operators and NSGA-II's selection, without any simulation."""

import itertools

import numpy as np
import pytest
from helpers.brute_force import all_plans, assert_in_search_space
from helpers.generated import random_study, study_of
from helpers.searching import flat_study
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from sparefront.search.paper.genome import Genome
from sparefront.search.paper.operators import Crossover, mutate, random_genes
from sparefront.search.paper.selection import crowding, fitness, fittest_first, tournament


def tree_genome(edges, **settings):
    """Three echelons, four bases that each choose between two hubs, and spares that may take levels 1 to 3."""
    spares = sorted({child for _, child in edges})
    bases, hubs = ["B1", "B2", "B3", "B4"], ["H1", "H2"]
    study = study_of(
        settings,
        parts=[{"part": part, "failures_per_year": 3 * (part in spares)} for part in {*itertools.chain(*edges)}],
        structure=[{"parent": parent, "child": child} for parent, child in edges],
        repairs=[{"part": part, "echelon": echelon, "days": 1} for part in spares for echelon in (1, 2, 3)],
        sites=[{"site": s, "echelon": e} for e, sites in enumerate([bases, hubs, ["T"]], 1) for s in sites],
        lanes=[
            {"site": site, "supplier": supplier, "days": 1}
            for site, supplier in [*itertools.product(bases, hubs), *itertools.product(hubs, "T")]
        ],
    )
    return Genome(study)


TREE = ["AB", "BC", "BD", "AE"]


@pytest.mark.parametrize(("stock_by", "genes"), [("echelon", 7 * 5 + 4), ("site", (2 * 7 + 1) * 5 + 4)])
def test_number_of_genes(stock_by, genes):
    assert tree_genome(TREE, stock_by=stock_by).length == genes


def test_every_operator_yields_valid_plans():
    for seed in range(80):
        rates = {"mutation_rate": 0.8, "gene_mutation_rate": [0.2, 1][seed % 2]}
        genome = Genome(random_study(seed, paper=rates, lots=seed % 5 == 0, money=seed % 3 == 0))
        rng = np.random.default_rng(seed)
        first, second = random_genes(genome, 12, rng), random_genes(genome, 12, rng)
        children = Crossover(genome)(first, second, rng)
        genes = np.concatenate([first, children, mutate(genome, children, rng)])
        assert_in_search_space(genome.study, genome.plans(genes))
        assert genome.expressed(genes)[1].tolist() == genome.plans(genes).units.tolist()


def test_random_plans_and_mutation_each_reach_the_whole_space():
    settings = {"stock_by": "echelon", "min_stock": 1, "stock_confidence": 0.001}
    genome = tree_genome(["AB", "BC"], **settings, paper={"mutation_rate": 1, "gene_mutation_rate": 0.5})
    space, rng = len(all_plans(genome.study)), np.random.default_rng(0)
    assert space == 6 * 16
    genes = random_genes(genome, 3000, rng)
    assert len(genome.plans(genes).distinct()[0]) == space
    genes[:] = genes[0]
    for _ in range(6):
        genes = mutate(genome, genes, rng)
    assert len(genome.plans(genes).distinct()[0]) == space


def test_random_plans_reach_every_order_policy_that_keeps_the_least_order():
    part = {"failures_per_year": 1, "lead_days": 9, "unit_price": 50, "min_order": 3}
    repairs = [{"part": "P0000", "echelon": 1, "days": 2}]
    genome = Genome(flat_study([part], {"stock_confidence": 0.8}, repairs=repairs))
    plans = genome.plans(random_genes(genome, 2000, np.random.default_rng(0)))
    assert_in_search_space(genome.study, plans)
    # Targets run to 2 + 3. Repaired, it has 1 + 2 + ... + 6 policies; discarded, 1 + 2 + 3 + 4 from target 2 on.
    assert len(plans.distinct()[0]) == 21 + 10


def test_random_stock_is_uniform_in_the_target_and_then_in_the_reorder_point():
    genome = tree_genome(["AB"], stock_confidence=0.6, warmup_days=0)  # Poisson(3) is at most 3 with chance 0.647
    target, reorder, _, _ = genome.sections(random_genes(genome, 5000, np.random.default_rng(0)))
    pairs, counts = np.unique([target[:, 1].ravel(), reorder[:, 1].ravel()], axis=1, return_counts=True)
    assert pairs.T.tolist() == [[0, -1], [1, 0], [2, 0], [2, 1], [3, 0], [3, 1], [3, 2]]
    assert counts / counts.sum() == pytest.approx([1 / 4, 1 / 4, 1 / 8, 1 / 8, 1 / 12, 1 / 12, 1 / 12], abs=0.01)


def parents(genome, first_levels, second_levels, count=400):
    """The first has targets 1 and hub 4 throughout, the second targets 2 and hub 5."""
    pair = np.zeros((2, count, genome.length), genome.dtype)
    for number, levels in enumerate([first_levels, second_levels]):
        for section, values in zip(
            genome.sections(pair[number]), [number + 1, number, levels, 4 + number], strict=True
        ):
            section[:] = values
    return pair


def test_crossover_passes_on_each_parts_stock_whole_and_each_supplier_alone():
    genome = tree_genome(TREE)
    target, reorder, _, supplier = genome.sections(Crossover(genome)(*parents(genome, 1, 1), np.random.default_rng(0)))
    assert (target == target[..., :1]).all() and (reorder == target - 1).all()
    from_first = {tuple(row) for row in target[..., 0] == 1}
    assert from_first == {row for row in itertools.product([False, True], repeat=5) if 1 < sum(row) < 5}
    assert len(np.unique(supplier, axis=0)) == 2**4


def test_crossover_takes_the_pivots_branch_from_the_parent_with_the_higher_level():
    genome = tree_genome(TREE)
    pair = parents(genome, [1, 2, 2, 2, 1], [1, 1, 3, 1, 3])
    level = genome.sections(Crossover(genome)(*pair, np.random.default_rng(0))).level
    by_pivot = {
        "A": (1, 2, 2, 2, 1),
        "B": (1, 2, 2, 2, 3),
        "C": (1, 2, 3, 2, 1),
        "D": (1, 1, 3, 2, 3),
        "E": (1, 2, 2, 2, 3),
    }
    assert set(map(tuple, level.tolist())) == set(by_pivot.values())


def test_each_equipment_has_its_own_pivot():
    genome = tree_genome(["AB", "CD"])
    level = genome.sections(Crossover(genome)(*parents(genome, 1, [1, 3, 1, 2]), np.random.default_rng(0))).level
    assert set(map(tuple, level[:, [1, 3]].tolist())) == {(1, 1), (1, 2), (3, 1), (3, 2)}


def test_mutation_follows_its_two_rates():
    genome = tree_genome(TREE, paper={"mutation_rate": 0.3, "gene_mutation_rate": 0.8})
    genes = parents(genome, 1, 1, 20_000)[0]
    moved = genome.sections(mutate(genome, genes, np.random.default_rng(0))).supplier != 4
    chance = 0.8 / 2  # half of the draws give the hub that it had
    assert moved.mean() == pytest.approx(0.3 * chance, abs=0.005)
    assert moved.any(axis=1).mean() == pytest.approx(0.3 * (1 - (1 - chance) ** 4), abs=0.01)


def test_levels_mutate_in_random_order():
    genome = tree_genome(["AB", "BC"], paper={"mutation_rate": 1, "gene_mutation_rate": 1})
    level = genome.sections(mutate(genome, parents(genome, 1, 1, 20_000)[0], np.random.default_rng(0))).level
    # B reaches 3 only if C goes first, then draws 3, and then B draws 3.
    assert (level[:, 1] == 3).mean() == pytest.approx(1 / 2 / 3 / 3, abs=0.005)


def test_ranks_agree_with_pymoo():
    rng = np.random.default_rng(0)
    for size, values in itertools.product([1, 2, 3, 20, 200], [2, 8, 10**6]):
        objectives = rng.integers(values, size=(size, 2)) / 7
        expected = NonDominatedSorting().do(objectives, return_rank=True)[1]
        assert fitness(objectives, np.zeros(size, int))[0].tolist() == expected.tolist()


def test_crowding_agrees_with_pymoo():
    objectives = np.random.default_rng(0).random((200, 2))
    rank, distance = fitness(objectives, np.zeros(200, int))
    for front in (rank == number for number in range(rank.max() + 1)):
        expected = 2 * calc_crowding_distance(objectives[front]) if front.sum() > 2 else np.inf  # pymoo takes the mean
        np.testing.assert_allclose(distance[front], expected)


def test_the_example_in_the_papers_annex():
    points = np.array([(2, 1), (2, 6), (3, 2), (4, 5), (1, 2)], float)
    assert fitness(points, np.zeros(5, int))[0].tolist() == [0, 1, 1, 2, 0]
    assert crowding(points, np.zeros(5, int))[2] == pytest.approx(2 / 3 + 1 / 5)


def test_order_of_fitness():
    points = np.array([(9, 9), (0.1 + 0.2, 8), (0.3, 8), (5, 1), (1, 7), (4, 2)])
    order = fittest_first(points, np.array([0, 1, 2, 0, 0, 0]), np.random.default_rng(0)).tolist()
    assert sorted(order[:2]) == [1, 3]  # the ends; plan 2 equals plan 1 but has more units
    assert order[2:] == [5, 4, 2, 0]


def test_tournaments_favour_the_fitter():
    wins = np.bincount(tournament(4, 40_000, np.random.default_rng(0))) / 40_000
    assert wins == pytest.approx(np.array([7, 5, 3, 1]) / 16, abs=0.01)
