"""From checked tables to a study."""

import math
from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.model.network import Network
from sparefront.model.paths import Paths, unfold
from sparefront.model.rates import given_rates, own_share
from sparefront.model.schema import SCHEMAS, Tables
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.model.units import ECHELONS, HOURS_A_DAY, LEVEL_NAMES, Flags, Ints, Reals, hours

_WARMUP_STEP_HOURS = 30 * HOURS_A_DAY
_ECHELONS = range(1, ECHELONS + 1)


def build_study(tables: Tables, settings: Settings) -> Study:
    """The tables must be in the form of `schema` and free of faults. Their row order does not matter."""
    tables = {name: tables.get(name, schema.to_frame()) for name, schema in SCHEMAS.items()}
    rows = tables["parts"].sort("part")
    parts = tuple(rows["part"])
    network, lane_hours, lane_cost = _network(tables, parts)
    paths, rate, has_rate = table_rates(tables, network)
    if settings.rates_include_children:
        rate *= own_share(paths, rate, has_rate).clip(0)[paths.part, None]

    resources = tuple(tables["resources"]["resource"].unique().sort())
    resource_cost = _grid(tables["resources"], "cost", np.nan, resource=resources, echelon=_ECHELONS)
    needs = _grid(tables["needs"].with_columns(one=1), "one", 0, part=parts, resource=resources) > 0
    repair_days, repair_cost, success = (
        _grid(tables["repairs"], name, np.nan, part=parts, echelon=_ECHELONS) for name in ("days", "cost", "success")
    )
    repairable = ~np.isnan(repair_days) & ~(needs @ np.isnan(resource_cost))
    repair_hours = hours(np.where(repairable, repair_days, 0))
    lead_hours = hours(rows["lead_days"].fill_null(-1)).clip(-1)

    if settings.warmup_days == "auto":
        longest = lead_hours.max(initial=0) + repair_hours.max() + 2 * _longest_trip(network, lane_hours)
        warmup_hours = math.ceil(longest / _WARMUP_STEP_HOURS) * _WARMUP_STEP_HOURS
    else:
        warmup_hours = int(hours(settings.warmup_days))

    levels = {name: level for level, name in LEVEL_NAMES.items()}
    return Study(
        settings=settings,
        tables=tables,
        warmup_hours=warmup_hours,
        horizon_hours=int(hours(settings.horizon_days)),
        fleet_size=math.fsum(tables["fleet"]["count"]) if len(tables["fleet"]) else None,
        parts=parts,
        unit_price=rows["unit_price"].to_numpy(),
        holding_cost=rows["holding_cost"].to_numpy(),
        lead_hours=lead_hours,
        downtime_cost=rows["downtime_cost"].to_numpy(),
        pinned=np.array([levels.get(name, 0) for name in rows["level"]]),
        lowest_level=np.ones(len(parts), int),
        repairable=repairable,
        repair_hours=repair_hours,
        repair_cost=np.where(repairable, repair_cost, 0),
        success=np.where(repairable, success, 0),
        paths=paths,
        rate=rate * settings.failure_scale,
        network=network,
        lane_hours=lane_hours,
        lane_cost=lane_cost,
        resources=resources,
        resource_cost=np.nan_to_num(resource_cost),
        needs=needs,
    )


def table_rates(tables: Tables, network: Network) -> tuple[Paths, Reals, Flags]:
    """The paths, their yearly rates [path, base] as the tables give them, and which parts have a rate."""
    rows = tables["parts"].sort("part")
    parts, bases = tuple(rows["part"]), [network.sites[base] for base in network.bases]
    edges = tables["structure"].sort("parent", "child")
    paths, quantity = unfold(
        len(parts), numbers(edges["parent"], parts), numbers(edges["child"], parts), edges["quantity"].to_numpy()
    )
    fleet = tables["fleet"].with_columns(use=pl.col("count") * pl.col("hours_per_year"))
    use = _grid(fleet, "use", 0 if len(fleet) else 1, equipment=parts, site=bases)[paths.equipment] * quantity[:, None]
    yearly, mtbf = rows["failures_per_year"].to_numpy(), rows["mtbf_hours"].to_numpy()
    shares = _grid(tables["shares"], "share", 0, part=parts, site=bases)
    return paths, given_rates(paths, use, yearly, mtbf, shares), ~(np.isnan(yearly) & np.isnan(mtbf))


def numbers(column: pl.Series, ids: Sequence[object]) -> Ints:
    """The place of each of a column's values among `ids`."""
    if column.is_empty():
        return np.zeros(0, int)
    return column.replace_strict(list(ids), list(range(len(ids))), return_dtype=pl.Int64).to_numpy()


def _grid(table: pl.DataFrame, value: str, absent: float, **axes: Sequence[object]) -> Reals:
    grid = np.full([len(ids) for ids in axes.values()], absent, float)
    grid[tuple(numbers(table[column], ids) for column, ids in axes.items())] = table[value].to_numpy()
    return grid


def _network(tables: Tables, parts: tuple[str, ...]) -> tuple[Network, Ints, Reals]:
    rows = tables["sites"].sort("site")
    sites = tuple(rows["site"])
    general = tables["lanes"].filter(pl.col("part").is_null()).sort("site", "supplier")
    ends = (numbers(general[end], sites) for end in ("site", "supplier"))
    network = Network(sites, rows["echelon"].to_numpy(), rows["holding_factor"].to_numpy(), *ends)
    special = tables["lanes"].drop_nulls("part")
    lane = network.lane[numbers(special["site"], sites), numbers(special["supplier"], sites)]
    days, cost = (np.tile(np.append(general[name].to_numpy(), 0), (len(parts), 1)) for name in ("days", "cost"))
    part = numbers(special["part"], parts)
    days[part, lane], cost[part, lane] = special["days"].to_numpy(), special["cost"].to_numpy()
    return network, hours(days), cost


def _longest_trip(network: Network, lane_hours: Ints) -> int:
    onward = lane_hours[:, network.lane[network.lane_supplier, network.top]]
    return int((lane_hours[:, :-1] + onward).max(initial=0))
