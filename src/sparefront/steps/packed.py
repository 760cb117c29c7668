"""Plans as jobs hand them on: a row a plan, with arrays in the order of the parts' and the sites' ids."""

import math
from pathlib import Path

import numpy as np
import polars as pl

from sparefront.model.plans import Plans
from sparefront.tables.store import read_table, write_pieces

_CELLS_AT_ONCE = 250_000
_ARRAYS = ("target", "reorder", "level", "supplier")


def pieces_of(plans: Plans) -> list[slice]:
    """Slices of the plans that are small enough to be turned into tables at once."""
    size = max(1, _CELLS_AT_ONCE // math.prod(plans.target.shape[1:]))
    return [slice(first, first + size) for first in range(0, len(plans), size)]


def write_packed(plans: Plans, path: Path, **columns: object) -> None:
    """`columns` have one value a plan."""
    described = pl.DataFrame(columns)
    write_pieces((_frame(plans[piece]).hstack(described[piece]) for piece in pieces_of(plans)), path)


def read_packed(path: Path) -> tuple[Plans, pl.DataFrame]:
    """The plans, and the other columns."""
    table = read_table(path)
    target, reorder, level, supplier = (table[name].to_numpy(writable=True) for name in _ARRAYS)
    shape = (len(table), level.shape[1], supplier.shape[1])
    plans = Plans(target.reshape(shape), reorder.reshape(shape), level.astype(int), supplier.astype(int))
    return plans, table.drop(_ARRAYS)


def _frame(plans: Plans) -> pl.DataFrame:
    return pl.DataFrame({name: getattr(plans, name).reshape(len(plans), -1).astype(np.int32) for name in _ARRAYS})
