"""The study and all its plans, packed small enough for a page that can be mailed. assets/data.js unpacks them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import polars as pl

from sparefront.analysis.choice import Row
from sparefront.analysis.costs import running_kinds
from sparefront.analysis.findings import Findings
from sparefront.model.plans import Plans
from sparefront.model.units import Reals
from sparefront.report.wording import MONEY, bad_case, downtime_unit, main_figures, part_names, window

_DRIVERS_A_PLAN = 60


def pack(found: Findings, plans: Plans, sections: dict[str, Any]) -> dict[str, str]:
    """`plans` are those of `found.figures`, and `sections` has each section's data by its name."""
    policies, cell_bytes = _policies(plans)
    study, network = found.study, found.study.network
    described = _described(found, plans)
    part_number = {part: number for number, part in enumerate(study.parts)}
    _add_drivers(found, described)
    _add_what_ifs(found, described, part_number)
    part_lists = _add_resources(found, described, part_number)
    methods = found.result("merged_fronts").select("method", "cost", "downtime")
    place = {name: number for number, name in enumerate(described)}
    data = {
        "window": window(study),
        "bad_case": bad_case(study),
        "unit": downtime_unit(study),
        "money": MONEY,
        "figures": list(shown_figures(found)),
        "figure_names": main_figures(study),
        "running_kinds": running_kinds(study),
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
        "purchase_front": [place[name] for name in found.purchase_front["plan"]],
        "plans": list(described.values()),
        "cell_bytes": cell_bytes,
        "sections": sections,
    }
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return {"study_data": _encoded(text.encode()), "plan_data": _encoded(policies)}


def shown_figures(found: Findings) -> dict[str, str]:
    """The study's main figures, but for one that some plan lacks: without any demand there is no fill rate."""
    return {figure: name for figure, name in main_figures(found.study).items() if not found.figures[figure].has_nulls()}


def rounded(values: Reals, digits: int = 7) -> list[float]:
    """To so many significant digits, which makes JSON half as long."""
    return pl.Series(values, dtype=pl.Float64).round_sig_figs(digits).to_list()


def _encoded(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, level=4)).decode()


def _described(found: Findings, plans: Plans) -> dict[str, Row]:
    """By name, each plan's figures, the intervals of the main ones, its marks and its suppliers."""
    ends = {f"{figure}_{end}" for figure in main_figures(found.study) for end in ("low", "high")}
    kept = [name for name in found.figures.columns if name in ends or not name.endswith(("_low", "_high"))]
    rows = zip(found.figures.select(kept).iter_rows(named=True), plans.supplier.tolist(), strict=True)
    return {row["plan"]: row | {"marks": found.marks.get(row["plan"], []), "supplier": own} for row, own in rows}


def _policies(plans: Plans) -> tuple[bytes, int]:
    """Part by part, a record wherever a plan differs from the one before: level, targets, order quantities less 1.

    The bytes are each part's first record, each record's plan, then the records in cells of the size returned.
    """
    changed = plans.changes()
    part, in_plan = np.nonzero(changed.T)
    cell = np.min_scalar_type(plans.target.max()).newbyteorder("<")
    target = plans.target[in_plan, part]
    fields = (plans.level[in_plan, part, None], target, target - plans.reorder[in_plan, part] - 1)
    records = np.concatenate(fields, axis=1, dtype=cell, casting="unsafe")
    index = np.concatenate([[0], changed.sum(axis=0).cumsum(), in_plan]).astype("<u4")
    return index.tobytes() + records.tobytes(), cell.itemsize


def _add_drivers(found: Findings, plans: dict[str, Row]) -> None:
    """The largest parts in each plan's downtime and cost as [part, value], and its downtime by base and equipment."""

    def grid(axis: str, figure: str) -> Reals:
        return found.analysis(f"drivers_by_{axis}", column=figure).to_numpy().reshape(len(plans), -1)

    for figure in ("downtime", "cost"):
        values = grid("part", figure)
        largest = np.array([np.argsort(-own, kind="stable")[:_DRIVERS_A_PLAN] for own in values])
        amounts = np.reshape(rounded(np.take_along_axis(values, largest, 1).ravel()), largest.shape)
        for plan, parts, own in zip(plans.values(), largest.tolist(), amounts.tolist(), strict=True):
            plan[f"{figure}_by_part"] = list(zip(parts, own, strict=True))
    for axis in ("base", "equipment"):
        for plan, values in zip(plans.values(), grid(axis, "downtime").tolist(), strict=True):
            plan[f"downtime_by_{axis}"] = values


def _add_what_ifs(found: Findings, plans: dict[str, Row], part_number: dict[str, int]) -> None:
    """Gives the plans that got the costly analyses their risks and their changes of one unit, as `examined`."""

    def by_plan(name: str, *columns: Any) -> dict[str, list[Row]]:
        return found.analysis(name).select("plan", *columns).rows_by_key("plan", named=True)

    figures = ("cost", "downtime", "availability")
    part = pl.col("part").replace_strict(part_number, return_dtype=pl.Int64)
    effects = pl.col("cost_change", "investment_change", "downtime_change").round_sig_figs(7)
    changes = by_plan("unit_changes", "step", "rank", part, "site", "target", effects)
    counts = by_plan("unit_changes", "tried", "possible")
    periods = by_plan("periods", "from_day", "to_day", *figures[1:])
    other_rates = by_plan("failure_scales", "failure_scale", *figures, pl.col("^fill_rate$"))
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
        where = study.resources.index(resource), study.sites.index(site)
        row = {"resource": where[0], "site": where[1], "cost": cost, "installed": bool(study.installed[where])}
        plans[name]["resources"].append(row | {"parts": lists.setdefault(tuple(parts), len(lists))})
    return [[part_number[part] for part in parts] for parts in lists]
