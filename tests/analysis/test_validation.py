"""Figures with their 95% intervals."""

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans, random_study, study_of
from helpers.plain_simulator import plain_figures, plain_tallies
from scipy import stats

from sparefront.analysis import validation
from sparefront.analysis.validation import figures_frame, validate
from sparefront.demand.sampling import draw_failures
from sparefront.model.figures import FIGURES
from sparefront.model.plans import Plans

pytestmark = pytest.mark.slow

# One spare on the shelf of one site.
ONE_SPARE = Plans(np.array([[[0], [1]]]), np.array([[[-1], [0]]]), np.array([[1, 1]]), np.array([[-1]]))


def one_part(failures_per_year, machines=4, **settings):
    return study_of(
        {"horizon_days": 73, "warmup_days": 10} | settings,
        parts=[
            {"part": "E", "downtime_cost": 3},
            {"part": "P", "failures_per_year": failures_per_year, "unit_price": 500, "holding_cost": 2},
        ],
        structure=[{"parent": "E", "child": "P"}],
        repairs=[{"part": "P", "echelon": 1, "days": 10, "cost": 70}],
        fleet=[{"equipment": "E", "site": "base", "count": machines}],
    )


def test_intervals_cover_the_true_value_about_95_times_in_100():
    # By Palm's theorem the units in repair are Poisson with mean 1. So one spare leaves 1/e backorders, and is on
    # the shelf 1/e of the time.
    days = 73 / np.e
    true = {"down_days": days, "downtime": 3 * days, "holding": 2 * days, "repair": 7.3 * 70}
    true |= {"cost": 2 * days + 7.3 * 70 + 500, "availability": 1 - 1 / np.e / 4, "fill_rate": 1 / np.e}
    studies = (one_part(36.5, seed=seed, validation_scenarios=150) for seed in range(400))
    frame = pl.concat(validate(study, ["plan"], ONE_SPARE) for study in studies)
    for name, value in true.items():
        covered = ((frame[f"{name}_low"] <= value) & (value <= frame[f"{name}_high"])).mean()
        assert 0.917 < covered < 0.983, name  # three standard errors of a share among 400


@pytest.mark.parametrize("seed", range(4))
def test_figures_and_intervals_agree_with_the_plain_simulator(seed, monkeypatch):
    monkeypatch.setattr(validation, "_CELLS_AT_ONCE", 13)
    study = random_study(seed, failure_scale=0.3)
    plans, names = random_plans(study, seed, 5), list("abcde")
    means = [(purpose, figures_frame(study, names, plans, purpose)) for purpose in ("search", "validation")]
    for purpose, frame in (*means, ("validation", validate(study, names, plans))):
        failures = draw_failures(study, purpose)
        expected = plain_figures(study, plans, failures)
        assert frame.columns[: len(FIGURES) + 1] == ["plan", *FIGURES]
        assert frame["availability"].null_count() == (0 if study.fleet_size else 5)
        for name in FIGURES:
            np.testing.assert_allclose(frame[name], expected[name], atol=1e-9)
    running = plain_tallies(study, plans, failures, by=["scenario"])[:4].sum(axis=0)
    margin = stats.t.ppf(0.975, failures.scenarios - 1) * stats.sem(running, axis=1)
    np.testing.assert_allclose(frame["cost_high"], expected["cost"] + margin)


def test_intervals_stay_within_what_is_possible():
    studies = (one_part(10, machines=0.05, seed=seed, validation_scenarios=2) for seed in range(20))
    frame = pl.concat(validate(study, ["plan"], ONE_SPARE) for study in studies)
    assert (frame["downtime_low"].min(), frame["cost_low"].min()) == (0, 500)
    assert (frame["availability_low"].min(), frame["availability_high"].max()) == (0, 1)
    assert set(frame["investment_low"]) == set(frame["investment_high"]) == {500}
    for name in FIGURES:
        assert frame[f"{name}_low"].null_count() == frame[name].null_count()
        assert ((frame[f"{name}_low"] <= frame[name]) & (frame[name] <= frame[f"{name}_high"])).all()
