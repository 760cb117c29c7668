"""The cores that this process may use, and work shared among them. It is apart from `device`, which loads JAX."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import current_thread
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_WORKER = "sparefront-worker"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_threads = available_cores()


def use_threads(threads: int) -> None:
    global _threads
    _threads = threads


def in_threads(work: Callable[[_Item], _Result], items: Iterable[_Item], ahead: int = 8) -> Iterator[_Result]:
    """The results in order, worked out on the chosen threads. Within such work it starts no more of them.

    Each thread gets at most `ahead` items ahead, so that large results cannot pile up behind a slow one.
    """
    items = list(items)
    if _threads == 1 or len(items) < 2 or current_thread().name.startswith(_WORKER):
        yield from map(work, items)
        return
    with ThreadPoolExecutor(_threads, _WORKER) as pool:
        started: deque[Future[_Result]] = deque()
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) > ahead * _threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
