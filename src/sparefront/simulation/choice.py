"""The one place where the simulator is chosen. Each is loaded only by the work that takes it."""

from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import Literal, Protocol

from sparefront.model.failures import Failures
from sparefront.model.figures import Figures, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.native.cache import kernel_cache
from sparefront.simulation.breakdowns import Axis


class Simulator(Protocol):
    def figures(self, plans: Plans) -> Figures: ...

    def tallies(self, plans: Plans) -> Tallies: ...

    def breakdowns(self, plans: Plans) -> list[Tallies]: ...


_on_gpu = False


def take_device(device: Literal["auto", "cpu", "gpu"], threads: int | None = None) -> str:
    """`device.use_device` if there may be a GPU. Otherwise JAX, which takes a second to load, stays unloaded."""
    global _on_gpu
    _on_gpu = False
    if device == "gpu" or (device == "auto" and entry_points(group="jax_plugins")):
        from sparefront.simulation.device import use_device

        _on_gpu = use_device(device, threads, kernel_cache()) == "gpu"
    return "gpu" if _on_gpu else "cpu"


def evaluator_for(
    study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis], population: bool = False
) -> Simulator:
    """The simulator of events if the study has operations. Otherwise the incremental one, or else the batched one.

    That is the quicker for a `population` of unlike plans, and on a GPU.
    """
    if study.operations is not None:
        from sparefront.simulation.events.evaluator import EventEvaluator

        return EventEvaluator(study, failures, by, *more)
    if population or _on_gpu:
        from sparefront.simulation.evaluator import Evaluator

        return Evaluator(study, failures, by, *more, wide=population)
    from sparefront.simulation.incremental.evaluator import IncrementalEvaluator

    return IncrementalEvaluator(study, failures, by, *more)
