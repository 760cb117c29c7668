"""What a plan is judged by."""

from dataclasses import dataclass

import numpy as np

from sparefront.model.investment import Outlay
from sparefront.model.study import Study
from sparefront.model.units import Reals

COSTS = ("holding", "shipping", "repair", "replacement", "ordering")  # the running costs that failures cause
# `demands` counts the failures in the window that take a part off a machine, and `filled` those served at once.
SERVICE = ("downtime", "down_days", "demands", "filled")
TALLIES = (*COSTS, *SERVICE, "drawdown", "loans", "cannibalisations")
FIGURES = (
    *("cost", "downtime", "holding", "shipping", "repair", "replacement", "investment", "down_days", "availability"),
    *("fill_rate", "ordering", "upkeep", "purchase", "drawdown", "life_cycle_cost", "loans", "cannibalisations"),
)

Figures = dict[str, Reals]  # by the names in FIGURES; the first axis is the plan


@dataclass(frozen=True, eq=False)
class Tallies:
    """What a simulation counts. Tallies add up over parts, and so over families."""

    values: Reals  # [tally, plan, ...] in the order of TALLIES

    def __getitem__(self, name: str) -> Reals:
        return self.values[TALLIES.index(name)]

    def cost(self, study: Study) -> Reals:
        """[plan, ...] their part in the cost: the running costs, less capital_charge x drawdown."""
        return self.values[: len(COSTS)].sum(axis=0) - study.capital_charge * self["drawdown"]

    def figures(self, study: Study, outlay: Outlay) -> Figures:
        """All the figures. Any axis after the plan must be the scenario.

        cost = holding + shipping + repair + replacement + ordering + upkeep + capital_charge x (purchase - drawdown)
        """
        figures = dict(zip(TALLIES, self.values, strict=True))
        figures |= {name: (money + np.zeros_like(self["holding"]).T).T for name, money in outlay._asdict().items()}
        figures["cost"] = self.cost(study) + figures["upkeep"] + study.capital_charge * figures["purchase"]
        figures["availability"] = availability(study, self["down_days"])
        figures["fill_rate"] = fill_rate(self["filled"], self["demands"])
        figures["life_cycle_cost"] = life_cycle_cost(study, figures["cost"])
        return {name: figures[name] for name in FIGURES}


def availability(study: Study, down_days: Reals) -> Reals:
    """max(0, 1 - down_days / (machines x horizon days)); NaN without a fleet table."""
    if not study.fleet_size:
        return np.full_like(down_days, np.nan)
    return np.maximum(0, 1 - down_days / (study.fleet_size * study.horizon_days))


def fill_rate(filled: Reals, demands: Reals) -> Reals:
    """The share of the demands that got all their units within the hour; NaN where there are none."""
    return np.divide(filled, demands, out=np.full_like(filled, np.nan), where=demands > 0)


def life_cycle_cost(study: Study, cost: Reals) -> Reals:
    """cost / capital_charge: the purchase, less drawdown, plus the present value of the life's running costs.

    NaN without life_years.
    """
    return cost / study.capital_charge if study.settings.life_years else np.full_like(cost, np.nan)
