"""What drives each plan's downtime and cost. The rows of a plan add up to its figures."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.analysis.contents import labels
from sparefront.model.figures import COSTS
from sparefront.model.investment import stock_value
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.simulation.by_family import family_flows

_DOWN = ("downtime", "down_days")


def drivers_by_part(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """plan, part and the figures. Resources belong to no one part, so their share of cost and investment is not here.

    Downtime goes to the part that the equipment waits for, whichever part inside it failed.
    """
    flows, value = family_flows(study, plans, "validation", by=("part",)), stock_value(study, plans)
    costs = {name: flows[name] for name in COSTS}
    cost = sum(costs.values()) + study.settings.capital_charge * value
    down = {name: flows[name] for name in _DOWN}
    return _rows(names, "part", study.parts, down | {"cost": cost} | costs | {"investment": value})


def drivers_by_place(study: Study, names: Sequence[str], plans: Plans) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Downtime and down days by base, and by equipment."""
    flows = family_flows(study, plans, "validation", by=("base", "equipment"))
    bases = [study.sites[base] for base in study.network.bases]
    equipment = [study.parts[part] for part in study.equipment]
    return (
        _rows(names, "base", bases, {name: flows[name].sum(axis=2) for name in _DOWN}),
        _rows(names, "equipment", equipment, {name: flows[name].sum(axis=1) for name in _DOWN}),
    )


def _rows(names: Sequence[str], axis: str, ids: Sequence[str], figures: dict[str, Reals]) -> pl.DataFrame:
    plan, number = np.indices((len(names), len(ids)), np.int32).reshape(2, -1)
    keys = {"plan": labels(names, plan), axis: labels(ids, number)}
    return pl.DataFrame(keys | {name: values.ravel() for name, values in figures.items()})
