"""Loops, indexing and sorting down the columns of lists [row, column]. Columns never meet.

Every step works on one whole row, which a CPU does with vector instructions. Lists have room to spare and are changed
in place, and loops stop at the rows in use, so one compiled program serves lists of any length.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

_Values = TypeVar("_Values")
# Columns that name rows this close together are served by a sweep over those rows, which is vector code.
_TAKE_SPAN, _PUT_SPAN = 24, 24
_UNROLL = 4
_FEW_OPTIONS = 12
_IN_BOUNDS: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


def settle(values: _Values) -> _Values:
    """The same values, worked out once and stored.

    XLA's CPU compiler would repeat their arithmetic in each use, or fuse it into a gather and so into scalar code. It
    removes optimization barriers before it fuses, but it cannot see through a loop, even one that never runs.
    """

    def impossible(values: Any) -> Array:
        some = jax.tree.leaves(values)[0].reshape(-1)
        return (some[0] < some[-1]) & (some[-1] < some[0])

    def changed(value: Array) -> Array:
        return ~value if value.dtype == bool else value + 1

    def stored(values: Any) -> Any:
        return lax.while_loop(impossible, lambda values: jax.tree.map(changed, values), values)

    return lax.platform_dependent(values, cpu=stored, default=lambda values: values)


def repeat(count: Array, step: Callable[[Array, _Values], _Values], state: _Values) -> _Values:
    return lax.fori_loop(jnp.zeros_like(count), count, step, state)


def read(rows: Array, row: Array, axis: int = 0) -> Array:
    return lax.dynamic_index_in_dim(rows, row, axis, keepdims=False, allow_negative_indices=False)


def write(rows: Array, row: Array, values: Array) -> Array:
    return lax.dynamic_update_index_in_dim(rows, values.astype(rows.dtype), row, 0, allow_negative_indices=False)


def gather(table: Array, index: Array) -> Array:
    """table[index], for indexes that are known to be in range."""
    return table.at[index].get(**_IN_BOUNDS)


def by_cell(cells: Array, rows_of: Callable[[Array], _Values], count: int) -> _Values:
    """The rows [..., plan] of each of `count` cells side by side, as [..., column]. `cells` is the same count."""

    def at_once() -> _Values:
        rows = jax.vmap(rows_of, out_axes=-2)(jnp.arange(count, dtype=jnp.int32))
        return jax.tree.map(lambda row: row.reshape(*row.shape[:-2], -1), rows)

    def in_turn() -> _Values:
        # With a count that it knows, the compiler vectorises across the cells and loads each element on its own.
        def copy(cell: Array, joined: Any) -> Any:
            def place(whole: Array, row: Array) -> Array:
                return lax.dynamic_update_slice_in_dim(
                    whole, row, cell * row.shape[-1], -1, allow_negative_indices=False
                )

            return jax.tree.map(place, joined, rows_of(cell))

        return repeat(
            cells, copy, jax.tree.map(lambda like: jnp.zeros(like.shape, like.dtype), jax.eval_shape(at_once))
        )

    return rows_of(0 * cells) if count == 1 else lax.platform_dependent(cpu=in_turn, default=at_once)


def take(rows: Array, row: Array, wanted: Array) -> Array:
    """rows[row[c], c] in the wanted columns, and 0 in the others."""

    def at_once(rows: Array, row: Array) -> Array:
        places = row.clip(0) * rows.shape[1] + jnp.arange(rows.shape[1], dtype=row.dtype)
        return jnp.where(row < 0, 0, settle(gather(rows.reshape(-1), settle(places))))

    def on_cpu(rows: Array, row: Array) -> Array:
        row, first, span = _span(row)

        def sweep(step: Array, taken: Array) -> Array:
            return jnp.where(row == first + step, read(rows, first + step), taken)

        taken = repeat(jnp.where(span <= _TAKE_SPAN, span, 0), sweep, jnp.zeros_like(rows[0]))
        # The step is 0. Adding it keeps XLA from moving the gather out of a loop that may not run.
        return repeat((span > _TAKE_SPAN).astype(row.dtype), lambda step, _: at_once(rows, row + step), taken)

    return lax.platform_dependent(rows, jnp.where(wanted, row, -1), cpu=on_cpu, default=at_once)


def put(rows: Array, row: Array, values: Array, wanted: Array) -> Array:
    """Sets rows[row[c], c] in the wanted columns. The last row is spare: it takes what is not wanted."""

    def at_once(rows: Array, row: Array, values: Array) -> Array:
        return rows.at[row, jnp.arange(len(row))].set(values, mode="promise_in_bounds")

    def on_cpu(rows: Array, row: Array, values: Array) -> Array:
        (row, first, span), values = _span(row), settle(values)

        def sweep(step: Array, rows: Array) -> Array:
            return write(rows, first + step, settle(jnp.where(row == first + step, values, read(rows, first + step))))

        # XLA's own scatter cannot be part of a single compiled function.
        def scatter(step: Array, rows: Array) -> Array:
            for column in (step * _UNROLL + more for more in range(_UNROLL)):
                place = read(row, column).astype(jnp.uint32), column.astype(jnp.uint32)  # -1 is cut to the last row
                rows = lax.dynamic_update_slice(rows, read(values, column)[None, None], place)
            return rows

        rows = repeat(jnp.where(span <= _PUT_SPAN, span, 0), sweep, rows)
        return repeat((span > _PUT_SPAN).astype(row.dtype) * (len(row) // _UNROLL), scatter, rows)

    return lax.platform_dependent(
        rows, jnp.where(wanted, row, -1), values.astype(rows.dtype), cpu=on_cpu, default=at_once
    )


def _span(row: Array) -> tuple[Array, Array, Array]:
    """The rows as they are stored, the first that is wanted, and the number from there to the last."""
    row = settle(row.astype(jnp.int32))
    first = row.astype(jnp.uint32).min().astype(jnp.int32)  # unsigned, -1 is the highest
    return row, first, jnp.where(first < 0, 0, row.max() + 1 - first)


def choose(options: Array, which: Array) -> Array:
    """options[which[c], c]. A few options are compared in turn, which is vector code."""
    if len(options) > _FEW_OPTIONS:
        return take(options, which.clip(0, len(options) - 1), which == which)
    chosen = options[0]
    for other in range(1, len(options)):
        chosen = jnp.where(which == other, options[other], chosen)
    return chosen


def only_at(which: Array, values: Array | int, options: int) -> Array:
    """[option, column] the values at the option that each column names, and 0 at the others."""
    return jnp.where(jnp.arange(options, dtype=which.dtype)[:, None] == which, values, jnp.zeros_like(values))


def sort(rows: Array, first: Array | int, count: Array) -> Array:
    """Sorts `count` rows from `first` by Batcher's merge exchange (Knuth, volume 3, algorithm 5.2.2M)."""
    highest = (1 << (jnp.iinfo(count.dtype).bits - lax.clz(jnp.maximum(count - 1, 0)))) >> 1

    def one_pass(state: tuple[Array, ...]) -> tuple[Array, ...]:
        rows, bit, limit, wanted, distance = state

        def lower(pair: Array) -> Array:
            return ((pair & -bit) << 1) | wanted | (pair & (bit - 1))

        def exchange(state: tuple[Array, Array]) -> tuple[Array, Array]:
            rows, pair = state
            low = first + lower(pair)
            one, other = read(rows, low), read(rows, low + distance)
            least, most = settle((jnp.minimum(one, other), jnp.maximum(one, other)))
            return write(write(rows, low, least), low + distance, most), pair + 1

        rows = lax.while_loop(lambda state: lower(state[1]) + distance < count, exchange, (rows, 0 * count))[0]
        more = bit, limit >> 1, bit, limit - bit
        anew = bit >> 1, highest, 0 * bit, bit >> 1
        return rows, *(jnp.where(limit == bit, *pair) for pair in zip(anew, more, strict=True))

    start: tuple[Array, ...] = rows, highest, highest, 0 * highest, highest
    return lax.while_loop(lambda state: state[1] > 0, one_pass, start)[0]
