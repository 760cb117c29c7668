"""The study and all its plans, packed small enough for a page that can be mailed. assets/data.js unpacks them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import polars as pl

from sparefront.analysis.choice import Row
from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.model.units import Reals
from sparefront.report.wording import MONEY, downtime_unit, part_names, window

_DRIVERS_A_PLAN = 60


def pack(found: Findings, plans: Plans, sections: dict[str, Any]) -> dict[str, str]:
    """`plans` are those of `found.figures`, and `sections` has each section's data by its name."""
    policies, cell_bytes = _policies(plans)
    study, network = found.study, found.study.network
    described = {
        name: plan | {"marks": found.marks.get(name, [])} for name, plan in _rows_by_plan(found.figures).items()
    }
    for plan, supplier in zip(described.values(), plans.supplier.tolist(), strict=True):
        plan["supplier"] = supplier
    part_number = {part: number for number, part in enumerate(study.parts)}
    _add_drivers(found, described)
    _add_what_ifs(found, described, part_number)
    part_lists = _add_resources(found, described, part_number)
    methods = found.result("merged_fronts").select("method", "cost", "downtime")
    data = {
        "window": window(study),
        "unit": downtime_unit(study),
        "money": MONEY,
        "figures": ["cost", "investment", "downtime", *["availability"] * bool(study.fleet_size)],
        "capital_charge": study.capital_charge,
        "parts": study.parts,
        "names": part_names(study),
        "prices": study.unit_price.tolist(),
        "spares": study.spares.tolist(),
        "equipment": study.equipment.tolist(),
        "sites": [
            {"site": site, "echelon": int(network.echelon[number]), "hub": number in network.hubs}
            for number, site in enumerate(study.sites)
        ],
        "bases": [study.sites[base] for base in network.bases],
        "top": network.top,
        "resources": study.resources,
        "part_lists": part_lists,
        "methods": methods.rows_by_key("method", named=True),
        "front_size": len(found.front),
        "plans": list(described.values()),
        "cell_bytes": cell_bytes,
        "sections": sections,
    }
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return {"study_data": _encoded(text.encode()), "plan_data": _encoded(policies)}


def _encoded(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def _rows_by_plan(table: pl.DataFrame) -> dict[str, Row]:
    return {row["plan"]: row for row in table.iter_rows(named=True)}


def _policies(plans: Plans) -> tuple[bytes, int]:
    """Part by part, a record wherever a plan differs from the one before: level, targets, order quantities less 1.

    The bytes are each part's first record, each record's plan, then the records in cells of the size returned.
    """
    changed = np.ones(plans.level.shape, bool)
    for plan in range(1, len(plans)):
        stock = (plans.target[plan] != plans.target[plan - 1]) | (plans.reorder[plan] != plans.reorder[plan - 1])
        changed[plan] = stock.any(axis=1) | (plans.level[plan] != plans.level[plan - 1])
    part, in_plan = np.nonzero(changed.T)
    cell = np.min_scalar_type(plans.target.max()).newbyteorder("<")
    target = plans.target[in_plan, part]
    fields = (plans.level[in_plan, part, None], target, target - plans.reorder[in_plan, part] - 1)
    records = np.concatenate(fields, axis=1, dtype=cell, casting="unsafe")
    index = np.concatenate([[0], changed.sum(axis=0).cumsum(), in_plan]).astype("<u4")
    return index.tobytes() + records.tobytes(), cell.itemsize


def _add_drivers(found: Findings, plans: dict[str, Row]) -> None:
    def grid(axis: str, figure: str) -> Reals:
        return found.analysis(f"drivers_by_{axis}", column=figure).to_numpy().reshape(len(plans), -1)

    for figure in ("downtime", "cost"):
        for plan, values in zip(plans.values(), grid("part", figure), strict=True):
            largest = np.argsort(-values, kind="stable")[:_DRIVERS_A_PLAN]
            plan[f"{figure}_by_part"] = list(zip(largest.tolist(), values[largest].tolist(), strict=True))
    for axis in ("base", "equipment"):
        for plan, values in zip(plans.values(), grid(axis, "downtime").tolist(), strict=True):
            plan[f"downtime_by_{axis}"] = values


def _add_what_ifs(found: Findings, plans: dict[str, Row], part_number: dict[str, int]) -> None:
    def by_plan(name: str, *columns: Any) -> dict[str, list[Row]]:
        return found.analysis(name).select("plan", *columns).rows_by_key("plan", named=True)

    figures = ("cost", "downtime", "availability")
    part = pl.col("part").replace_strict(part_number, return_dtype=pl.Int64)
    effects = pl.col("cost_change", "investment_change", "downtime_change").round_sig_figs(7)
    changes = by_plan("unit_changes", "step", "rank", part, "site", "target", effects)
    counts = by_plan("unit_changes", "tried", "possible")
    periods = by_plan("periods", "from_day", "to_day", *figures[1:])
    other_rates = by_plan("failure_scales", "failure_scale", *figures)
    for name, (bad_year,) in by_plan("bad_years", *figures).items():
        risks = {"bad_year": bad_year, "periods": periods[name], "other_rates": other_rates[name]}
        plans[name]["examined"] = risks | {"changes": changes.get(name, [])} | counts.get(name, [{}])[0]


def _add_resources(found: Findings, plans: dict[str, Row], part_number: dict[str, int]) -> list[list[int]]:
    """Returns the distinct lists of parts, which the plans' resources refer to by number."""
    study = found.study
    lists: dict[tuple[str, ...], int] = {}
    for plan in plans.values():
        plan["resources"] = []
    for name, resource, site, cost, parts in found.analysis("resources").iter_rows():
        where = {"resource": study.resources.index(resource), "site": study.sites.index(site)}
        plans[name]["resources"].append(where | {"cost": cost, "parts": lists.setdefault(tuple(parts), len(lists))})
    return [[part_number[part] for part in parts] for parts in lists]
