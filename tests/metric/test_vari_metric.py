"""A plan's figures by the formulas, against cases with known answers and against simulation."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from helpers.depot_and_bases import depot_and_bases, only_network, plans_of
from helpers.generated import random_plans, random_study
from helpers.places import CASES
from scipy.stats import poisson

from sparefront.demand.sampling import draw_failures
from sparefront.metric.vari_metric import Metric
from sparefront.model.investment import drawdown, stock_purchase, total_targets
from sparefront.model.lots import lots_of
from sparefront.model.units import DISCARD
from sparefront.simulation.choice import evaluator_for
from sparefront.tables.loading import load_study
from sparefront.tables.plans import read_plans

REPAIRS = [
    {"part": "L", "echelon": 1, "days": 5, "cost": 20, "success": 0.5, "test_days": 1, "test_cost": 3},
    {"part": "L", "echelon": 2, "days": 20, "cost": 30, "success": 0.9},
    {"part": "S", "echelon": 2, "days": 15, "cost": 10, "success": 0.7},
]


def case(name):
    """Its study, its plans' figures and what is expected of them."""
    study = load_study(CASES / name)
    names, plans = read_plans(study, CASES / name / "plans.csv")
    cost, downtime = (figure.sum(axis=1) for figure in Metric(study, plans.supplier[0]).figures(plans))
    found = pl.DataFrame({"plan": names, "cost": cost, "down": downtime / study.horizon_days})
    return found.join(pl.read_csv(CASES / name / "expected.csv"), on="plan")


def with_heavy_tail(study):
    """L's lots are lognormal, with the median 200 and a factor of 4 for a standard deviation."""
    z = np.linspace(-3, 3, 25)
    ends = np.round(200 * 4**z).astype(int)
    chance = np.exp(-(((z[1:] + z[:-1]) / 2) ** 2) / 2)
    return replace(study, lots=lots_of(np.ones(len(study.parts)), np.ones(24, int), ends[:-1] + 1, ends[1:], chance))


def test_sherbrookes_five_bases():
    """VARI-METRIC is exact if the bases hold nothing, and otherwise close. The study rounds his times to hours."""
    found = case("five-bases")
    down = dict(found.select("plan", "down").rows())
    for name, _, own, expected in found.rows():
        assert own == pytest.approx(expected, rel=1e-3 if "base0" in name else 0.01)
    hours = 0.2 * 100 + 0.8 * (100 + 153 + 100)  # a repair at the base, or one at the depot and both trips
    assert down["depot0-base0"] == pytest.approx(101.616 * hours / 8760)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("lots", None), ("uncertain-rate", None), ("no-fault", "repair"), ("large-orders", "ordering")],
)
def test_exact_cases(name, cost):
    found = case(f"exact-{name}")
    assert found["down"].to_numpy() == pytest.approx(found["machines_down"].to_numpy(), rel=2e-4)
    if cost:
        assert found["cost"].to_numpy() == pytest.approx(found[cost].to_numpy(), rel=2e-4)


def test_lots_of_a_million_wait_as_their_closed_form_says():
    """Geometric lots of mean m: s units cover a Poisson number of demands, of mean s / m."""
    study = depot_and_bases({"failures_per_year": 18.25, "units_per_failure": 1e6}, bases=0)
    stock, n = np.array([0, 1, 3, 8]) * 10**6, np.arange(60)
    found = Metric(study, only_network(study)).figures(plans_of(study, [DISCARD], stock[:, None, None])).downtime[:, 1]
    waiting = [poisson.pmf(n, 2) @ np.maximum(n[:, None] - n, 0) @ poisson.pmf(n, own / 1e6) for own in stock]
    assert found / 365 == pytest.approx(waiting, rel=0.01)


