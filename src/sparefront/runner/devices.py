"""Which device a study's jobs take. JAX is loaded only where it is needed."""

import subprocess
import sys
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Literal

from sparefront.errors import NO_GPU, InputError

if TYPE_CHECKING:
    from sparefront.model.study import Study

Device = Literal["cpu", "gpu"]

_PROBE = "from sparefront.simulation.device import use_device; print(use_device('auto'))"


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


def simulator_line(study: "Study") -> str:
    """The sentence with which a command says which simulator it took, and why."""
    if study.operations is None:
        return "Simulator: batched (JAX) for populations and otherwise incremental, since nothing needs that of events."
    if study.policies:
        return f"Simulator: events, on the CPU, since the study has {', '.join(study.policies)}."
    return "Simulator: events, on the CPU, since the setting simulator asks for it."


def _has_gpu() -> bool:
    if not entry_points(group="jax_plugins"):
        return False
    # In a process of its own, so that the one that waits for the jobs does not hold the GPU.
    probe = subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True, text=True, check=False)
    return probe.stdout.split()[-1:] == ["gpu"]
