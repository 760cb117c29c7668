"""The moments by which VARI-METRIC describes a pipeline, or a site's backorders.

They stand on the first axis of an array, and count demands: a lot counts once.

    MEAN            E[X]
    OVERDISPERSION  Var[X] - E[X], which is 0 for a Poisson count
    RATE_SD         Cov[X, G] / sd[G], where G is the gamma factor of an uncertain rate: the part of sd[X] due to G
    UNITS           the mean number of units that these demands are for

The last two are there only if the study has uncertain rates or lots.
"""

import numpy as np

from sparefront.model.units import Reals

MEAN, OVERDISPERSION, RATE_SD, UNITS = range(4)

Moments = Reals  # [moment, ...]


def thinned(moments: Moments, share: Reals) -> Moments:
    """The moments of Y, where each of X demands belongs to Y with the chance f, as a depot's backorders do to a base.

    E[Y] = f E[X] and Var[Y] = f (1 - f) E[X] + f^2 Var[X] (Graves 1985), so the overdispersion takes the factor f^2
    and the other moments f. `share` is f, and broadcasts against each moment.
    """
    result = moments * share
    result[OVERDISPERSION] = moments[OVERDISPERSION] * share**2
    return result


def added(one: Moments, other: Moments) -> Moments:
    """The moments of X + Y, for counts of one part that are independent but for its uncertain rate.

    Var[X + Y] = Var[X] + Var[Y] + 2 rate_sd[X] rate_sd[Y]. `other` may have more axes, right after the first.
    """
    one = np.expand_dims(one, tuple(range(1, 1 + other.ndim - one.ndim)))
    total = one + other
    if len(total) > RATE_SD:
        total[OVERDISPERSION] += 2 * one[RATE_SD] * other[RATE_SD]
    return total


def dispersion_of(mean: Reals, overdispersion: Reals) -> Reals:
    """d = Var[X] / E[X] - 1, the variance-to-mean ratio less 1. A trace above 0 stands for the Poisson."""
    return np.maximum(overdispersion / np.maximum(mean, 1e-300), 1e-7)
