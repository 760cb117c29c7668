"""Where the evaluator runs, and on how many threads."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

# XLA reads these when it starts.
os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
# The kernel is loops over short rows. On a CPU it is only fast as one native function, which XLA makes of loops below
# this size, and only compact enough if they stay rolled. Neither can be set for a single compilation.
_NATIVE_LOOPS = (
    "--xla_backend_extra_options="
    "xla_cpu_small_while_loop_byte_threshold=1000000000000,xla_cpu_disable_loop_unrolling=true"
)
if _NATIVE_LOOPS not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{os.environ.get('XLA_FLAGS', '')} {_NATIVE_LOOPS}".strip()

import jax  # noqa: E402

from sparefront.errors import NO_GPU, InputError  # noqa: E402
from sparefront.simulation.cores import available_cores, use_threads  # noqa: E402

jax.config.update("jax_cpu_enable_async_dispatch", False)


@dataclass(frozen=True)
class Hardware:
    device: Any
    cache: Path | None  # of compiled kernels

    @property
    def is_gpu(self) -> bool:
        return bool(self.device.platform != "cpu")

    @property
    def memory_bytes(self) -> int:
        """What JAX may use of a GPU. One that does not say is taken to be small."""
        return int((self.device.memory_stats() or {}).get("bytes_limit", 2 << 30))


_chosen: list[Hardware] = []


def use_device(
    device: Literal["auto", "cpu", "gpu"], threads: int | None = None, cache: Path | None = None
) -> Literal["cpu", "gpu"]:
    """Chooses the device for this process and returns "cpu" or "gpu". `cache` must be writable by the user alone."""
    use_threads(threads := threads or available_cores())
    # XLA may run a call on a thread of its own while ours waits, so its pool needs as many as we use, and no more.
    os.environ["PJRT_NPROC"] = str(threads)
    found = None if device == "cpu" else _first_gpu()
    if found is None and device == "gpu":
        earlier = " This process has already started JAX without one." if _chosen else ""
        raise InputError(NO_GPU + earlier)
    _chosen[:] = [Hardware(found or _cpu_alone(), cache)]
    return "gpu" if found else "cpu"


def hardware() -> Hardware:
    if not _chosen:
        use_device("auto")
    return _chosen[0]


def _cpu_alone() -> Any:
    """JAX starts all its platforms at its first use, unless told which. Starting a GPU's takes time and its memory."""
    platforms = jax.config.values["jax_platforms"]
    jax.config.update("jax_platforms", "cpu")
    try:
        return jax.devices("cpu")[0]
    finally:
        jax.config.update("jax_platforms", platforms)


def _first_gpu() -> Any:
    try:
        return jax.devices("gpu")[0]
    except RuntimeError:
        return None
