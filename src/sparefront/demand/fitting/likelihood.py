"""Likelihoods of counts, and the search for the constants that make a history most probable."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, gammaln

from sparefront.model.units import Ints, Reals

_MOST_PARTS = 5000  # more would settle the constants no better, and take longer


def sample_of(parts: Ints) -> Ints:
    """Some of these parts, evenly spaced, on which to fit constants."""
    return parts[:: -(-len(parts) // _MOST_PARTS) or 1]


def negative_binomial(count: Reals, mean: Reals, shape: Reals) -> Reals:
    """log P(count) + log(count!), where the count is Poisson, and its mean is gamma with this mean and shape a.

    P(n) = G(n + a) / (G(a) n!) x (a / (a + mean))^a x (mean / (a + mean))^n, with G the gamma function.
    """
    return gammaln(count + shape) - gammaln(shape) - shape * np.log1p(mean / shape) - count * np.log1p(shape / mean)


def beta_binomial(count: Reals, mean: Reals, periods: Reals, shape: Reals) -> Reals:
    """log P(count) - log C(periods, count), where each period has one failure or none, with a Beta(a, b) chance.

    P(n) = C(periods, n) B(n + a, periods - n + b) / B(a, b), with a the shape and a / (a + b) = mean / periods.
    With many periods it is the negative binomial.
    """
    other = shape * (periods / mean - 1)
    return betaln(count + shape, periods - count + other) - betaln(shape, other)


def most_probable(log_likelihood: Callable[[Reals], float], usual: Reals, doubt: Reals, size: int) -> Reals:
    """[constant] the mode of the posterior, if each one's log has a normal prior with mean log(usual) and sd `doubt`.

    So a small history leaves the constants near their usual values, and a large one decides them.
    `size`, about the number of terms in the likelihood, only scales the search's first step.
    """
    start, scale = log_likelihood(usual), max(size / 100, 1)

    def loss(deviations: Reals) -> float:
        return float((deviations**2).sum() / 2 + start - log_likelihood(usual * np.exp(doubt * deviations))) / scale

    options = {"eps": 1e-5, "ftol": 1e-4, "maxiter": 30}
    found = minimize(loss, np.zeros(len(usual)), method="L-BFGS-B", bounds=[(-6, 6)] * len(usual), options=options)
    return usual * np.exp(doubt * found.x)