# LRU, SRU, the LRU's targets at a base and at the depot, the SRU's likewise, and the order quantity
SIMULATED = {
    "lots": ({"units_per_failure": 6}, {}, [(3, 10), (12, 25), (25, 30)], (0, 1), 1),
    "lots inside": ({}, {"units_per_failure": 6}, [(0, 1), (1, 3), (3, 4)], (5, 15), 1),
    "uncertain rates": ({"rate_cv": 0.7}, {"rate_cv": 0.5}, [(0, 1), (1, 3), (3, 5)], (1, 1), 1),
    "both": ({"units_per_failure": 3, "rate_cv": 0.6}, {"rate_cv": 1}, [(2, 4), (6, 10), (12, 15)], (1, 2), 1),
    "orders of lots": ({"units_per_failure": 4, "order_cost": 300}, {}, [(2, 29), (8, 35), (15, 45)], (1, 1), 30),
    "money": (
        {"no_fault_share": 0.3, "swap_hours": 9, "criticality": 0.6, "owned": 9, "order_cost": 80, "holding_cost": 0.2},
        {"owned": 30},
        [(0, 4), (1, 5), (2, 9)],
        (1, 2),
        5,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SIMULATED)
def test_the_formulas_are_near_the_simulator_on_a_network_with_repairs_and_indentures(name):
    lru, sru, stocks, inner, quantity = SIMULATED[name]
    fleet = [{"equipment": "E", "site": f"B{n}", "count": 1 + n, "downtime_cost": 3 - 2 * n} for n in range(2)]
    study = depot_and_bases(
        {"failures_per_year": 25} | lru, {"failures_per_year": 15} | sru, repairs=REPAIRS, fleet=fleet
    )
    target = [[[base, base, depot], [inner[0], *inner]] for base, depot in stocks]
    plans = plans_of(study, [1, 2], target, np.array([quantity, 1]))
    simulated = evaluator_for(
        study, draw_failures(study, "validation", 16_000 if study.rate_cv.any() else 2000)
    ).figures(plans)
    cost, downtime = (figure.sum(axis=1) for figure in Metric(study, only_network(study)).figures(plans))
    assert cost == pytest.approx(simulated["cost"], rel=0.02)
    assert downtime[:2] == pytest.approx(simulated["downtime"][:2], rel=0.15)
    # Two moments fix a tail only roughly, and the last plan leaves under 1% of the waiting. Simulation corrects that.
    assert downtime[2] == pytest.approx(simulated["downtime"][2], rel=0.35)


@pytest.mark.slow
def test_the_formulas_are_near_the_simulator_with_a_heavy_tail():
    study = with_heavy_tail(depot_and_bases({"failures_per_year": 12}))
    stocks = [(0, 0), (300, 600), (1500, 0), (0, 4000), (1500, 2500), (4000, 4000), (7000, 9000)]
    plans = plans_of(study, [DISCARD], [[[base, base, depot]] for base, depot in stocks])
    simulated = evaluator_for(study, draw_failures(study, "validation", 10_000)).figures(plans)
    downtime = Metric(study, only_network(study)).figures(plans).downtime.sum(axis=1)
    assert downtime == pytest.approx(simulated["downtime"], rel=0.3)


@pytest.mark.parametrize("seed", range(8))
def test_the_capital_cost_is_the_models(seed):
    study = random_study(seed, lots=True, money=True, capital_charge=0.3)
    plan = random_plans(study, seed, count=1)
    metric = Metric(study, plan.supplier[0])
    indentures, policy = metric.of_plan(plan)
    saved = drawdown(study, total_targets(study, plan)[0], indentures.pipelines.scrapped_units * study.unit_price)
    expected = study.capital_charge * (stock_purchase(study, plan)[0] - saved)
    assert metric.terms.capital_cost(indentures.pipelines, policy.total) == pytest.approx(expected)


def test_a_bases_down_days_by_hand():
    """With nothing at the depot, each base waits 46 days for each of its 7.3 failures a year: a pipeline of 0.92."""
    lru = {"failures_per_year": 14.6, "criticality": 0.5, "swap_hours": 12}
    study = depot_and_bases(
        lru, fleet=[{"equipment": "E", "site": f"B{n}", "count": 1, "downtime_cost": 9} for n in (0, 1)]
    )
    plan, stock = plans_of(study, [DISCARD], [[[0, 0, 0]]]), np.array([[[0, 0], [0, 1]]])
    waiting = np.array([0.92, 0.92 - 1 + np.exp(-0.92)])
    found = Metric(study, only_network(study)).base_down_days(plan, stock)
    assert found[0] == pytest.approx(np.array([[0, 0], 0.5 * (365 * waiting + 7.3 / 2)]), rel=1e-5)
