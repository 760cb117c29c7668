"""Each policy against values from queueing theory: the cases, and the same models with other parameters."""

import numpy as np
import polars as pl
import pytest
from helpers.markov import Part, columns_of, mean_machines_down
from helpers.operating import BASE, fleet_of, machines_down
from helpers.places import CASES
from scipy.stats import poisson

import sparefront

pytestmark = pytest.mark.slow

LONG = {"horizon_days": 3650, "warmup_days": 730, "scenarios": 600}


def backorders(mean, stock):
    """E[max(X - stock, 0)] for X ~ Poisson(mean)."""
    return mean * poisson.sf(stock - 1, mean) - stock * poisson.sf(stock, mean)


@pytest.mark.parametrize("name", ["surge", "machine-repair", "queue", "redundancy", "cannibalise", "loans"])
def test_the_cases(name):
    case = CASES / f"exact-{name}"
    study, expected = sparefront.load_study(case), pl.read_csv(case / "expected.csv")
    found = sparefront.evaluate(study, case / "plans.csv")
    assert found["plan"].equals(expected["plan"]) and (study.operations is None) == (name == "surge")
    np.testing.assert_allclose(found["down_days"] / study.horizon_days, expected["machines_down"], rtol=0.03)


@pytest.mark.parametrize("simulator", ["auto", "events"])
@pytest.mark.parametrize("stock", [0, 3])
def test_overlapping_surges_that_start_in_the_warm_up(simulator, stock):
    """The pipeline at day t is Poisson, with the failures expected over the lead time before t."""
    tempo = [{"from_day": -10, "to_day": 50, "factor": 2}, {"from_day": 30, "to_day": 70, "factor": 0.25}]
    settings = {"horizon_days": 100, "warmup_days": 30, "scenarios": 20_000, "simulator": simulator}
    study = fleet_of(50, {"P": {"failures_per_year": 36.5, "lead_days": 25}}, tempo=tempo, **settings)
    so_far = np.cumsum(np.repeat([0, 0.1, 0.2, 0.05, 0.025, 0.1], [1, 20, 40, 20, 20, 30]))  # by day, from day -30
    days, now = np.arange(-30, 101), np.arange(0.05, 100, 0.1)
    pipeline = np.interp(now, days, so_far) - np.interp(now - 25, days, so_far)
    assert machines_down(study, {"P": stock}, "discard") == pytest.approx(backorders(pipeline, stock).mean(), rel=0.03)


@pytest.mark.parametrize(("count", "benches", "stock"), [(5, 1, 0), (12, 3, 1), (40, 4, 3)])
def test_the_machine_repair_model(count, benches, stock):
    part, shops = Part(60, 8, benches=benches), [{"shop": "S", "site": BASE, "capacity": benches}]
    study = fleet_of(count, {"P": columns_of(part, shop="S")}, shops=shops, finite_fleet=True, **LONG)
    assert machines_down(study, {"P": stock}) == pytest.approx(mean_machines_down(count, [part], [stock]), rel=0.03)


@pytest.mark.parametrize(("load", "cv"), [(0.5, 0.5), (0.6, 2), (0.8, 0), (0.7, 1)])
def test_a_queue_by_the_formula_of_pollaczek_and_khinchine(load, cv):
    part = {"failures_per_year": load * 365 / 2, "days": 2, "days_cv": cv, "shop": "S"}
    study = fleet_of(100, {"P": part}, shops=[{"shop": "S", "site": BASE, "capacity": 1}], **LONG)
    assert machines_down(study, {}) == pytest.approx(load + load**2 * (1 + cv**2) / (2 * (1 - load)), rel=0.03)


@pytest.mark.parametrize("stock", [(0, 0), (1, 0), (0, 2)])
def test_redundancy(stock):
    parts = [Part(50, 30, 2, 1), Part(80, 25, 4, 2)]
    study = fleet_of(1, dict(zip("PQ", map(columns_of, parts), strict=True)), **LONG | {"scenarios": 2000})
    expected = mean_machines_down(1, parts, stock)
    assert machines_down(study, dict(zip("PQ", stock, strict=True))) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("stock", [(0, 0, 0), (2, 1, 0)])
def test_cannibalisation(stock):
    parts = [Part(70, 20), Part(100, 35), Part(150, 30)]
    study = fleet_of(
        5, {name: columns_of(own, cannibalise=True) for name, own in zip("PQR", parts, strict=True)}, **LONG
    )
    expected = mean_machines_down(5, parts, stock)
    assert machines_down(study, dict(zip("PQR", stock, strict=True))) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("bases", "stock", "cv"), [("AB", 2, 0), ("ABCD", 1, 0.7)])
def test_loans_that_take_no_time_pool_the_stock(bases, stock, cv):
    """By Palm's theorem the pipeline is Poisson however the repair's time varies."""
    loans = [{"site": site, "lender": lender, "days": 0} for site in bases for lender in bases if site != lender]
    study = fleet_of(50, {"P": {"failures_per_year": 73, "days": 20, "days_cv": cv}}, bases, loans=loans, **LONG)
    assert machines_down(study, {"P": stock}) == pytest.approx(backorders(4, len(bases) * stock), rel=0.03)


@pytest.mark.parametrize("stock", [0, 3])
def test_random_lead_times_and_trips_keep_their_means(stock):
    part = {"failures_per_year": 36.5, "lead_days": 20, "lead_cv": 1.5}
    lanes = [{"site": BASE, "supplier": "depot", "days": 10, "days_cv": 0.4}]
    study = fleet_of(50, {"P": part}, lanes=lanes, **LONG)
    assert machines_down(study, {"P": stock}, "discard") == pytest.approx(backorders(3, stock), rel=0.03)


@pytest.mark.parametrize("hours", [1, 2.5, 30])
def test_a_swap_is_real_time_down_in_a_finite_fleet(hours):
    """With stock enough, a machine is up for 100 hours and then down for the swap, over and over."""
    part = {"mtbf_hours": 100, "days": 1, "swap_hours": hours}
    study = fleet_of(3, {"P": part}, finite_fleet=True, scenarios=200, warmup_days=30)
    assert machines_down(study, {"P": 20}) == pytest.approx(3 * hours / (100 + hours), rel=0.03)


def test_criticality_is_the_chance_that_a_hole_stops_the_machine():
    """One position: it is up for 20 days and empty for 10, and 40% of those holes stop the machine."""
    part = {"mtbf_hours": 480, "days": 10, "criticality": 0.4}
    study = fleet_of(1, {"P": part}, finite_fleet=True, **LONG)
    assert machines_down(study, {}) == pytest.approx(0.4 * 10 / 30, rel=0.03)
