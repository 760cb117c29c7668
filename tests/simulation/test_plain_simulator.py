"""The reference itself, against the cases with known answers."""

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_failures, random_plans, random_study
from helpers.places import CASES
from helpers.plain_simulator import plain_figures, plain_tallies

from sparefront.model.investment import outlay
from sparefront.tables.failures import read_failures
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans


@pytest.mark.parametrize("folder", sorted(CASES.glob("replay-*")), ids=lambda folder: folder.name)
def test_replays_give_the_known_figures(folder):
    study = load_study(folder)
    names, plans = read_plans(study, folder / "plans.csv")
    figures = plain_figures(study, plans, read_failures(study, folder / "failures.csv"))
    expected = pl.read_csv(folder / "expected.csv")
    order = [names.index(name) for name in expected["plan"]]
    for name in expected.columns[1:]:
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
        study = random_study(seed, resources=2, money=seed % 2)
        plans = random_plans(study, seed)
        expected = plain_figures(study, plans, random_failures(study, seed, 1, 1))
        for name, ours in outlay(study, plans)._asdict().items():
            np.testing.assert_allclose(ours, expected[name], err_msg=f"{name}, seed {seed}")
