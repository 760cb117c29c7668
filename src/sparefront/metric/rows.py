"""The formulas work on many *rows* at once. A row is one part, under one choice of levels and one price of downtime."""

from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csc_array

from sparefront.model.units import Flags, Ints, Reals

_Record = TypeVar("_Record", bound=tuple[Any, ...])


def taken(record: _Record, rows: Ints | Flags) -> _Record:
    """Some rows of a named tuple of arrays [row, ...]."""
    return type(record)(*(values[rows] for values in record))


def put(record: _Record, rows: Ints | Flags, new: _Record) -> None:
    """The reverse of `taken`, in place."""
    for values, own in zip(record, new, strict=True):
        values[rows] = own


def summed(values: Reals, group: Ints, groups: int) -> Reals:
    """[case, group, ...] sums of values [case, item, ...], given each item's group."""
    sums = csc_array((np.ones(len(group)), group, np.arange(len(group) + 1)), (groups, len(group)))
    by_item = values.swapaxes(0, 1)
    flat = by_item.reshape(len(group), int(np.prod(by_item.shape[1:])))
    return np.asarray(sums @ flat).reshape(groups, *by_item.shape[1:]).swapaxes(0, 1)


def share_of(part: Reals, whole: Reals) -> Reals:
    """part / whole, or 0 where there is no whole."""
    return part / np.maximum(whole, 1e-300) * (whole > 0)
