"""The estimator's own backtest, and the formulas for one store that it rests on."""

import numpy as np
import pytest
from scipy.stats import geom, poisson

from sparefront.demand.fitting.calibration import Correction, Trial, calibrate
from sparefront.demand.fitting.one_store import promised, realised


def test_single_units_wait_as_poisson_backorders():
    stock = np.arange(64)
    waiting, filled = promised(np.array([2.5]), np.zeros(1), (stock >= 1)[None] * 1.0, np.ones(1, int))
    backorders = [poisson.expect(lambda n, s=s: np.maximum(n - s, 0), (2.5,)) for s in range(8)]
    assert waiting[0, :8] == pytest.approx(backorders, abs=1e-4)
    assert filled[0, :8] == pytest.approx(poisson.cdf(stock[:8] - 1, 2.5), abs=1e-4)


@pytest.mark.parametrize("step", [1, 4])
def test_the_formula_for_lots_and_uncertain_rates_agrees_with_a_replay(step):
    rng, parts, days, lead, stock = np.random.default_rng(0), 3000, 1000, 50, 60
    part = np.repeat(np.arange(parts), rng.poisson(rng.gamma(4, 10, parts)))
    day = rng.random(len(part)) * days
    day, units = day[np.lexsort((day, part))], rng.geometric(1 / 20, len(part))
    served, is_filled = realised(part, day, units, np.full(parts, stock), np.full(parts, lead))
    at_most = geom.cdf(step * np.arange(1024 // step), 1 / 20)[None]
    waiting, filled = (
        own[0, stock // step] for own in promised(np.array([2.0]), np.array([0.5]), at_most, np.array([step]))
    )
    assert (served - day)[day > lead].sum() / parts / (days - lead) == pytest.approx(waiting, rel=0.04)
    assert is_filled[day > lead].mean() == pytest.approx(filled, abs=0.01)


def test_a_demand_waits_for_its_last_unit():
    part, day, units = np.array([0, 0, 0, 1]), np.array([0.0, 4, 20, 1]), np.array([2, 2, 4, 1])
    served, is_filled = realised(part, day, units, np.array([3, 0]), np.array([10.0, 7]))
    assert served.tolist() == [0, 10, 30, 8] and is_filled.tolist() == [True, False, False, False]


@pytest.mark.parametrize(("true_mean", "least", "most"), [(4, 0.85, 1.2), (3, 0, 0.7), (5.5, 1.5, 5)])
def test_the_correction_follows_what_came_and_leaves_a_right_estimate_alone(true_mean, least, most):
    rng, parts, ends = np.random.default_rng(1), 600, np.arange(1, 61)
    part = np.repeat(np.arange(parts), rng.poisson(20, parts))
    day = rng.random(len(part)) * 1825
    chance = np.tile(geom.pmf(ends, 1 / 4), (parts, 1))
    demands = part, day[np.lexsort((day, part))], rng.geometric(1 / true_mean, len(part))
    rate, cv, price, lead = np.full(parts, 4.0), np.full(parts, 0.05), rng.lognormal(size=parts), np.full(parts, 60.0)
    correction = calibrate(Trial(rate, cv, ends, chance, price, lead, *demands, (365, 1825)))
    assert least < correction.of_lots(chance)[0, 10:].sum() / chance[0, 10:].sum() < most
    assert Correction().of_lots(chance) == pytest.approx(chance, abs=1e-7)
