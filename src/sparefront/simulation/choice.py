"""The one place where the simulator is chosen. Each is loaded only by the studies that take it."""

from collections.abc import Sequence
from typing import Protocol

from sparefront.model.failures import Failures
from sparefront.model.figures import Figures, Tallies
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.simulation.breakdowns import Axis


class Simulator(Protocol):
    def figures(self, plans: Plans) -> Figures: ...

    def tallies(self, plans: Plans) -> Tallies: ...

    def breakdowns(self, plans: Plans) -> list[Tallies]: ...


def evaluator_for(
    study: Study, failures: Failures, by: Sequence[Axis] = (), *more: Sequence[Axis], few_plans: bool = False
) -> Simulator:
    """The simulator of events if the study has operations, and otherwise the batched one, which heeds `few_plans`."""
    if study.operations is not None:
        from sparefront.simulation.events.evaluator import EventEvaluator

        return EventEvaluator(study, failures, by, *more)
    from sparefront.simulation.evaluator import Evaluator

    return Evaluator(study, failures, by, *more, few_plans=few_plans)
