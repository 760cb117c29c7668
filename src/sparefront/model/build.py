"""From checked tables to a study."""

import math

import numpy as np
import polars as pl

from sparefront.model.build_operations import build_operations
from sparefront.model.grids import grid, numbers
from sparefront.model.lots import Lots, lots_of
from sparefront.model.network import Network
from sparefront.model.paths import Paths, unfold
from sparefront.model.rates import given_rates, own_share
from sparefront.model.schema import Tables, completed
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.model.tempo import tempo_of
from sparefront.model.units import ECHELONS, HOURS_A_DAY, LEVEL_NAMES, Flags, Ints, Reals, hours

_WARMUP_STEP_HOURS = 30 * HOURS_A_DAY
_ECHELONS = range(1, ECHELONS + 1)
_SHARES = ("shares", "estimated_shares")


def build_study(tables: Tables, settings: Settings) -> Study:
    """The tables must be in the form of `schema` and free of faults. Their row order does not matter."""
    tables = completed(tables)
    rows = tables["parts"].sort("part")
    parts = tuple(rows["part"])
    network, lane_hours, lane_cost = _network(tables, parts)
    paths, rate, has_rate = table_rates(tables, network)
    if settings.rates_include_children:
        rate *= own_share(paths, rate, has_rate).clip(0)[paths.part, None]

    resources = tuple(tables["resources"]["resource"].unique().sort())
    resource_cost = grid(tables["resources"], "cost", np.nan, resource=resources, echelon=_ECHELONS)
    needs = grid(tables["needs"].with_columns(one=1), "one", 0, part=parts, resource=resources) > 0
    repair_days, repair_cost, success = (
        grid(tables["repairs"], name, np.nan, part=parts, echelon=_ECHELONS) for name in ("days", "cost", "success")
    )
    repairable = ~np.isnan(repair_days) & ~(needs @ np.isnan(resource_cost))
    repair_hours = hours(np.where(repairable, repair_days, 0))
    tests = tables["repairs"].with_columns(pl.col(f"test_{name}").fill_null(pl.col(name)) for name in ("days", "cost"))
    test_days, test_cost = (grid(tests, name, 0, part=parts, echelon=_ECHELONS) for name in ("test_days", "test_cost"))
    test_hours = hours(test_days * repairable)
    lead_hours = hours(rows["lead_days"].fill_null(-1)).clip(-1)

    if settings.warmup_days == "auto":
        is_tested = rows["no_fault_share"].to_numpy() > 0
        longest_stay = max(repair_hours.max(), test_hours[is_tested].max(initial=0))
        longest = lead_hours.max(initial=0) + longest_stay + 2 * _longest_trip(network, lane_hours)
        warmup_hours = math.ceil(longest / _WARMUP_STEP_HOURS) * _WARMUP_STEP_HOURS
    else:
        warmup_hours = int(hours(settings.warmup_days))

    is_spare = np.isin(np.arange(len(parts)), paths.part[paths.depth > 0])
    bases = [network.sites[base] for base in network.bases]
    at_base = grid(tables["fleet"], "downtime_cost", np.nan, equipment=parts, site=bases)
    installed = grid(tables["installed"].with_columns(one=1), "one", 0, resource=resources, site=network.sites) > 0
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
        yearly_cost=grid(tables["resources"], "yearly_cost", 0, resource=resources, echelon=_ECHELONS),
        installed=installed,
        rate_cv=_with_estimates(tables)["rate_cv"].fill_null(0).to_numpy(),
        lots=_lots(tables["estimated_lots"], rows, is_spare),
        owned=_owned(tables["owned"], rows) * is_spare,
        order_cost=rows["order_cost"].to_numpy() * is_spare,
        min_order=np.maximum(rows["min_order"].to_numpy() * is_spare, 1),
        swap_hours=rows["swap_hours"].to_numpy() * is_spare,
        criticality=np.where(is_spare, rows["criticality"].to_numpy(), 1),
        base_downtime_cost=np.where(np.isnan(at_base), rows["downtime_cost"].to_numpy()[:, None], at_base),
        no_fault_share=rows["no_fault_share"].to_numpy() * is_spare,
        test_hours=test_hours,
        test_cost=test_cost * repairable,
        tempo=tempo_of(tables["tempo"], [parts[own] for own in paths.part[paths.depth == 0]], bases),
        operations=build_operations(tables, settings, parts, paths, network),
    )


def table_rates(tables: Tables, network: Network) -> tuple[Paths, Reals, Flags]:
    """The paths, their yearly rates [path, base] as the tables give them, and which parts have a rate."""
    rows = _with_estimates(tables)
    parts, bases = tuple(rows["part"]), [network.sites[base] for base in network.bases]
    edges = tables["structure"].sort("parent", "child")
    paths, quantity = unfold(
        len(parts), numbers(edges["parent"], parts), numbers(edges["child"], parts), edges["quantity"].to_numpy()
    )
    fleet = tables["fleet"].with_columns(use=pl.col("count") * pl.col("hours_per_year"))
    use = grid(fleet, "use", 0 if len(fleet) else 1, equipment=parts, site=bases)[paths.equipment] * quantity[:, None]
    yearly, mtbf = rows["failures_per_year"].to_numpy(), rows["mtbf_hours"].to_numpy()
    stated, estimated = (grid(tables[name], "share", 0, part=parts, site=bases) for name in _SHARES)
    shares = np.where(estimated.any(axis=1, keepdims=True), estimated, stated)
    return paths, given_rates(paths, use, yearly, mtbf, shares), ~(np.isnan(yearly) & np.isnan(mtbf))


def _with_estimates(tables: Tables) -> pl.DataFrame:
    """The parts, sorted, with the history's rates in the place of the stated ones."""
    rows, estimates = tables["parts"].sort("part"), tables["estimated_rates"]
    if estimates.is_empty():
        return rows
    return rows.update(estimates.with_columns(mtbf_hours=pl.lit(None, pl.Float64)), on="part", include_nulls=True)


def _lots(bins: pl.DataFrame, rows: pl.DataFrame, is_spare: Flags) -> Lots:
    bins = bins.filter(pl.col("chance") > 0, pl.col("part").is_in(rows["part"].filter(is_spare).implode()))
    bins = bins.sort("part", "least", "most")
    stated = np.where(is_spare, rows["units_per_failure"].fill_null(1).to_numpy(), 1)
    least, most, chance = (bins[name].to_numpy() for name in ("least", "most", "chance"))
    return lots_of(stated, numbers(bins["part"], tuple(rows["part"])), least, most, chance)


def _owned(table: pl.DataFrame, rows: pl.DataFrame) -> Ints:
    """[part] The table outranks the column."""
    if table.is_empty():
        return rows["owned"].to_numpy()
    return np.bincount(numbers(table["part"], tuple(rows["part"])), table["units"].to_numpy(), len(rows)).astype(int)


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
