"""Compiles the kernel once for each set of shapes, and keeps it for other processes.

JAX's own cache would still have every job trace and lower the kernel, which takes seconds.
"""

import hashlib
import logging
import os
import pickle
import threading
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
from jax.experimental.serialize_executable import deserialize_and_load, serialize

from sparefront.native.cache import in_turn, processor, read_kernel, write_kernel
from sparefront.simulation.batched import kernel
from sparefront.simulation.device import hardware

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
            with in_turn(path):
                if not path or (compiled := _read(path)) is None:
                    compiled = kernel.simulate.lower(*arguments).compile()
                    if not _is_fast(compiled):
                        logging.getLogger("sparefront").warning(_SLOW)
                    elif path:
                        write_kernel(pickle.dumps(serialize(compiled)), path)
            _loaded[shapes] = compiled
        return _loaded[shapes]


def _is_fast(compiled: Any) -> bool:
    """Whether XLA made one native function of it. It does not if it read XLA_FLAGS before `device` added to them."""
    return hardware().is_gpu or _NATIVE_CALL in compiled.as_text().rpartition("\nENTRY")[2]


@cache
def _origin() -> bytes:
    """All else that the machine code depends on."""
    package = Path(__file__).parents[2]
    sources = [
        path.read_bytes() for path in (*sorted(package.glob("simulation/batched/*.py")), package / "model/units.py")
    ]
    setting = version("jax"), version("jaxlib"), processor(), os.environ.get("XLA_FLAGS")
    return b"".join([*sources, repr(setting).encode()])


def _read(path: Path) -> Any:
    if not (content := read_kernel(path)):
        return None
    (code, takes, gives), device = pickle.loads(content), hardware().device
    return deserialize_and_load(code, takes, gives, backend=device.client, execution_devices=[device])
