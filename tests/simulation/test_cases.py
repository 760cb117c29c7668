"""`sparefront.evaluate` on the cases of lots and money whose answers are known."""

import numpy as np
import polars as pl
import pytest
from helpers.places import CASES

import sparefront

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["lots-one-site", "lots-three-echelons", "money", "life-cycle"])
def test_replays(name):
    case = CASES / f"replay-{name}"
    found, expected = (
        sparefront.evaluate(case, case / "plans.csv", case / "failures.csv"),
        pl.read_csv(case / "expected.csv"),
    )
    assert found.columns[: expected.width] == expected.columns and found["plan"].equals(expected["plan"])
    for figure in expected.columns[1:]:
        np.testing.assert_allclose(found[figure], expected[figure].cast(pl.Float64), atol=1e-6, err_msg=figure)


@pytest.mark.parametrize("name", ["lots", "uncertain-rate", "no-fault", "large-orders"])
def test_values_from_queueing_theory(name):
    case = CASES / f"exact-{name}"
    study, expected = sparefront.load_study(case), pl.read_csv(case / "expected.csv")
    found = sparefront.evaluate(study, case / "plans.csv").with_columns(
        machines_down=pl.col("down_days") / study.horizon_days
    )
    assert found["plan"].equals(expected["plan"])
    for figure in expected.columns[1:]:
        np.testing.assert_allclose(found[figure], expected[figure], rtol=0.03, err_msg=figure)
