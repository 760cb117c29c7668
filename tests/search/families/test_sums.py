"""Sums of Pareto fronts, against brute force."""

import itertools

import numpy as np
import pytest

from sparefront.search.families.combining import LADDER, best_on_each_rung
from sparefront.search.families.sums import add_fronts, best_at_prices, convex_hull


def random_front(rng, points):
    steps = rng.integers(1, 7, (points, 2)).cumsum(axis=0)
    return np.column_stack([steps[:, 0], steps[::-1, 1]]).astype(float)


def undominated(points):
    front = []
    for cost, downtime in sorted(points):
        if not front or downtime < front[-1][1]:
            front.append((cost, downtime))
    return np.array(front)


def assert_sums_of_choices(fronts, figures, choice):
    assert figures == pytest.approx(sum(front[own] for front, own in zip(fronts, choice.T, strict=True)))


@pytest.mark.parametrize("seed", range(12))
def test_added_fronts_equal_brute_force(seed):
    """Whole numbers this small are too far apart for any to be thinned out."""
    rng = np.random.default_rng(seed)
    fronts = [random_front(rng, rng.integers(1, 6)) for _ in range(1 + seed % 5)]
    figures, choice = add_fronts(fronts)
    assert figures.tolist() == undominated(tuple(sum(points)) for points in itertools.product(*fronts)).tolist()
    assert_sums_of_choices(fronts, figures, choice)


def test_many_added_fronts_are_near_the_best_at_every_price():
    rng = np.random.default_rng(0)
    fronts = [random_front(rng, rng.integers(1, 9)) * rng.lognormal(size=2) for _ in range(150)]
    figures, choice = add_fronts(fronts)
    assert_sums_of_choices(fronts, figures, choice)
    for price in np.geomspace(1e-3, 1e3, 25):
        best = sum((front @ [1, price]).min() for front in fronts)
        assert (figures @ [1, price]).min() == pytest.approx(best, rel=0.005)


def test_coarse_hulls_give_each_part_few_policies_and_lose_little():
    rng, units = np.random.default_rng(0), np.arange(150)
    scales = rng.lognormal(0, [2, 1], (400, 2))
    fronts = [np.column_stack([units, 0.93**units]) * scale for scale in scales]
    figures, choice = add_fronts(fronts, 4, tolerance=0.05 / len(fronts))
    assert_sums_of_choices(fronts, figures, choice)
    assert np.mean([len(set(own)) for own in choice.T]) < 25
    best = best_at_prices(fronts, np.geomspace(1e-2, 1e8, 1000))[0]
    useful = figures[figures[:, 1] > 0.005 * figures[0, 1]]
    assert (useful[:, 1] / np.interp(useful[:, 0], *best.T)).max() < 1.015


def test_the_convex_hull_has_the_points_that_are_best_at_some_price():
    front = np.array([[0, 20], [1, 19], [2, 17], [3, 8], [5, 7], [6, 2], [20, 0]], float)
    assert convex_hull(front).tolist() == [0, 3, 5, 6]


def test_a_large_fleet_takes_the_best_plan_at_fixed_prices_whatever_another_family_does():
    rng, units = np.random.default_rng(0), np.arange(25)
    fronts = [np.column_stack([rng.lognormal(6, 1.5) * units, rng.lognormal(3) * 0.5**units]) for _ in range(250)]

    def front_of_sums(fronts):
        figures, choice = best_at_prices(fronts, LADDER)
        kept = best_on_each_rung(figures, 1)
        return figures[kept], choice[kept]

    figures, choice = front_of_sums(fronts)
    assert 100 < len(figures) <= 400
    assert not choice[0].any()
    for price in (100, 1e4, 1e6):
        least = sum((front @ [1, price]).min() for front in fronts)
        assert (figures @ [1, price]).min() == pytest.approx(least, rel=1e-9)
    others = front_of_sums([fronts[0] * [1.5, 1], *fronts[1:]])[1][:, 1:]
    assert len({row.tobytes() for row in others} - {row.tobytes() for row in choice[:, 1:]}) <= 2
    assert best_on_each_rung(best_at_prices(fronts[:1], LADDER)[0], 1) is None
