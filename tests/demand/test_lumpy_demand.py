"""Lots, uncertain rates, sound removals and their stock bounds, against textbook distributions."""

import numpy as np
import pytest
from helpers.generated import study_of
from scipy import stats

from sparefront.demand.bounds import stock_bounds, top_bounds
from sparefront.demand.sampling import draw_failures


def one_part(lots=(), inner=None, **columns):
    """Over one year, without warm-up. Part 1 is the one described, and part 2 lies inside it."""
    parts = [{"part": "E"}, {"part": "P", "lead_days": 9} | columns, {"part": "Q", "lead_days": 9} | (inner or {})]
    bins = [{"part": "P", "least": least, "most": most, "chance": chance} for least, most, chance in lots]
    structure = [{"parent": "E", "child": "P"}, {"parent": "P", "child": "Q"}]
    return study_of({"warmup_days": 0}, parts=parts, structure=structure, estimated_lots=bins)


def test_an_uncertain_rate_gives_negative_binomial_counts():
    counts = np.bincount(draw_failures(one_part(failures_per_year=6, rate_cv=0.5), "search", 40_000).scenario)
    assert counts.mean() == pytest.approx(6, rel=0.01)
    assert counts.var() == pytest.approx(6 + (0.5 * 6) ** 2, rel=0.04)


def test_stated_lots_are_geometric_and_leave_the_times_alone():
    plain, lumpy = (draw_failures(one_part(failures_per_year=300, units_per_failure=n), "search") for n in (1, 4))
    assert plain.units is None and np.array_equal(plain.hour, lumpy.hour)
    shares = np.bincount(lumpy.units)[1:5] / len(lumpy)
    np.testing.assert_allclose(shares, stats.geom.pmf([1, 2, 3, 4], 1 / 4), atol=0.008)


def test_estimated_lots_follow_their_histogram():
    study = one_part([(1, 1, 0.5), (10, 13, 0.5)], failures_per_year=300)
    expected = np.array([0, 0.5, *[0] * 8, *[0.125] * 4])
    units = draw_failures(study, "search").units
    np.testing.assert_allclose(np.bincount(units) / len(units), expected, atol=0.008)
    np.testing.assert_allclose(study.lots.chances(1, 14), expected, atol=1e-12)
    assert study.lots.mean_square[1] == pytest.approx(expected @ np.arange(14) ** 2)
    assert study.lots.chances(1, 6, step=4) @ np.arange(6) * 4 == pytest.approx(6.25) == study.lots.mean[1]


def test_sound_removals_are_their_share_of_all_that_take_the_part_off():
    study = one_part(inner={"failures_per_year": 200, "units_per_failure": 3}, no_fault_share=0.2, failures_per_year=40)
    failures = draw_failures(study, "search")
    assert failures.no_fault.mean() == pytest.approx(0.2, abs=0.008)
    assert set(failures.units[failures.no_fault]) == set(study.paths.part[failures.path[failures.no_fault]]) == {1}


@pytest.mark.parametrize(("rate", "cv"), [(0.01, 1), (6, 0.5), (300, 0.1), (2, 3)])
def test_an_uncertain_rate_s_bound_also_for_the_assembly_around_it(rate, cv):
    study = one_part(inner={"failures_per_year": rate, "rate_cv": cv})
    assert list(stock_bounds(study)[1:]) == [stats.nbinom.ppf(0.999, cv**-2, 1 / (1 + cv**2 * rate))] * 2


@pytest.mark.parametrize(("rate", "mean", "tolerance"), [(0.01, 3, 0), (12, 5, 0), (40, 60, 0), (3, 50_000, 1e-3)])
def test_the_bound_of_geometric_lots(rate, mean, tolerance):
    """The sum of k geometric lots is at most n when n trials have k successes or more."""
    study, lots = one_part(failures_per_year=rate, units_per_failure=mean), np.arange(200)
    bound = stock_bounds(study)[1]

    def chance(units):
        return stats.poisson.pmf(lots, rate) @ stats.binom.sf(lots - 1, int(units), 1 / mean)

    assert chance(bound * (1 - tolerance) - 1) < 0.999 <= chance(bound * (1 + tolerance))


def test_an_inner_part_s_lots_do_not_raise_its_assembly_s_bound():
    study = one_part(inner={"failures_per_year": 5, "units_per_failure": 30})
    assert stock_bounds(study)[1] == stats.poisson.ppf(0.999, 5)


def test_the_top_has_room_for_a_large_order():
    least, costly = (
        one_part(failures_per_year=4, min_order=500),
        one_part(failures_per_year=100, order_cost=50, unit_price=2),
    )
    assert top_bounds(least)[1] == stats.poisson.ppf(0.999, 4) + 500
    assert top_bounds(costly)[1] - stock_bounds(costly)[1] >= np.sqrt(50 * 100 / 2)
