"""Compiles the kernel once, and keeps its machine code for other processes.

Numba notices an edit only to the file of the function that it compiles, not to those that it calls. So the code is
kept in a folder named for all the kernel's sources, among the user's caches and never beside the installed package.
"""

import hashlib
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from sparefront.native.cache import kernel_cache
from sparefront.native.references import OPTIONS
from sparefront.simulation.breakdowns import FOLDS
from sparefront.simulation.events.kernel import simulate
from sparefront.simulation.events.state import COUNTED, State

Kernel = Callable[[State, int, int], None]

_MOST_FOLDERS = 20  # of other versions

_loaded: list[Kernel] = []
_lock = threading.Lock()


def kernel_for(state: State) -> Kernel:
    """`kernel.simulate`, compiled. Every study's state has the same types, so one compilation serves them all."""
    with _lock:
        if not _loaded:
            is_off = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
            _loaded.append(simulate if is_off else _compiled((numba.typeof(state), numba.int64, numba.int64)))
        return _loaded[0]


def _compiled(signature: Any) -> Kernel:
    if (folder := _folder()) is not None:
        # A damaged file can fail in any way, so it is removed and made again. Without room, nothing is kept.
        for _ in range(2):
            with suppress(Exception):
                return _cached(signature, folder)
            shutil.rmtree(folder, ignore_errors=True)
    return numba.njit(signature, nogil=True, **OPTIONS)(simulate)


def _cached(signature: Any, folder: Path) -> Kernel:
    folder.mkdir(exist_ok=True)
    folder.touch()
    for old in sorted(folder.parent.glob("events-*"), key=lambda own: own.stat().st_mtime)[:-_MOST_FOLDERS]:
        shutil.rmtree(old, ignore_errors=True)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(nogil=True, cache=True, **OPTIONS)(simulate)
    finally:
        config.CACHE_DIR = usual
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def _folder() -> Path | None:
    """Numba itself tells its own versions and kinds of processor apart."""
    here = Path(__file__).parent
    others = (here.parents[1] / name for name in ("model/units.py", "native/references.py"))
    sources = [path.read_bytes() for path in (*sorted(here.glob("*.py")), *others)]
    digest = hashlib.sha256(b"".join([*sources, repr((COUNTED, FOLDS)).encode()])).hexdigest()
    return (cache := kernel_cache()) and cache / f"events-{digest[:16]}"
