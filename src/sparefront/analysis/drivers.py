"""What drives each plan's downtime and cost. The rows of a plan add up to its figures."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.analysis.base_availability import base_availability
from sparefront.analysis.contents import labels, resource_list
from sparefront.analysis.details import tallies_of
from sparefront.model.figures import COSTS, fill_rate
from sparefront.model.investment import stock_purchase, stock_value
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals

_DOWN = ("downtime", "down_days")


def driver_tables(study: Study, validated: pl.DataFrame, plans: Plans) -> dict[str, pl.DataFrame]:
    """The figures by part, downtime by base and by equipment, and the resources that each plan needs.

    Downtime goes to the LRU that the equipment waits for, whichever part inside it failed. A part's cost is its running
    costs + capital_charge x (its purchase - its drawdown). Resources belong to no one part, so their price and upkeep
    are in no part's row.
    """
    names = validated["plan"].to_list()
    by_part, by_place = (tallies_of(study, validated, breakdown) for breakdown in ("by_part", "by_place"))
    purchase = stock_purchase(study, plans)
    of_parts = {name: by_part[name] for name in _DOWN} | {"cost": by_part.cost(study) + study.capital_charge * purchase}
    of_parts |= {name: by_part[name] for name in COSTS if name != "ordering"} | {
        "investment": stock_value(study, plans)
    }
    # The later figures stand after those of the first release.
    of_parts |= {"fill_rate": fill_rate(by_part["filled"], by_part["demands"]), "ordering": by_part["ordering"]}
    of_parts |= {"purchase": purchase, "drawdown": by_part["drawdown"]}
    of_bases, of_equipment = ({name: by_place[name].sum(axis=other) for name in _DOWN} for other in (2, 1))
    of_bases["availability"] = base_availability(study, of_bases["down_days"])
    return {
        "drivers_by_part": _rows(names, "part", study.parts, of_parts),
        "drivers_by_base": _rows(names, "base", [study.sites[base] for base in study.network.bases], of_bases),
        "drivers_by_equipment": _rows(names, "equipment", [study.parts[own] for own in study.equipment], of_equipment),
        "resources": resource_list(study, names, plans),
    }


def _rows(names: Sequence[str], axis: str, ids: Sequence[str], figures: dict[str, Reals]) -> pl.DataFrame:
    """A row for each plan and id, from figures that are [plan, id]."""
    plan, number = np.indices((len(names), len(ids)), np.int32).reshape(2, -1)
    keys = {"plan": labels(names, plan), axis: labels(ids, number)}
    return pl.DataFrame(keys | {name: values.ravel() for name, values in figures.items()}, nan_to_null=True)
