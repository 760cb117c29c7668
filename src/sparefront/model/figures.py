"""What a plan is judged by."""

from dataclasses import dataclass

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import Reals

COSTS = ("holding", "shipping", "repair", "replacement")
FLOWS = (*COSTS, "downtime", "down_days")  # the figures that depend on the failures
FIGURES = ("cost", "downtime", *COSTS, "investment", "down_days", "availability")

Figures = dict[str, Reals]  # by the names in FIGURES; the first axis is the plan


@dataclass(frozen=True, eq=False)
class Flows:
    """The figures that depend on failures. They add up over families."""

    values: Reals  # [flow, plan, ...] in the order of FLOWS

    def __getitem__(self, name: str) -> Reals:
        return self.values[FLOWS.index(name)]

    def figures(self, study: Study, investment: Reals) -> Figures:
        """All the figures, given each plan's investment [plan]. Any further axis must be the scenario."""
        figures = dict(zip(FLOWS, self.values, strict=True))
        figures["investment"] = (investment + np.zeros_like(self["holding"]).T).T
        figures["cost"] = self.values[: len(COSTS)].sum(axis=0) + study.settings.capital_charge * figures["investment"]
        figures["availability"] = availability(study, self["down_days"])
        return {name: figures[name] for name in FIGURES}


def availability(study: Study, down_days: Reals) -> Reals:
    """NaN without a fleet table."""
    if not study.fleet_size:
        return np.full_like(down_days, np.nan)
    return np.maximum(0, 1 - down_days / (study.fleet_size * study.horizon_days))
