"""Lets long work tell what share of it is done, for the progress bar, without knowing what it is a part of."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[float], None]] = [lambda share: None]


def tell_share(share: float) -> None:
    _listeners[-1](share)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """For a job's main thread alone, like `stretch`."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


@contextmanager
def stretch(start: float, end: float) -> Iterator[None]:
    """The work within takes the whole from one share to the other."""
    outer = _listeners[-1]
    with listening(lambda share: outer(start + (end - start) * share)):
        yield
    outer(end)
