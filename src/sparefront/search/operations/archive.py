"""Every plan that has been simulated whole on the search's common scenarios, with its cost and downtime."""

import hashlib
import threading
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sparefront.demand.sampling import draw_failures
from sparefront.model.plans import Plans
from sparefront.model.shop_work import overload
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.simulation.breakdowns import Axis
from sparefront.tables.saved import saved

if TYPE_CHECKING:
    from sparefront.simulation.events.evaluator import EventEvaluator


def plan_keys(plans: Plans) -> list[bytes]:
    columns = plans.target, plans.reorder, plans.level, plans.supplier
    return [
        hashlib.sha256(b"".join(column[own].astype(np.int32).tobytes() for column in columns)).digest()
        for own in range(len(plans))
    ]


class Sample:
    """Scenarios of the search's own. Samples with different numbers are independent.

    What is worked out on one is saved. The search is deterministic, so a killed run replays it and carries on.
    """

    def __init__(self, study: Study, scenarios: int, number: int, by_purchase: bool, by: tuple[Axis, ...] = ()) -> None:
        self.study, self.scenarios, self.number, self.by = study, scenarios, number, by
        self.by_purchase, self._digest = by_purchase, study.digest(scenarios, number, by_purchase, by)
        self._lock = threading.Lock()

    @cached_property
    def _evaluator(self) -> "EventEvaluator":
        from sparefront.simulation.events.evaluator import EventEvaluator

        failures = draw_failures(self.study, self.number, self.scenarios)
        return EventEvaluator(self.study, failures, self.by)

    def measure(self, plans: Plans, measure: Callable[["EventEvaluator", Plans], Reals]) -> Reals:
        """[plan, value] what a function gives for each plan. A sample must always be given the same function."""

        def work() -> Reals:
            with self._lock:
                evaluator = self._evaluator
            return measure(evaluator, plans)

        name = hashlib.sha256(b"".join(plan_keys(plans))).hexdigest()
        return saved(lambda version: f"{version}{self._digest}{name}", work).reshape(len(plans), -1)


class Archive:
    """It starts with plans that must overload no shop, unless every plan does."""

    def __init__(self, sample: Sample, plans: Plans) -> None:
        self.sample, self.study, self.by_purchase = sample, sample.study, sample.by_purchase
        self.may_overload = bool(overload(self.study, plans).all())
        self.plans: list[Plans] = []
        self.figures = np.zeros((0, 2))  # [plan, cost and downtime]
        self._place: dict[bytes, int] = {}
        self.add(plans)

    def __len__(self) -> int:
        return len(self.plans)

    def pick(self, which: Ints) -> Plans:
        return Plans.concatenate([self.plans[own] for own in which])

    def knows(self, plans: Plans) -> list[bool]:
        return [key in self._place for key in plan_keys(plans)]

    def judge(self, plans: Plans) -> Reals:
        """[plan, cost and downtime], both infinite if it overloads a shop. It changes nothing, so threads may ask."""
        place = np.array([self._place.get(key, -1) for key in plan_keys(plans)], int)
        figures = np.full((len(plans), 2), np.inf)
        figures[place >= 0] = self.figures[place[place >= 0]]
        new = np.flatnonzero(place < 0)
        if len(new) and not self.may_overload:
            new = new[overload(self.study, plans[new]) == 0]
        if len(new):
            first, equal = plans[new].distinct()
            figures[new] = self.sample.measure(plans[new[first]], self._objectives)[equal]
        return figures

    def add(self, plans: Plans, figures: Reals | None = None) -> Reals:
        """Keeps those that are new and overload no shop, and returns what `judge` does."""
        figures = self.judge(plans) if figures is None else figures
        new = []
        for own, key in enumerate(plan_keys(plans)):
            if key not in self._place and np.isfinite(figures[own, 0]):
                self._place[key] = len(self.plans)
                self.plans.append(plans[[own]])
                new.append(own)
        self.figures = np.vstack([self.figures, figures[new]])
        return figures

    def front(self) -> Ints:
        """The non-dominated plans, cheapest first."""
        return front_of(self.figures[:, 0], self.figures[:, 1], np.array([plan.units[0] for plan in self.plans]))

    def best_at(self, price: float) -> int:
        """The plan of least cost + price x downtime."""
        return int((self.figures[:, 0] + price * self.figures[:, 1]).argmin())

    def _objectives(self, evaluator: "EventEvaluator", plans: Plans) -> Reals:
        figures = evaluator.figures(plans)
        return np.column_stack([figures["purchase" if self.by_purchase else "cost"], figures["downtime"]])
