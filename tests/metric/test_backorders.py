"""Expected backorders of single units, against the textbook and against sums over SciPy's distributions."""

import numpy as np
import pytest
from scipy.stats import nbinom, poisson

from sparefront.metric.backorders import StockChoice, backorders_at, best_stock
from sparefront.metric.loss_functions import batch_backorders, closed_form_backorders

COUNTS = np.arange(2000)
PIPELINES = [(0.02, 0), (1.5, 0), (1.5, 0.9), (8, 20), (40, 0), (300, 0), (300, 450)]  # mean, and variance less mean


def chances(mean, overdispersion, counts=COUNTS):
    if not overdispersion:
        return poisson.pmf(counts, mean)
    return nbinom.pmf(counts, mean**2 / overdispersion, mean / (mean + overdispersion))


def moment(mean, overdispersion, stock, power=1):
    return np.maximum(COUNTS - stock[:, None], 0) ** power @ chances(mean, overdispersion)


def best(mean, overdispersion, price, least, most):
    one = np.ones((1, 1))
    choice = StockChoice(one, price * one, 0 * one, least * one, most * one)
    stock, backorders = best_stock(mean * one, overdispersion * one, choice)
    return stock.item(), backorders.expected.item()


def test_sherbrookes_two_items():
    """The example of his chapter 2 has pipelines of 1 and 4."""
    expected = backorders_at(np.array([[1.0], [4.0]]), np.zeros(1), np.arange(6.0)).expected
    assert expected[0] == pytest.approx([1, 0.368, 0.104, 0.023, 0.004, 0.001], abs=5e-4)
    assert expected[1] == pytest.approx([4, 3.018, 2.110, 1.348, 0.781, 0.410], abs=5e-4)


@pytest.mark.parametrize("formula", [backorders_at, closed_form_backorders])
@pytest.mark.parametrize(("mean", "overdispersion"), PIPELINES)
def test_backorders_follow_the_distribution_of_the_pipeline(formula, mean, overdispersion):
    stock = np.arange(int(mean + 4 * np.sqrt(mean + overdispersion)) + 2)
    found = formula(np.full(len(stock), float(mean)), np.full(len(stock), float(overdispersion)), stock.astype(float))
    first, second = (moment(mean, overdispersion, stock, power) for power in (1, 2))
    close = {"rel": 1e-4, "abs": 1e-5}
    assert found.expected == pytest.approx(first, **close)
    assert found.overdispersion + found.expected == pytest.approx(second - first**2, 1e-4, 1e-3)
    assert found.stockout == pytest.approx((stock[:, None] <= COUNTS) @ chances(mean, overdispersion), **close)
    assert found.last_unit == pytest.approx(np.append(0, chances(mean, overdispersion))[stock], **close)


@pytest.mark.parametrize(("mean", "overdispersion"), PIPELINES)
@pytest.mark.parametrize(("price", "least", "most"), [(0.5, 0, 500), (3, 0, 500), (900, 0, 500), (3, 2, 4)])
def test_marginal_analysis_finds_the_cheapest_stock(mean, overdispersion, price, least, most):
    stock = np.arange(least, most + 1)
    cheapest = stock[(stock + price * moment(mean, overdispersion, stock)).argmin()]
    assert best(mean, overdispersion, price, least, most)[0] == cheapest


def test_a_huge_pipeline_is_stocked_to_its_critical_fractile():
    """The last unit that pays has P(X >= s) > 1 / price. Unit by unit, this would take 100,000 steps."""
    mean, overdispersion, counts = 40_000, 20_000**2, np.arange(500_000)
    stock, expected = best(mean, overdispersion, 50, 0, 10**9)
    assert stock == nbinom.isf(1 / 50, mean**2 / overdispersion, mean / (mean + overdispersion))
    assert expected == pytest.approx(np.maximum(counts - stock, 0) @ chances(mean, overdispersion, counts))
    assert backorders_at(np.array(3.0), np.array(0.0), np.array(1e9)).expected == 0


@pytest.mark.parametrize(("mean", "overdispersion"), PIPELINES)
@pytest.mark.parametrize(("share", "quantity"), [(0, 2), (0, 400), (0.8, 7), (1.1, 60)])
def test_an_order_quantity_averages_over_the_inventory_positions(mean, overdispersion, share, quantity):
    reorder = int(share * mean) - 1
    positions = np.arange(reorder + 1, reorder + quantity + 1)
    first, second = (moment(mean, overdispersion, positions, power) for power in (1, 2))
    found, position = batch_backorders(*(np.array([float(own)]) for own in (mean, overdispersion, reorder, quantity)))
    assert found.expected == pytest.approx(first.mean(), 1e-4)
    assert found.overdispersion + found.expected == pytest.approx(second.mean() - first.mean() ** 2, 1e-3)
    assert found.stockout == pytest.approx(
        ((positions[:, None] <= COUNTS) @ chances(mean, overdispersion)).mean(), 1e-4
    )
    assert position == pytest.approx(positions @ first / first.sum(), 1e-3, 1e-3)
