"""Where compiled kernels are kept, for all studies and processes."""

import os
import platform
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from sparefront.tables.atomic import read_sealed, try_to_lock, write_sealed

_MOST_FILES = 100
_POLL_SECONDS, _MOST_POLLS = 0.05, 2400


def kernel_cache() -> Path | None:
    """A folder that only this user can write, since what is in it gets executed. None if there can be none."""
    folder = user_cache_path("sparefront") / "kernels"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    shared = os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if shared or not os.access(folder, os.W_OK) else folder


@cache
def processor() -> str:
    """It belongs in a kernel's key, since the nodes of a cluster may share a folder but not a kind of processor."""
    with suppress(OSError):
        lines = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
        return platform.machine() + "".join(line for line in lines if line.startswith(("flags", "Features")))
    return platform.machine() + platform.processor()


@contextmanager
def in_turn(path: Path | None) -> Iterator[None]:
    """Waits while another process compiles this kernel, but not for ever, since that one may have been suspended."""
    with ExitStack() as held:
        with suppress(OSError):
            if path and not path.exists():
                file = held.enter_context(path.with_suffix(".lock").open("ab"))
                for _ in range(_MOST_POLLS):
                    if try_to_lock(file.fileno()):
                        break
                    time.sleep(_POLL_SECONDS)
        yield


def read_kernel(path: Path) -> bytes | None:
    """None if it is missing or damaged."""
    with suppress(OSError):
        if content := read_sealed(path):
            path.touch()
            return content
    return None


def write_kernel(content: bytes, path: Path) -> None:
    """Those that have gone unused the longest make room for it."""
    with suppress(OSError):  # without room on the disk, the next process compiles it again
        write_sealed(content, path)
        for old in sorted(path.parent.glob("*.kernel"), key=lambda file: file.stat().st_mtime)[:-_MOST_FILES]:
            old.unlink()
            old.with_suffix(".lock").unlink(missing_ok=True)
