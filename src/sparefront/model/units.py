"""Time, repair levels and the array types that the model is written in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]

HOURS_A_DAY = 24
HOURS_A_YEAR = 365 * HOURS_A_DAY

ECHELONS = 3
DISCARD = 4  # ranks above every echelon
LEVEL_NAMES = {1: "1", 2: "2", 3: "3", DISCARD: "discard"}
NO_SITE = -1


def hours(days: ArrayLike) -> Ints:
    """Days to the nearest hour, halves up."""
    return np.floor(np.asarray(days, float) * HOURS_A_DAY + 0.5).astype(np.int64)
