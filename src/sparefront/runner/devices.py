"""Which device a study's jobs take, and where they keep compiled kernels. JAX is loaded only where it is needed."""

import os
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from platformdirs import user_cache_path

from sparefront.errors import NO_GPU, InputError

if TYPE_CHECKING:
    from sparefront.model.study import Study

Device = Literal["cpu", "gpu"]

_PROBE = "from sparefront.simulation.device import use_device; print(use_device('auto'))"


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


def choose_device(setting: Literal["auto", "cpu", "gpu"], cluster: bool) -> Device:
    """A cluster's nodes cannot be seen from where jobs are submitted, so there a GPU has to be asked for."""
    if setting == "cpu" or cluster:
        return "gpu" if setting == "gpu" else "cpu"
    if _has_gpu():
        return "gpu"
    if setting == "gpu":
        raise InputError(NO_GPU)
    return "cpu"


def device_line(study: "Study", device: str) -> str:
    return f"Device: {device}{' (chosen by auto)' if study.settings.device == 'auto' else ''}."


def _has_gpu() -> bool:
    if not entry_points(group="jax_plugins"):
        return False
    # In a process of its own, so that the one that waits for the jobs does not hold the GPU.
    probe = subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True, text=True, check=False)
    return probe.stdout.split()[-1:] == ["gpu"]
