"""Waiting in one store that orders a unit for each one asked for: what the model promises, and what a history gave.

It is the yardstick by which the estimator tests itself. Whoever asks waits for the last unit of the lot.
"""

import numpy as np
from scipy import fft

from sparefront.model.units import Flags, Ints, Reals


def promised(pipeline: Reals, cv: Reals, at_most: Reals, step: Ints) -> tuple[Reals, Reals]:
    """[part, k] the mean number of demands waiting, and the fill rate, with a stock of S = k x step units.

    `pipeline` [part] is m = rate x lead time, in failures, and the rate is gamma with the shape a = 1 / cv^2.
    `at_most` [part, k] is P(J <= k x step) for the lot J, and f(z) is the generating function of J / step.

    A demand still waits u before its own order arrives if J + D(u) > S, where D(u) is the demand in the time u before
    it. Seen from a demand, D(u) has the generating function (1 + m u (1 - f) / a)^-(a + 1), with u in lead times. So
    the number waiting is m x the integral of P(J + D(u) > S) over 0 < u < 1, and the integral of the generating
    function is f (1 - (1 + m (1 - f) / a)^-a) / (m (1 - f)). The fill rate is P(J + D(1) <= S).
    """
    size = at_most.shape[1]
    damping = 1e-4 ** (np.arange(size) / size)  # keeps what lies beyond the grid from wrapping round
    rounded_up = np.diff(at_most, prepend=0)
    # The lots in D are split between the two nearest points, so that they keep their mean.
    moved = ((step - 1) / (2 * step))[:, None] * rounded_up
    split = rounded_up - moved
    split[:, :-1] += moved[:, 1:]
    own, other = fft.rfft(rounded_up * damping), 1 - fft.rfft(split * damping)
    shape = cv.clip(1e-3)[:, None] ** -2.0
    base = 1 + pipeline[:, None] / shape * other
    # The same as base ** -shape, in a third of the time.
    size_of, angle = np.exp(-shape * np.log(np.abs(base))), -shape * np.angle(base)
    power = size_of * (np.cos(angle) + 1j * np.sin(angle))
    served, filled = (fft.irfft(own * f, size) / damping for f in ((1 - power) / other, power / base))
    return (pipeline[:, None] - served.cumsum(axis=1)).clip(0), filled.cumsum(axis=1).clip(0, 1)


def realised(part: Ints, day: Reals, units: Ints, stock: Ints, lead_days: Reals) -> tuple[Reals, Flags]:
    """[demand] the day on which it got its last unit, and whether that was at once.

    Demands are sorted by part and day; `stock` and `lead_days` are [part], and the shelves start full. The n-th unit
    asked for is the one that was ordered for the (n - stock)-th.
    """
    asked = units.cumsum()
    wanted = asked - stock[part]
    first = np.searchsorted(part, part)
    arrival = day[np.searchsorted(asked, wanted)] + lead_days[part]
    served = np.where(wanted > asked[first] - units[first], np.maximum(arrival, day), day)
    return served, served <= day + 1e-6
