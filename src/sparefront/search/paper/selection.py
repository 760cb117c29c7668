"""Which plans are fitter, as in NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import moocore
import numpy as np
from numpy.random import Generator

from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import places


def fitness(objectives: Reals, units: Ints) -> tuple[Ints, Reals]:
    """Each plan's rank, 0 on the Pareto front, and its crowding distance, for objectives [plan, 2].

    Of plans with equal objectives, the one with the fewest units stands for the point. The others have distance 0.
    """
    cost, downtime = places(objectives[:, 0]), places(objectives[:, 1])
    rank = moocore.pareto_rank(np.column_stack([cost, downtime]).astype(float))
    point = cost * len(cost) + downtime
    order = np.lexsort((units, point))
    stands = order[np.diff(point[order], prepend=-1) > 0]
    distance = np.zeros(len(rank))
    distance[stands] = crowding(objectives[stands], rank[stands])
    return rank, distance


def crowding(objectives: Reals, rank: Ints) -> Reals:
    """[plan] the crowding distance, for objectives [plan, 2] and ranks [plan] (Deb et al. 2002, section III-B).

        distance = sum over the objectives f of (f(next) - f(previous)) / (greatest f - least f)

    Neighbours and extremes are those among the plans of the same rank, in the order of f. At the ends it is infinite.
    """
    sizes = np.bincount(rank)
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    distance = np.zeros(len(rank))
    for values in objectives.T:
        order = np.lexsort((values, rank))
        ascending = values[order]
        span = np.repeat(ascending[last] - ascending[first], sizes)
        gap = np.zeros(len(rank))
        np.divide(ascending[2:] - ascending[:-2], span[1:-1], out=gap[1:-1], where=span[1:-1] > 0)
        gap[first] = gap[last] = np.inf
        distance[order] += gap
    return distance


def tournament(plans: int, winners: int, rng: Generator) -> Ints:
    """The fitter of two random plans, so many times over. The plans must be in order of fitness, fittest first."""
    return rng.integers(plans, size=(2, winners)).min(axis=0)


def fittest_first(objectives: Reals, units: Ints, rng: Generator) -> Ints:
    """The plans by rank, then by greater crowding distance, then at random."""
    rank, distance = fitness(objectives, units)
    return np.lexsort((rng.random(len(rank)), -distance, rank))
