"""Sorting, indexing and scanning down the columns of arrays [row, column]. Columns never meet.

XLA's own sort is scalar code on a CPU. These run along the contiguous axis, so they use vector instructions.
"""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

# Up to this many rows, comparing with every row beats a gather or a scatter.
_SELECT_ROWS = 8
_IN_BOUNDS: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


def rows_of(table: Array, index: Array) -> Array:
    """table[index], for indexes that are known to be in range."""
    return table.at[index].get(**_IN_BOUNDS)


def row_numbers(like: Array) -> Array:
    return lax.broadcasted_iota(like.dtype, like.shape, 0)


def take(values: Array, row: Array) -> Array:
    """values[row[..., c], c]. Where the row is out of range, some other value of the column."""
    rows, columns = values.shape
    if rows <= _SELECT_ROWS:
        taken = jnp.broadcast_to(values[0], row.shape)
        for other in range(1, rows):
            taken = jnp.where(row == other, values[other], taken)
        return taken
    return rows_of(values.reshape(-1), row.clip(0, rows - 1) * columns + jnp.arange(columns, dtype=row.dtype))


def put(values: Array, row: Array, wanted: Array) -> Array:
    """Moves the wanted values, which are not negative, to their distinct rows. Other places get -1."""
    rows, columns = values.shape
    row = jnp.where(wanted, row, rows)
    if rows <= _SELECT_ROWS:
        placed = jnp.full_like(values, -1)
        for other in range(rows):
            placed = jnp.where(row[other] == row_numbers(row), values[other], placed)
        return placed
    place = row * columns + jnp.arange(columns, dtype=row.dtype)
    placed = jnp.full((rows + 1) * columns, -1, values.dtype).at[place].set(values, **_IN_BOUNDS)
    return placed[: rows * columns].reshape(rows, columns)


def scan(step: Callable[[Any, Any], tuple[Any, Any]], state: Any, rows: Any) -> tuple[Any, Any]:
    return lax.scan(step, state, rows)


def sort(keys: Array) -> Array:
    """A bitonic network in which every exchange is ascending, so that it takes any number of rows."""
    rows = len(keys)
    if rows == 1:
        return keys
    own = np.arange(rows, dtype=np.int32)
    masks = [
        (1 << size) - 1 if bit == size else 1 << (bit - 1)
        for size in range(1, (rows - 1).bit_length() + 1)
        for bit in range(size, 0, -1)
    ]

    def exchange(keys: Array, mask: Array) -> tuple[Array, None]:
        partner = jnp.where(own ^ mask < rows, own ^ mask, own)
        other = rows_of(keys, partner)
        return jnp.where((own < partner)[:, None], jnp.minimum(keys, other), jnp.maximum(keys, other)), None

    return lax.scan(exchange, keys, np.array(masks, np.int32))[0]
