"""A quick stable sort of whole numbers."""

import numpy as np

from sparefront.model.units import Ints


def stable_order(keys: Ints) -> Ints:
    """np.argsort(keys, kind="stable") for keys from 0. NumPy sorts values several times as fast as it sorts places."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    return np.sort((keys.astype(np.int64) << bits) | np.arange(len(keys))) & ((1 << bits) - 1)
