"""Fronts and hypervolumes, against the definition and areas worked out on paper."""

import numpy as np
import polars as pl
import pytest

from sparefront.analysis.hypervolume import convergence, hypervolume_table
from sparefront.search.dominance import front_of


def run_fronts(*rows):
    schema = {"method": pl.String, "run": pl.Int64, "cost": pl.Float64, "downtime": pl.Float64}
    return pl.DataFrame(rows, schema=schema, orient="row")


def test_the_front_follows_the_definition():
    rng = np.random.default_rng(0)
    for size in [0, 1, *rng.integers(2, 40, 100)]:
        cost, downtime, units = rng.integers(6, size=(3, size))
        best = {}
        for plan, point in enumerate(zip(cost, downtime, strict=True)):
            if not any(
                c <= point[0] and d <= point[1] and (c, d) != point for c, d in zip(cost, downtime, strict=True)
            ):
                best[point] = min(best.get(point, (np.inf, 0)), (units[plan], plan))
        assert front_of(cost * 1.0, downtime * 1.0, units).tolist() == [best[point][1] for point in sorted(best)]


def test_rounding_is_no_difference():
    assert front_of(np.array([0.3, 0.1 + 0.2]), np.array([0.1 + 0.2, 0.3]), np.array([5, 4])).tolist() == [1]
    assert front_of(np.array([0.3, 0.1 + 0.2]), np.array([2.0, 1.0]), np.array([0, 0])).tolist() == [1]


def test_a_cent_in_a_billion_is_a_difference():
    assert front_of(np.array([1e9, 1e9 + 0.01]), np.array([1e-9, 0]), np.array([0, 0])).tolist() == [0, 1]


def test_hypervolumes_of_two_runs():
    # The reference point is (8, 6). Merged, (1, 3), (2, 2) and (3, 0) dominate 1 x 3 + 1 x 4 + 5 x 6 = 37.
    table = hypervolume_table(
        run_fronts(("paper", 2, 2, 2), ("paper", 2, 3, 0), ("paper", 1, 1, 3), ("paper", 1, 4, 1), ("other", 1, 50, 9))
    )
    assert table.rows() == [
        ("other", 1, 50, 50, 9, 9, 450, 0),
        ("paper", 1, 1, 4, 1, 3, 29, pytest.approx(100 * 8 / 37)),
        ("paper", 2, 2, 3, 0, 2, 34, pytest.approx(100 * 3 / 37)),
    ]


@pytest.mark.parametrize(
    ("points", "differences"),
    [([(2, 0), (4, 0)], [0, 100 / 3]), ([(0, 2), (0, 4)], [0, 100 / 3]), ([(0, 0), (0, 0)], [0, 0])],
)
def test_an_objective_that_is_zero_leaves_the_comparison_to_the_other(points, differences):
    table = hypervolume_table(run_fronts(*(("paper", run, *point) for run, point in enumerate(points, 1))))
    assert table["difference_percent"].to_list() == pytest.approx(differences)
    assert table["hypervolume"].min() > 0


def test_runs_that_differ_by_rounding_do_not_differ():
    table = hypervolume_table(run_fronts(("paper", 1, 0.3, 0.7), ("paper", 2, 0.1 + 0.2, 0.7)))
    assert table["difference_percent"].to_list() == [0, 0]


def test_convergence_is_on_the_scale_of_the_final_fronts():
    final = run_fronts(("paper", 1, 2, 2))
    history = run_fronts(("paper", 1, 2, 2), ("paper", 1, 3, 2), ("paper", 1, 1, 9), ("paper", 1, 5, 1))
    history = history.with_columns(generation=pl.Series([20, 10, 10, 0]))
    assert convergence(history, final).rows() == [
        ("paper", 1, 0, 0, 100),
        ("paper", 1, 10, 2, 50),
        ("paper", 1, 20, 4, 0),
    ]
    assert convergence(history.clear(), final).columns[2:] == ["generation", "hypervolume", "difference_percent"]
