import numpy as np
import pytest
from scipy.stats import gamma, kstest

from sparefront.simulation.events.random_times import random_hours

pytestmark = pytest.mark.filterwarnings("ignore:overflow")  # of the hash, as it is meant to


def drawn(mean, cv):
    return np.array([random_hours(np.uint64(key), 3, mean, cv) for key in range(10_000)])


@pytest.mark.parametrize("cv", [0.1, 0.5, 1, 1.5])
def test_times_are_gamma(cv):
    assert kstest(drawn(10**6, cv), gamma(1 / cv**2, scale=10**6 * cv**2).cdf).pvalue > 0.01


def test_rounding_keeps_the_mean_of_a_short_time():
    assert drawn(1, 1.0).mean() == pytest.approx(1, abs=0.03)
