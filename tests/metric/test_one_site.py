"""The exact formulas for one site, against textbook cases, sums written out, and a queue simulated unit by unit."""

import numpy as np
import pytest
from scipy.stats import nbinom, poisson

from sparefront.metric.one_site import Demand, Stream, at_positions, removals_an_order, shelf_curves
from sparefront.model.lots import lots_of

SETTLED = 10_000, 10_365  # a window long after the pipelines have filled


def geometric(mean):
    none = np.zeros(0, int)
    return lots_of(np.array([float(mean)]), none, none, none, np.zeros(0))


def histogram(*bins):
    least, most, chance = map(np.array, zip(*bins, strict=True))
    return lots_of(np.ones(1), np.zeros(len(bins), int), least, most, chance)


def failing(yearly, days, lots=None, rate_cv=0):
    return Demand([Stream(yearly / 365, days, True)], rate_cv, lots or geometric(1), 0)


def waiting(demand, stock, window=SETTLED):
    curves = shelf_curves(demand, max(stock), window)
    return np.interp(stock, curves.position, curves.waiting)


@pytest.mark.parametrize(
    ("demand", "stock", "expected"),
    [
        (failing(12, 73, geometric(5)), [0, 5, 15, 30], [2.4, 1.5805, 0.5917, 0.10485]),
        (failing(20, 73, rate_cv=0.5), [0, 3, 6], [4, 1.5938, 0.47656]),
        (
            Demand([Stream(24 / 365, 40, True), Stream(16 / 365, 6, False)], 0, geometric(1), 0),
            [0, 2, 4],
            [2.8932, 1.1642, 0.28294],
        ),
    ],
    ids=["exact-lots", "exact-uncertain-rate", "exact-no-fault"],
)
def test_the_machines_down_of_the_cases(demand, stock, expected):
    assert waiting(demand, stock) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("mean", "cv"), [(1e-5, 0), (0.3, 2), (7, 0), (40, 0.3), (9000, 0)])
def test_single_units_wait_as_the_expected_backorders_say(mean, cv):
    pipeline = nbinom(1 / cv**2, 1 / (1 + cv**2 * mean)) if cv else poisson(mean)
    stock, count = np.unique(pipeline.isf([0.9, 0.5, 0.01, 1e-5]).astype(int)), np.arange(12_000)
    expected = np.maximum(count - stock[:, None], 0) @ pipeline.pmf(count)
    curves = shelf_curves(failing(mean, 365, rate_cv=cv), stock.max(), SETTLED)
    assert curves.waiting[stock] == pytest.approx(expected, rel=1e-3)
    assert curves.backorders[stock] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("lot", [7, 50_000])
def test_lots_of_one_size_wait_like_single_units_with_the_whole_lots_in_stock(lot):
    whole, count = np.arange(9), np.arange(100)
    expected = np.maximum(count - whole[:, None], 0) @ poisson.pmf(count, 3)
    demand = failing(3, 365, histogram((lot, lot, 1)))
    assert waiting(demand, whole * lot + lot // 2) == pytest.approx(expected, rel=1e-3)


def test_pipelines_start_empty():
    # Without stock, 0.1 t removals wait on day t up to 100, and 10 from then on: 7.5 on average over 200 days.
    assert waiting(failing(36.5, 100), [0], window=(0, 200)) == pytest.approx([7.5])


def test_units_that_overtake_serve_the_oldest_removal():
    rng, count, stock = np.random.default_rng(0), 200_000, np.array([0, 3, 8, 15])
    day, lot = rng.exponential(10, count).cumsum(), rng.geometric(1 / 4, count)
    back = np.sort(np.repeat(day + np.where(rng.random(count) < 0.7, 8, 60), lot))
    last_unit = lot.cumsum() - 1 - stock[:, None]
    expected = (np.maximum(back[last_unit.clip(0)] - day, 0) * (last_unit >= 0)).sum(axis=1) / day[-1]
    demand = Demand([Stream(0.07, 8, True), Stream(0.03, 60, True)], 0, geometric(4), 0)
    assert waiting(demand, stock) == pytest.approx(expected, rel=0.02)


def test_large_orders_as_in_the_case():
    demand, target, reorder = failing(100, 30), np.array([140, 44]), np.array([-1, 4])
    curves, removals = shelf_curves(demand, 140, SETTLED), removals_an_order(demand, target - reorder)
    assert 50 * 100 / removals == pytest.approx([35.461, 125], rel=1e-4)
    machines_down = at_positions(curves.position, curves.waiting, target, reorder, removals)
    assert machines_down == pytest.approx([0.29785, 0.27081], rel=1e-4)


def test_the_lots_that_make_up_an_order():
    quantity = np.array([1, 10, 11, 30, 95])
    assert removals_an_order(failing(1, 1, histogram((10, 10, 1))), quantity) == pytest.approx([1, 1, 2, 3, 10], 1e-5)
    # Each unit after the first starts a new geometric lot with chance 1 / mean.
    for mean, tolerance in (4, 1e-5), (300, 0.02):
        expected = 1 + (100 * quantity - 1) / mean
        assert removals_an_order(failing(1, 1, geometric(mean)), 100 * quantity) == pytest.approx(expected, tolerance)
