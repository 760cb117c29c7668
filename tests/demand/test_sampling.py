"""Rates, Poisson failures, stock bounds and the warm-up, against arithmetic."""

import numpy as np
import pytest
from helpers.generated import study_of
from helpers.plain_simulator import failure_lists, parts_on
from scipy import stats

from sparefront.demand.bounds import stock_bounds
from sparefront.demand.sampling import draw_failures


def fleet_study(parts=None, shares=(), more_edges=(), **settings):
    """E has two L and one S, and L has three S. Base X flies 2 x 100 hours a year, and base Y 3 x 200."""
    parts = {"E": {}, "L": {"mtbf_hours": 400}, "S": {"failures_per_year": 14}} | (parts or {})
    edges = [("E", "L", 2), ("E", "S", 1), ("L", "S", 3), *more_edges]
    lanes = [("X", "H", 2, None), ("Y", "H", 1, None), ("Y", "T", 6, None), ("H", "T", 5, None), ("X", "H", 4, "S")]
    return study_of(
        {"warmup_days": 0} | settings,
        parts=[{"part": part, "lead_days": 20} | row for part, row in parts.items()],
        structure=[dict(zip(("parent", "child", "quantity"), edge, strict=True)) for edge in edges],
        sites=[{"site": site, "echelon": echelon} for site, echelon in zip("XYHT", (1, 1, 2, 3), strict=True)],
        lanes=[dict(zip(("site", "supplier", "days", "part"), lane, strict=True)) for lane in lanes],
        fleet=[
            {"equipment": "E", "site": site, "count": count, "hours_per_year": hours}
            for site, count, hours in [("X", 2, 100), ("Y", 3, 200)]
        ],
        repairs=[{"part": "L", "echelon": 3, "days": 22}, {"part": "S", "echelon": 1, "days": 3}],
        shares=[{"part": "S", "site": site, "share": share} for site, share in shares],
    )


def name(study, parts):
    return "".join(study.parts[part] for part in parts)


def rates(study):
    return {name(study, parts_on(study, path)): pytest.approx(row) for path, row in enumerate(study.rate.tolist())}


def log_of(study, part, purpose="search"):
    return [
        (scenario, failure.hour, failure.base, name(study, failure.path), failure.damage[: len(failure.path) - 1])
        for scenario, log in enumerate(failure_lists(study, draw_failures(study, purpose)))
        for failure in log
        if study.parts[failure.path[-1]] == part
    ]


def test_rates_follow_use():
    # L: 2 x 200 / 400 and 2 x 600 / 400. S: 14 split 1 to 3 between the bases, and 1 to 6 between the paths.
    assert rates(fleet_study()) == {"E": [0, 0], "EL": [1, 3], "ES": [0.5, 1.5], "ELS": [3, 9]}
    assert rates(fleet_study(failure_scale=2)) == {"E": [0, 0], "EL": [2, 6], "ES": [1, 3], "ELS": [6, 18]}


def test_shares_split_among_bases_first():
    found = rates(fleet_study(shares=[("X", 0.75), ("Y", 0.25)]))
    assert found == {"E": [0, 0], "EL": [1, 3], "ES": [1.5, 0.5], "ELS": [9, 3]}


def test_childrens_rates_are_taken_off_an_inclusive_rate():
    study = fleet_study({"L": {"failures_per_year": 20}}, rates_include_children=True)
    assert rates(study) == {"E": [0, 0], "EL": [2, 6], "ES": [0.5, 1.5], "ELS": [3, 9]}  # 12 of the 20 are S's


@pytest.mark.parametrize(("lead_days", "warmup_days"), [(20, 60), (20.5, 90)])
def test_auto_warm_up(lead_days, warmup_days):
    # The longest repair is 22 days, and the longest trip, S's from X, is 4 + 5 days each way.
    study = fleet_study({"S": {"lead_days": lead_days}}, warmup_days="auto")
    assert study.warmup_hours == 24 * warmup_days


