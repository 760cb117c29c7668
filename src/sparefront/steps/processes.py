"""Shares a job's work among processes. Threads would not do where it is mostly Python, as a family's search is."""

import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def in_processes(
    work: Callable[[_Item], _Result],
    items: Sequence[_Item],
    processes: int,
    prepare: Callable[[], None],
    delay: float = 0,
) -> Iterator[tuple[_Item, _Result]]:
    """Each item with its result, as they finish. Items are started in their order, so put the largest first.

    This process works too, and a helper takes items only once it has called `prepare`, so a little work never waits
    for one. Helpers start after `delay` seconds. What one fails at is done again here, where an error can be raised.
    All arguments must pickle.
    """
    waiting = deque(items)
    finished: SimpleQueue[tuple[_Item, list[_Result]]] = SimpleQueue()

    def feed(helper: Any) -> None:
        with suppress(IndexError, EOFError, OSError):
            helper.recv()
            while True:
                item, result = waiting.popleft(), []
                try:
                    helper.send(item)
                    result.append(helper.recv())
                finally:
                    finished.put((item, result))

    context = multiprocessing.get_context("spawn")  # JAX and Polars do not survive a fork
    helpers: list[BaseProcess] = []

    def start_helpers() -> None:
        for _ in range(min(processes - 1, len(waiting))):
            ours, theirs = context.Pipe()
            helper = context.Process(target=_help, args=(theirs, work, prepare), daemon=True)
            helper.start()
            helpers.append(helper)
            theirs.close()
            threading.Thread(target=feed, args=(ours,), daemon=True).start()

    (timer := threading.Timer(delay, start_helpers)).start()
    try:
        prepare()
        for _ in items:
            try:
                item, result = (waiting.popleft(), []) if finished.empty() else finished.get()
            except IndexError:
                item, result = finished.get()
            yield item, result[0] if result else work(item)
    finally:
        timer.cancel()
        timer.join()
        for helper in helpers:
            helper.kill()
            helper.join()


def _help(pipe: Any, work: Callable[[Any], Any], prepare: Callable[[], None]) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    prepare()
    pipe.send("ready")
    with suppress(EOFError):  # no item is left
        while True:
            pipe.send(work(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
