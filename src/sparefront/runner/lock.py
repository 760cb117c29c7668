"""One run at a time in a results folder, in such a way that a kill never leaves the folder locked."""

import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from sparefront.errors import InputError
from sparefront.steps.outputs import PRIVATE
from sparefront.tables.atomic import try_to_lock

_HEARTBEAT_SECONDS, _SILENT_SECONDS = 5, 60


@contextmanager
def locked(results: Path) -> Iterator[None]:
    """The system lets go of its own lock when the process ends, however that happens. Some shared drives have none."""
    (results / PRIVATE).mkdir(parents=True, exist_ok=True)
    with (results / PRIVATE / "lock").open("ab") as file:
        try:
            is_ours = try_to_lock(file.fileno())
        except OSError:
            pass
        else:
            if not is_ours:
                raise _in_use(results)
            yield
            return
    with _marked(results):
        yield


@contextmanager
def _marked(results: Path) -> Iterator[None]:
    """A file that names its holder, who keeps touching it. Only its own machine can see that it has died."""
    marker = results / PRIVATE / "holder"
    if _is_abandoned(marker):
        marker.unlink(missing_ok=True)
    try:
        with marker.open("x") as file:
            json.dump([socket.gethostname(), os.getpid(), psutil.Process().create_time()], file)
    except FileExistsError:
        raise _in_use(results) from None
    released = threading.Event()

    def keep_touching() -> None:
        while not released.wait(_HEARTBEAT_SECONDS):
            with suppress(OSError):
                os.utime(marker)

    threading.Thread(target=keep_touching, daemon=True).start()
    try:
        yield
    finally:
        released.set()
        marker.unlink(missing_ok=True)


def _is_abandoned(marker: Path) -> bool:
    try:
        with suppress(ValueError, TypeError):  # the holder was killed before it wrote its name, or is writing it now
            host, pid, started = json.loads(marker.read_bytes())
            if host == socket.gethostname():
                holder = psutil.Process(pid)
                return bool(abs(holder.create_time() - started) > 2 or holder.status() == psutil.STATUS_ZOMBIE)
        return time.time() - marker.stat().st_mtime > _SILENT_SECONDS
    except psutil.NoSuchProcess:
        return True
    except FileNotFoundError:
        return False


def _in_use(results: Path) -> InputError:
    return InputError(f"{results} is in use by another run. Wait for it, or choose another folder.")
