"""What the kernel asks of Numba beyond plain functions.

The kernel is ordinary Python over NumPy records. With NUMBA_DISABLE_JIT=1 it runs as such, and can be debugged.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload, register_jitable

from sparefront.native.references import OPTIONS

_Function = TypeVar("_Function", bound=Callable[..., Any])


def native(function: _Function) -> _Function:
    """Marks a function that is compiled along with the kernel that calls it."""
    register_jitable(**OPTIONS, no_cfunc_wrapper=True)(function)
    return function


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set."""
    return int(word & -word).bit_length() - 1


@overload(lowest_bit, jit_options=OPTIONS, strict=False)
def _lowest_bit(word: Any) -> Any:
    return lambda word: trailing_zeros(word)  # type: ignore[call-arg]
