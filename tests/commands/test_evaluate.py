"""`sparefront evaluate` on the cases whose answers are known."""

import io

import numpy as np
import polars as pl
import pytest
from helpers.places import CASES
from helpers.running import sparefront

import sparefront as package


def printed(case, *options):
    done = sparefront("evaluate", case, "--plans", case / "plans.csv", *options)
    assert "Window: " in done.stderr and "Device: cpu" in done.stderr
    return pl.read_csv(io.StringIO(done.stdout))


@pytest.mark.parametrize("name", ["one-site", "two-echelons", "three-echelons-a", "three-echelons-b", "resources"])
def test_replays_give_the_exact_figures(name):
    case = CASES / f"replay-{name}"
    found, expected = printed(case, "--failures", case / "failures.csv"), pl.read_csv(case / "expected.csv")
    assert found.columns[: expected.width] == expected.columns and found["plan"].equals(expected["plan"])
    np.testing.assert_allclose(found[expected.columns[1:]], expected.drop("plan"), rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", ["five-bases", "batch-reorder"])
def test_textbook_backorders_are_met_within_three_percent(name):
    case = CASES / name
    both = pl.read_csv(case / "expected.csv").join(printed(case), on="plan", how="left")
    backorders = both["downtime"] / package.load_study(case).settings.horizon_days
    np.testing.assert_allclose(backorders, both["backorders"], rtol=0.03)


def test_python_takes_frames_and_overrides():
    case = CASES / "replay-one-site"
    plans, failures = (pl.read_csv(case / name, infer_schema=False) for name in ("plans.csv", "failures.csv"))
    found = package.evaluate(case, plans, failures, overrides={"capital_charge": 2})
    expected = pl.read_csv(case / "expected.csv")
    tallies = expected.select(pl.sum_horizontal("holding", "shipping", "repair", "replacement")).to_series()
    np.testing.assert_allclose(found["cost"], tallies + 2 * expected["investment"], rtol=0, atol=1e-6)


def test_a_failure_log_and_validation_exclude_each_other():
    case = CASES / "replay-one-site"
    options = ["--plans", case / "plans.csv", "--failures", case / "failures.csv", "--validation"]
    done = sparefront("evaluate", case, *options, status=2)
    assert "not both" in done.stderr and not done.stdout
