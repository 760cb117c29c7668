"""Which parts are alike."""

import numpy as np
import polars as pl

from sparefront.model.units import Ints, Reals


def like_parts(price: Reals, name: pl.Series) -> list[Ints]:
    """Ways to group the parts, each [part]."""
    return [np.unique(np.floor(np.log(np.where(price > 0, price, 1e-30))), return_inverse=True)[1]]
