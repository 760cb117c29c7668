"""From a table's rows to arrays that are indexed by number."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.model.units import Ints, Reals


def numbers(column: pl.Series, ids: Sequence[object]) -> Ints:
    """The place of each of a column's values among `ids`."""
    if column.is_empty():
        return np.zeros(0, int)
    return column.replace_strict(list(ids), list(range(len(ids))), return_dtype=pl.Int64).to_numpy()


def grid(table: pl.DataFrame, value: str, absent: float, **axes: Sequence[object]) -> Reals:
    """A column's values, with an axis for each of the id columns named; `absent` where the table has no row."""
    values = np.full([len(ids) for ids in axes.values()], absent, float)
    values[tuple(numbers(table[column], ids) for column, ids in axes.items())] = table[value].to_numpy()
    return values
