"""Failures under a tempo, and the search's stock for them."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.operating import fleet_of
from helpers.searching import least_by_budget, method_front, poisson_backorders

from sparefront.demand.sampling import draw_failures


@pytest.mark.parametrize("whole_days", [False, True])
def test_rows_multiply_the_rates_of_their_own_base_and_days(whole_days):
    tempo = [{"from_day": -5, "to_day": 10, "factor": 2}, {"from_day": 5, "to_day": 15, "factor": 3, "site": "B"}]
    settings = {"warmup_days": 10, "horizon_days": 20, "whole_days": whole_days}
    study = fleet_of(1, {"P": {"failures_per_year": 730, "lead_days": 5}}, "AB", tempo=tempo, **settings)
    failures = draw_failures(study, "search", 2000)
    a_day = np.histogram2d(failures.base, failures.hour, [2, np.arange(7) * 120])[0] / 2000 / 5
    np.testing.assert_allclose(a_day, [[1, 2, 2, 2, 1, 1], [1, 2, 2, 6, 3, 1]], rtol=0.03)


def test_the_search_stocks_for_the_surge():
    """A part that comes quickly feels the whole surge, and one that takes long has it spread out."""
    rates, leads, prices = [40, 6, 15], [10, 150, 40], [3, 5, 2]
    parts = {
        name: {"failures_per_year": rate, "lead_days": lead, "unit_price": price}
        for name, rate, lead, price in zip("PQR", rates, leads, prices, strict=True)
    }
    study = fleet_of(50, parts, tempo=[{"from_day": 100, "to_day": 140, "factor": 5}])

    def machines_down(rate, lead):
        now = np.arange(0.5, 365)
        pipeline = rate / 365 * (lead + 4 * (now.clip(100, 140) - (now - lead).clip(100, 140)))
        return np.mean([poisson_backorders(mean, np.arange(60)) for mean in pipeline], axis=0)

    down = np.array([machines_down(*own) for own in zip(rates, leads, strict=True)])
    least = least_by_budget([price * np.arange(60) for price in prices], down, 110)

    def mean_loss(searched):
        """Of the plans found, each against the least that its own money could buy."""
        stock = method_front(searched).target[:, study.spares, 0]
        stock = stock[stock @ prices < len(least)]
        return (down[range(3), stock].sum(axis=1) / least[stock @ prices]).mean() - 1

    assert mean_loss(study) < 0.01 < 0.1 < mean_loss(replace(study, tempo=None))
