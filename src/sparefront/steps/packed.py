"""Plans as jobs hand them on, with parts and sites in the order of their ids.

*Packed*, they have a row a plan. *Compact*, they have a row for each part in which a plan differs from the one before.
"""

from pathlib import Path

import numpy as np
import polars as pl

from sparefront.demand.bounds import stock_type
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.tables.store import read_table, write_pieces, write_table

_CELLS_AT_ONCE = 1_000_000
_ARRAYS = ("target", "reorder", "level", "supplier")


def pieces_of(plans: int, parts: int, sites: int) -> list[slice]:
    """Slices of the plans that are small enough to be turned into tables at once."""
    size = max(1, _CELLS_AT_ONCE // (parts * sites))
    return [slice(first, first + size) for first in range(0, plans, size)]


def write_packed(plans: Plans, path: Path, **columns: object) -> None:
    """`columns` have one value a plan."""
    described, pieces = pl.DataFrame(columns), pieces_of(*plans.target.shape)
    write_pieces((_frame(plans[piece]).hstack(described[piece]) for piece in pieces), path)


def read_packed(study: Study, path: Path) -> tuple[Plans, pl.DataFrame]:
    """The plans, and the other columns."""
    table = read_table(path)
    target, reorder = (table[name].to_numpy().astype(stock_type(study)) for name in _ARRAYS[:2])
    level, supplier = (table[name].to_numpy().astype(int) for name in _ARRAYS[2:])
    shape = (len(table), len(study.parts), len(study.sites))
    return Plans(target.reshape(shape), reorder.reshape(shape), level, supplier), table.drop(_ARRAYS)


def _frame(plans: Plans) -> pl.DataFrame:
    return pl.DataFrame({name: getattr(plans, name).reshape(len(plans), -1).astype(np.int32) for name in _ARRAYS})


def write_compact(plans: Plans, path: Path, **columns: object) -> None:
    """`columns` have one value a plan."""
    changes = plans.changes()
    changes[:, 0] = True  # so that every plan has a row
    plan, part = np.nonzero(changes)
    arrays = {name: getattr(plans, name)[plan, part] for name in _ARRAYS[:3]} | {"supplier": plans.supplier[plan]}
    write_table(pl.DataFrame({"part": part, **arrays}).hstack(pl.DataFrame(columns)[plan]), path)


class CompactPlans:
    """Those of a file. `described` has their other columns, and an index gives the plans of those numbers."""

    def __init__(self, path: Path) -> None:
        table = read_table(path)
        part = table["part"].to_numpy()
        self._arrays = [table[name].to_numpy() for name in _ARRAYS]
        rows = np.zeros(((part == 0).sum(), part.max() + 1), np.int32)
        rows[(part == 0).cumsum() - 1, part] = np.arange(len(table))
        self._row = np.maximum.accumulate(rows)  # [plan, part]
        self.described = table.drop("part", *_ARRAYS)[self._row[:, 0]]

    def __getitem__(self, which: Ints | list[int] | slice) -> Plans:
        row, (target, reorder, level, supplier) = self._row[which], self._arrays
        return Plans(target.take(row, axis=0), reorder.take(row, axis=0), level[row], supplier[row[:, 0]])
