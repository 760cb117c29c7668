"""Backorders of a negative binomial pipeline in closed form, at a cost that does not grow with the stock.

The pipeline X has the mean m and the variance m (1 + d). All arrays of a call have one shape, and count units.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaln, gammainc

from sparefront.metric.moments import dispersion_of
from sparefront.model.units import Reals

_POISSON = 1e-6  # the dispersion up to which the Poisson's tail is taken, which is quicker


class Backorders(NamedTuple):
    """Of B = max(X - s, 0), for a pipeline X and the stock s."""

    expected: Reals  # EBO(s) = E[B]
    overdispersion: Reals  # Var[B] - E[B]
    stockout: Reals  # P(X >= s): the shelf is empty
    last_unit: Reals  # P(X = s - 1): one unit is left


def probability(mean: Reals, dispersion: Reals, count: Reals) -> Reals:
    """P(X = n) = C(a + n - 1, n) (1 + d)^-a (d / (1 + d))^n, with a = m / d (Sherbrooke 2004, chapter 4).

    The variance-to-mean ratio is 1 + d. This is `scipy.stats.nbinom.pmf(n, m / d, 1 / (1 + d))`.
    """
    shape, n = np.maximum(mean, 1e-300) / dispersion, np.maximum(count, 0)
    ways = -betaln(shape, n + 1) - np.log(shape + n)  # a difference of gammaln loses too many digits
    return np.exp(ways - shape * np.log1p(dispersion) + n * np.log(dispersion / (1 + dispersion))) * (count >= 0)


def factorial_moments(mean: Reals, dispersion: Reals, stock: Reals) -> Reals:
    """[4, ...] F0 = P(X >= s), F1 = E[B], F2 = E[B (B - 1)] and F3 = E[B (B - 1) (B - 2)], for s from -1.

    F1 and F2 / 2 are the first- and second-order loss functions. Summing (n + 1) P(n + 1) = (m + d n) P(n) / (1 + d)
    over n >= s gives, the second line for k >= 1,

        F1 = (m - s) P(X > s) + (m + d s) P(X = s)
        F(k + 1) = (m + d k - s - k) F(k) + k (m + d (s + k - 1)) F(k - 1)
    """
    above, is_poisson = np.ones(stock.shape), dispersion <= _POISSON
    own = is_poisson & (stock >= 0)
    above[own] = gammainc(stock[own] + 1, mean[own])
    own = ~is_poisson & (stock >= 0)
    above[own] = betainc(stock[own] + 1, mean[own] / dispersion[own], dispersion[own] / (1 + dispersion[own]))
    exactly = probability(mean, dispersion, stock)
    moments = [above + exactly, (mean - stock) * above + (mean + dispersion * stock) * exactly]
    for k in (1, 2):
        same, lower = mean + dispersion * k - stock - k, k * (mean + dispersion * (stock + k - 1))
        moments.append(same * moments[k] + lower * moments[k - 1])
    return np.array(moments).clip(0)


def closed_form_backorders(mean: Reals, overdispersion: Reals, stock: Reals) -> Backorders:
    """Under one-for-one ordering. Var[B] - E[B] = F2 - F1^2."""
    dispersion = dispersion_of(mean, overdispersion)
    stockout, first, second, _ = factorial_moments(mean, dispersion, stock)
    return Backorders(first, second - first**2, stockout.clip(0, 1), probability(mean, dispersion, stock - 1))


def batch_backorders(mean: Reals, overdispersion: Reals, reorder: Reals, quantity: Reals) -> tuple[Backorders, Reals]:
    """Under an (r, Q) policy; and the mean inventory position, weighted by its backorders.

    The position y is uniform on r + 1 ... r + Q and independent of X (Axsäter 2015, chapter 5), so each figure is the
    mean of its one-for-one value over those y. The sums telescope: F(k) summed over all y > s is F(k + 1) / (k + 1) at
    s. So EBO = (F2(r) - F2(r + Q)) / 2Q, and likewise the rest.
    """
    dispersion, target = dispersion_of(mean, overdispersion), reorder + quantity
    low, high = factorial_moments(mean, dispersion, reorder), factorial_moments(mean, dispersion, target)
    last_unit, stockout, twice_expected, thrice_second = ((low - high) / quantity).clip(0)
    expected = twice_expected / 2
    weighted = ((reorder + 1) * low[2] - (target + 1) * high[2]) / quantity / 2 + thrice_second / 6
    position = (weighted / np.maximum(expected, 1e-100)).clip(reorder + 1, target)
    return Backorders(expected, thrice_second / 3 - expected**2, stockout.clip(0, 1), last_unit), position
