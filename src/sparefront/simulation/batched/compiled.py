"""Compiles the kernel once for each set of shapes, and keeps it for other processes.

JAX's own cache would still have every job trace and lower the kernel, which takes seconds.
"""

import hashlib
import logging
import os
import pickle
import platform
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
from jax.experimental.serialize_executable import deserialize_and_load, serialize

from sparefront.simulation.batched import kernel
from sparefront.simulation.device import hardware
from sparefront.tables.atomic import read_sealed, write_sealed

_MOST_FILES = 100
_NATIVE_CALL = "xla_cpu_small_call"
_SLOW = (
    "JAX was started before sparefront could set its options, so plans are evaluated slowly in this process. "
    "Call sparefront.evaluate before your own first use of JAX."
)

_loaded: dict[str, Any] = {}
_lock = threading.Lock()


def kernel_for(*arguments: Any) -> Any:
    """`kernel.simulate` for arguments of these shapes and types."""
    device, folder = hardware().device, hardware().cache
    leaves = jax.tree.leaves(arguments, is_leaf=lambda leaf: leaf is None)
    shapes = repr([device.device_kind, *(None if leaf is None else (leaf.shape, leaf.dtype.char) for leaf in leaves)])
    with _lock:
        if shapes not in _loaded:
            path = folder and folder / f"{hashlib.sha256(_origin() + shapes.encode()).hexdigest()}.kernel"
            if not path or (compiled := _read(path)) is None:
                compiled = kernel.simulate.lower(*arguments).compile()
                if not _is_fast(compiled):
                    logging.getLogger("sparefront").warning(_SLOW)
                elif path:
                    _write(compiled, path)
            _loaded[shapes] = compiled
        return _loaded[shapes]


def _is_fast(compiled: Any) -> bool:
    """Whether XLA made one native function of it. It does not if it read XLA_FLAGS before `device` added to them."""
    return hardware().is_gpu or _NATIVE_CALL in compiled.as_text().rpartition("\nENTRY")[2]


@cache
def _origin() -> bytes:
    """All else that the machine code depends on. Nodes of a cluster may share a folder but not a kind of processor."""
    package, processor = Path(__file__).parents[2], platform.processor()
    with suppress(OSError):
        processor += Path("/proc/cpuinfo").read_text().split("\n\n")[0].partition("flags")[2].partition("\n")[0]
    sources = [
        path.read_bytes() for path in (*sorted(package.glob("simulation/batched/*.py")), package / "model/units.py")
    ]
    setting = version("jax"), version("jaxlib"), platform.machine(), processor, os.environ.get("XLA_FLAGS")
    return b"".join([*sources, repr(setting).encode()])


def _read(path: Path) -> Any:
    with suppress(OSError):
        if content := read_sealed(path):
            path.touch()
            (code, takes, gives), device = pickle.loads(content), hardware().device
            return deserialize_and_load(code, takes, gives, backend=device.client, execution_devices=[device])
    return None


def _write(compiled: Any, path: Path) -> None:
    with suppress(OSError):  # without room, the next process compiles it again
        write_sealed(pickle.dumps(serialize(compiled)), path)
        for old in sorted(path.parent.glob("*.kernel"), key=lambda file: file.stat().st_mtime)[:-_MOST_FILES]:
            old.unlink()
