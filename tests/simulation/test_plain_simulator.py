"""The reference itself, against the cases with known answers."""

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_failures, random_plans, random_study
from helpers.places import CASES
from helpers.plain_simulator import plain_figures, plain_tallies

from sparefront.model.figures import FIGURES
from sparefront.model.investment import investment
from sparefront.tables.failures import read_failures
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans


@pytest.mark.parametrize("case", ["one-site", "two-echelons", "three-echelons-a", "three-echelons-b", "resources"])
def test_replays_give_the_known_figures(case):
    folder = CASES / f"replay-{case}"
    study = load_study(folder)
    names, plans = read_plans(study, folder / "plans.csv")
    figures = plain_figures(study, plans, read_failures(study, folder / "failures.csv"))
    expected = pl.read_csv(folder / "expected.csv")
    order = [names.index(name) for name in expected["plan"]]
    for name in FIGURES:
        np.testing.assert_allclose(figures[name][order], expected[name].cast(pl.Float64), atol=1e-6, err_msg=name)


@pytest.mark.parametrize("axis", ["part", "family", "base", "equipment"])
def test_breakdowns_add_up(axis):
    for seed in range(10):
        study = random_study(seed)
        plans, failures = random_plans(study, seed, 2), random_failures(study, seed)
        whole = plain_tallies(study, plans, failures)
        if axis in ("base", "equipment"):
            whole[0] = 0
        split = plain_tallies(study, plans, failures, by=("scenario", axis))
        np.testing.assert_allclose(split.sum(axis=3).mean(axis=2), whole)


def test_the_model_buys_what_the_reference_buys():
    for seed in range(100):
        study = random_study(seed, resources=2)
        plans = random_plans(study, seed)
        expected = plain_figures(study, plans, random_failures(study, seed, 1, 1))["investment"]
        np.testing.assert_allclose(investment(study, plans), expected, err_msg=f"seed {seed}")
