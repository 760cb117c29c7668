"""What plans hold, as lists: stock, repair levels, suppliers and resources, and what differs between two plans."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.model.investment import repair_sites
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import LEVEL_NAMES, NO_SITE, Ints


def labels(ids: Sequence[str], numbers: Ints) -> pl.Series:
    """The ids of the parts, sites or resources that have these numbers."""
    return pl.Series(ids, dtype=pl.String).gather(numbers)


def level_names(level: Ints) -> pl.Series:
    return labels(list(LEVEL_NAMES.values()), level - 1)


def stock_list(study: Study, plans: Plans, plan: int) -> pl.DataFrame:
    """part, site, target, reorder, unit_price, value: a row wherever one plan holds stock."""
    part, site = np.nonzero(plans.target[plan])
    target, price = plans.target[plan, part, site], study.unit_price[part]
    where = {"part": labels(study.parts, part), "site": labels(study.sites, site)}
    policy = {"target": target, "reorder": plans.reorder[plan, part, site]}
    return pl.DataFrame(where | policy | {"unit_price": price, "value": target * price})


def site_list(study: Study, plans: Plans, plan: int) -> pl.DataFrame:
    """site, echelon, open, supplier, units, value under one plan."""
    supplier = plans.supplier[plan]
    is_open = study.network.open_sites(supplier)
    supplied = is_open & (supplier != NO_SITE)
    return pl.DataFrame(
        {
            "site": study.sites,
            "echelon": study.network.echelon,
            "open": is_open,
            "supplier": labels(study.sites, supplier).scatter(np.flatnonzero(~supplied), None),
            "units": plans.target[plan].sum(axis=0),
            "value": study.unit_price @ plans.target[plan],
        }
    )


def resource_list(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """plan, resource, site, cost, parts: each resource that a plan needs, and the parts that need it there."""
    schema = {"plan": pl.String(), "resource": pl.String(), "site": pl.String(), "cost": pl.Float64()}
    rows = [pl.Schema(schema | {"parts": pl.List(pl.String)}).to_frame()]
    needy, needed = np.nonzero(study.needs)
    for plan, name in enumerate(names if len(needy) else ()):
        need, site = np.nonzero(repair_sites(study, plans.level[plan], plans.supplier[plan])[needy])
        uses = {
            "resource": labels(study.resources, needed[need]),
            "site": labels(study.sites, site),
            "cost": study.resource_cost[needed[need], study.network.echelon[site] - 1],
            "parts": labels(study.parts, needy[need]),
        }
        bought = pl.DataFrame(uses).group_by("resource", "site", "cost").agg("parts").sort("resource", "site")
        rows.append(bought.select(pl.lit(name).alias("plan"), pl.all()))
    return pl.concat(rows)


def differences(study: Study, names: Sequence[str], plans: Plans, pairs: Sequence[tuple[str, str]]) -> pl.DataFrame:
    """from_plan, to_plan, change (supplier, level, stock), part, site, and what each kind was and becomes."""
    text = ["from_plan", "to_plan", "change", "part", "site", "from_supplier", "to_supplier", "from_level", "to_level"]
    whole = ["from_target", "to_target", "from_reorder", "to_reorder"]
    schema = pl.Schema(
        [*((name, pl.String) for name in text), *((name, pl.Int64) for name in whole), ("value_change", pl.Float64)]
    )
    rows = [schema.to_frame()]
    for pair in pairs:
        found = _differences(study, plans, *map(names.index, pair))
        for change, frame in found.items():
            rows.append(frame.with_columns(from_plan=pl.lit(pair[0]), to_plan=pl.lit(pair[1]), change=pl.lit(change)))
    return pl.concat(rows, how="diagonal_relaxed")


def _differences(study: Study, plans: Plans, old: int, new: int) -> dict[str, pl.DataFrame]:
    """By kind of change, the rows that differ between the plans with these numbers. The dearest stock comes first."""
    ends = {"from": old, "to": new}
    suppliers = {f"{end}_supplier": site_list(study, plans, plan)["supplier"] for end, plan in ends.items()}
    moved = pl.col("from_supplier").ne_missing(pl.col("to_supplier"))

    relevelled = np.flatnonzero(plans.level[old] != plans.level[new])
    levels = {f"{end}_level": level_names(plans.level[plan, relevelled]) for end, plan in ends.items()}

    part, site = np.nonzero((plans.target[old] != plans.target[new]) | (plans.reorder[old] != plans.reorder[new]))
    stock = pl.DataFrame(
        {"part": labels(study.parts, part), "site": labels(study.sites, site)}
        | {f"{end}_target": plans.target[plan, part, site] for end, plan in ends.items()}
        | {f"{end}_reorder": plans.reorder[plan, part, site] for end, plan in ends.items()}
    )
    stock = stock.with_columns(value_change=(stock["to_target"] - stock["from_target"]) * study.unit_price[part])
    return {
        "supplier": pl.DataFrame({"site": pl.Series(study.sites)} | suppliers).filter(moved),
        "level": pl.DataFrame({"part": labels(study.parts, relevelled)} | levels),
        "stock": stock.sort(-pl.col("value_change").abs(), maintain_order=True),
    }
