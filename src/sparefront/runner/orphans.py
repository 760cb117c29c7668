"""A process of a run ends when the one that started it is killed, so that the next run has the folder to itself."""

import os
import threading
import time
from collections.abc import Callable

import psutil

PARENT = "SPAREFRONT_PARENT"

_POLL_SECONDS = 0.2


def adopt_children() -> None:
    os.environ[PARENT] = str(os.getpid())


def follow_parent() -> None:
    if PARENT in os.environ:
        parent = int(os.environ[PARENT])
        exit_when(lambda: not _is_alive(parent))


def exit_when(condition: Callable[[], bool]) -> None:
    def watch() -> None:
        while not condition():
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
