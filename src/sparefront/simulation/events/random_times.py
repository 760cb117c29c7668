"""Random numbers that are the same for every plan, and the gamma times made from them.

There is no stream to advance. Each number is a hash of its failure's key and of what it is for, so it does not
depend on what else has happened. The hash is the output function of SplitMix64.
"""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from sparefront.simulation.events.native import native

# What a number is for. Trips add the echelon of the lane's lower end.
MACHINE, POSITION, CRITICALITY, REPAIR_TIME, TRIP_UP, TRIP_DOWN = 0, 1, 2, 3, 4, 8

_GOLDEN, _FIRST, _SECOND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_LONGEST = 2.0**30  # hours: beyond any window

# A normal number is read off a table, which is much quicker than working one out: the edges of 4,096 equally likely
# slices. The two outermost end where they keep the mean of the tails that they stand for.
_NORMAL = ndtri(np.arange(4097) / 4096).clip(-3.99, 3.99).astype(np.float32)


@native
def mixed(key: Any, counter: Any) -> Any:
    """A new key from a key and a number. Both are uint64, or arrays of it."""
    bits = key + (counter + np.uint64(1)) * _GOLDEN
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND
    return bits ^ bits >> np.uint64(31)


@native
def uniform(key: Any, counter: int) -> float:
    """In (0, 1)."""
    return (np.int64(mixed(key, np.uint64(counter)) >> np.uint64(12)) + 0.5) * 2.0**-52


@native
def _gamma(key: Any, shape: float) -> float:
    """With scale 1, by the method of Marsaglia and Tsang (2000).

    With d = shape - 1/3, a normal x and v = (1 + x / sqrt(9 d))^3, d v is taken if ln u < x^2 / 2 + d (1 - v + ln v).
    A shape below 1 is drawn at shape + 1, and multiplied by u^(1 / shape).
    """
    scale = uniform(key, 0) ** (1 / shape) if shape < 1 else 1.0
    d = shape + (shape < 1) - 1 / 3
    spread, counter = 1 / math.sqrt(9 * d), 0
    while True:
        counter += 1
        bits = mixed(key, np.uint64(counter))  # its top 12 bits choose a slice, the next 20 a place in it, the rest u
        own, within = bits >> np.uint64(52), np.int64(bits >> np.uint64(32) & np.uint64(0xFFFFF)) * 2.0**-20
        x = _NORMAL[own] + within * (_NORMAL[own + np.uint64(1)] - _NORMAL[own])
        root, u = 1 + x * spread, (np.int64(bits & np.uint64(0xFFFFFFFF)) + 0.5) * 2.0**-32
        v = root * root * root
        # The first test is a cheap lower bound of the second.
        if v > 0 and (u < 1 - 0.0331 * x * x * x * x or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return float(d * v * scale)


@native
def random_hours(key: Any, what: int, mean: int, cv: float) -> int:
    """A gamma time of this mean and coefficient of variation: shape 1 / cv^2 and scale mean x cv^2.

    It is rounded up with a chance equal to its fraction, which keeps the mean of even the shortest times.
    """
    if cv == 0 or mean == 0:
        return mean
    own = mixed(key, np.uint64(what))
    rounding = np.int64(own >> np.uint64(12)) * 2.0**-52
    return int(min(mean * cv * cv * _gamma(own, 1 / (cv * cv)) + rounding, _LONGEST))


@native
def draw_of(purpose: int, step: int, unit: int) -> int:
    """Numbers a time among all those of one failure: by its purpose, the step of the path, and the unit of the lot."""
    return (unit * 64 + step) * 16 + purpose