def test_failure_counts_follow_their_rates():
    study, scenarios = fleet_study(warmup_days=73, horizon_days=109.5), 4000  # half a year in all
    failures = draw_failures(study, "search", scenarios)
    counts = np.zeros((4, 2, scenarios), int)
    np.add.at(counts, (failures.path, failures.base, failures.scenario), 1)
    assert not counts[0].any()
    for sample, yearly in zip(counts[1:].reshape(6, -1), [1, 3, 0.5, 1.5, 3, 9], strict=True):
        assert sample.mean() == pytest.approx(yearly / 2, abs=4 * np.sqrt(yearly / 2 / scenarios))
        expected = scenarios * np.diff([0, *stats.poisson.cdf([0, 1], yearly / 2), 1])
        assert stats.chisquare(np.bincount(sample.clip(max=2)), expected).pvalue > 0.001
    assert np.abs(np.corrcoef(counts[1:].reshape(6, -1)) - np.eye(6)).max() < 4 / np.sqrt(scenarios)


@pytest.mark.parametrize(("whole_days", "step"), [(False, 1), (True, 24)])
def test_times_and_damage_are_uniform(whole_days, step):
    study = fleet_study(warmup_days=2, horizon_days=3, whole_days=whole_days, failure_scale=1000)
    failures = draw_failures(study, "search")
    hours, counts = np.unique(failures.hour, return_counts=True)
    assert hours.tolist() == list(range(0, 120, step))
    assert stats.chisquare(counts).pvalue > 0.001
    outer, inner = failures.damage[study.paths.depth[failures.path] == 2].T
    assert min(stats.kstest(damage, "uniform").pvalue for damage in (outer, inner)) > 0.001
    assert stats.pearsonr(outer, inner).pvalue > 0.001
    assert (np.diff(failures.scenario * 120 + failures.hour) >= 0).all()


def test_an_edit_to_one_part_leaves_the_others_failures_alone():
    before = fleet_study()
    faster = fleet_study({"L": {"mtbf_hours": 50}})
    one_more = fleet_study({"A": {"failures_per_year": 5}}, more_edges=[("S", "A", 1)])
    assert log_of(faster, "L") != log_of(before, "L") == log_of(one_more, "L")
    assert log_of(faster, "S") == log_of(before, "S") == log_of(one_more, "S")


def test_seeds_and_purposes_give_different_failures():
    study = fleet_study(validation_scenarios=100)
    logs = [log_of(study, "S"), log_of(study, "S", "validation"), log_of(fleet_study(seed=1), "S")]
    assert len({damage[0] for log in logs for *_, damage in log}) == sum(map(len, logs))


def test_bounds_count_the_failures_inside_a_part_over_warm_up_and_horizon():
    # Over an eighth of a year, L is removed (4 + 12) / 8 = 2 times: P(N <= 7) = 0.9989 and P(N <= 8) = 0.9998.
    # S is removed 1.75 times: P(N <= 6) = 0.9978 and P(N <= 7) = 0.9995.
    window = {"warmup_days": 15, "horizon_days": 30.625}
    assert stock_bounds(fleet_study(**window)).tolist() == [0, 8, 7]
    assert stock_bounds(fleet_study(**window, min_stock=8)).tolist() == [0, 8, 8]


@pytest.mark.parametrize("confidence", [1e-6, 0.3, 0.5, 0.9, 0.999, 1 - 1e-9])
def test_bounds_are_poisson_quantiles(confidence):
    means = [0, *np.geomspace(1e-9, 1e5, 300)]
    study = study_of(
        {"warmup_days": 0, "stock_confidence": confidence},
        parts=[{"part": "E"}] + [{"part": f"P{n:03}", "failures_per_year": mean} for n, mean in enumerate(means)],
        structure=[{"parent": "E", "child": f"P{n:03}"} for n in range(len(means))],
    )
    bound = stock_bounds(study)[1:]
    assert (stats.poisson.cdf(bound, means) >= confidence).all()
    assert (stats.poisson.cdf(bound - 1, means) < confidence).all()
