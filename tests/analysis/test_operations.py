"""What the operations did, against queueing theory and against the figures of the same plans."""

import numpy as np
import polars as pl
import pytest
from helpers.operating import BASE, fleet_of, plan_of

from sparefront.analysis.operations import operations_tables
from sparefront.analysis.surge import surge_tables
from sparefront.analysis.validation import figures_frame
from sparefront.tables.checks.operations import overload_warning

pytestmark = pytest.mark.slow


def bench(days):
    part = {"failures_per_year": 36.5, "days": days, "shop": "bench"}
    shops = [{"shop": "bench", "site": BASE, "capacity": 1}]
    return fleet_of(100, {"P": part}, shops=shops, horizon_days=3650, warmup_days=365, validation_scenarios=400)


def test_a_shops_load_and_queue_are_those_of_the_m_d_1_queue():
    study = bench(6)
    tables = operations_tables(study, ["a"], plan_of(study, {}))
    shop, off = (tables[name].row(0, named=True) for name in ("shops", "policies"))
    queue = 0.6**2 / (2 * (1 - 0.6))
    expected = {"load": 0.6, "utilisation": 0.6, "repairs": 365, "queue": queue, "wait_days": queue / 0.1}
    assert {name: shop[name] for name in expected} == pytest.approx(expected, rel=0.03) and shop["keeps_up"]
    assert tables.keys() == {"shops", "policies"} and off["policy"] == "shops"
    assert (off["downtime"], off["downtime_change"]) == pytest.approx((0.6 * 3650, -queue * 3650), rel=0.03)
    assert 0 < off["downtime_margin"] < 0.05 * queue * 3650


def test_a_shop_that_cannot_keep_up_is_warned_of():
    assert overload_warning(bench(10), ["a"], plan_of(bench(10), {})) == ""
    warning = overload_warning(bench(12), ["a"], plan_of(bench(12), {"P": 500}))
    assert '"bench" at "base" cannot keep up' in warning and "120%" in warning


def test_loans_and_cannibalisations_add_up_to_the_figures():
    part = {"failures_per_year": 40, "days": 20, "cannibalise": True, "cannibalise_cost": 5}
    loans = [{"site": "A", "lender": "B", "days": 1}, {"site": "B", "lender": "A", "days": 1, "keep": 9}]
    study = fleet_of(6, {"P": part, "Q": part}, "AB", loans=loans, validation_scenarios=50)
    plan = plan_of(study, {"P": 1})
    tables, figures = operations_tables(study, ["a"], plan), figures_frame(study, ["a"], plan, "validation")
    assert tables["loans_by_lane"]["loans"].to_list() == pytest.approx([figures["loans"][0], 0])
    moves = tables["cannibalisations_by_part"]
    assert (moves["cannibalisations"].sum(), moves["cost"].sum()) == pytest.approx(
        figures["cannibalisations", "repair"].row(0)
    )
    off = tables["policies"].filter(pl.col("policy") != "finite fleet")
    assert (off["downtime_change"] > off["downtime_margin"]).all() and len(off) == 2
    np.testing.assert_allclose(off["downtime"] - off["downtime_change"], figures["downtime"][0])


@pytest.mark.parametrize("simulator", ["auto", "events"])
def test_machines_down_follow_the_surge(simulator):
    """Without stock, the machines down are the failures of the last 20 days."""
    tempo = [{"from_day": 100, "to_day": 163, "factor": 3}]
    parts = {"P": {"failures_per_year": 73, "lead_days": 20}}
    study = fleet_of(50, parts, tempo=tempo, validation_scenarios=3000, simulator=simulator)
    surge = surge_tables(study, ["a"], plan_of(study, {}, "discard"))["surge"]
    assert (
        surge["from_day"][0] == 0 and surge["from_day"][1:].equals(surge["to_day"][:-1]) and surge["to_day"][-1] == 365
    )
    days = np.linspace(surge["from_day"], surge["to_day"], 201)
    expected = np.interp(days, [100, 120, 163, 183], [4, 12, 12, 4]).mean(axis=0)
    np.testing.assert_allclose(surge["machines_down"], expected, rtol=0.04)
    np.testing.assert_allclose(surge["availability"], 1 - surge["machines_down"] / 50)
    np.testing.assert_allclose(surge["tempo"], np.where((days[0] >= 100) & (days[0] < 163), 3, 1))
