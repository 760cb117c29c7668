"""From checked tables to a study's operations."""

import numpy as np
import polars as pl

from sparefront.model.grids import grid, numbers
from sparefront.model.network import Network
from sparefront.model.operations import NO_SHOP, Operations
from sparefront.model.paths import Paths
from sparefront.model.schema import Tables
from sparefront.model.settings import Settings
from sparefront.model.units import ECHELONS, Ints, Reals, hours

_SWITCHES = (("parts", "lead_cv"), ("parts", "cannibalise"), ("repairs", "days_cv"), ("lanes", "days_cv"))


def build_operations(
    tables: Tables, settings: Settings, parts: tuple[str, ...], paths: Paths, network: Network
) -> Operations | None:
    """None if no policy is on, unless the settings ask for the simulator of events all the same."""
    is_asked = settings.finite_fleet or settings.simulator == "events"
    has_rows = len(tables["loans"]) or len(tables["shops"]) or tables["structure"]["needed"].count()
    if not (is_asked or has_rows or any(tables[name][column].sum() for name, column in _SWITCHES)):
        return None

    rows, sites = tables["parts"].sort("part"), network.sites
    equipment = [parts[own] for own in paths.part[paths.depth == 0]]
    fleet = tables["fleet"]
    quantity, slack = _positions(tables["structure"], parts, paths)
    is_fitted = np.isin(np.arange(len(parts)), paths.part[paths.depth == 1])
    cannibalise = rows["cannibalise"].fill_null(False).to_numpy() & is_fitted
    loans = tables["loans"].with_columns(hours=hours(tables["loans"]["days"])).sort("site", "hours", "cost", "lender")
    shops = tables["shops"].sort("shop", "site")
    operations = Operations(
        finite_fleet=bool(settings.finite_fleet or slack.any() or cannibalise.any()),
        machines=grid(fleet, "count", 0, equipment=equipment, site=[sites[base] for base in network.bases]),
        quantity=quantity,
        slack=slack,
        cannibalise=cannibalise,
        cannibalise_cost=rows["cannibalise_cost"].fill_null(0).to_numpy(),
        loan_site=numbers(loans["site"], sites),
        loan_lender=numbers(loans["lender"], sites),
        loan_hours=loans["hours"].to_numpy(),
        loan_cost=loans["cost"].to_numpy(),
        loan_keep=loans["keep"].to_numpy(),
        shops=tuple(shops["shop"]),
        shop_site=numbers(shops["site"], sites),
        capacity=shops["capacity"].to_numpy(),
        shop_of=_shop_of(tables["repairs"], shops, parts, equipment, network),
        repair_cv=_cv(grid(tables["repairs"], "days_cv", 0, part=parts, echelon=range(1, ECHELONS + 1))),
        lane_cv=_cv(_lane_cv(tables["lanes"], parts, network)),
        lead_cv=_cv(rows["lead_cv"].to_numpy()),
    )
    return operations if is_asked or operations.policies else None


def _cv(given: Reals) -> Reals:
    """One too small to move any time by an hour is 0, which keeps the gamma's shape finite."""
    return np.where(given > 1e-8, given, 0.0)


def _positions(structure: pl.DataFrame, parts: tuple[str, ...], paths: Paths) -> tuple[Reals, Reals]:
    """[path] the quantity in its parent and, for a part that is fitted directly to equipment, quantity - needed."""
    edges = structure.sort("parent", "child").with_columns(slack=(pl.col("quantity") - pl.col("needed")).fill_null(0))
    keys = numbers(edges["parent"], parts) * len(parts) + numbers(edges["child"], parts)
    fitted = np.flatnonzero(paths.depth == 1)
    edge = np.searchsorted(keys, paths.equipment[fitted] * len(parts) + paths.part[fitted])
    quantity, slack = np.ones(len(paths)), np.zeros(len(paths))
    quantity[fitted], slack[fitted] = edges["quantity"].to_numpy()[edge], edges["slack"].to_numpy()[edge]
    return quantity, slack


def _shop_of(
    repairs: pl.DataFrame, shops: pl.DataFrame, parts: tuple[str, ...], equipment: list[str], network: Network
) -> Ints:
    """[part, site] An equipment is repaired at its base by its row for echelon 1, whatever that site's echelon."""
    site = numbers(shops["site"], network.sites)
    echelon = pl.when(pl.col("part").is_in(equipment)).then(pl.when("is_base").then(1)).otherwise("site_echelon")
    places = shops.with_row_index().with_columns(
        site_echelon=network.echelon[site], is_base=np.isin(site, network.bases)
    )
    used = repairs.select("part", "echelon", "shop").join(places, on="shop").filter(pl.col("echelon") == echelon)
    return grid(used, "index", NO_SHOP, part=parts, site=network.sites).astype(int)


def _lane_cv(lanes: pl.DataFrame, parts: tuple[str, ...], network: Network) -> Reals:
    """[part, lane + 1] A row for one part takes the place of the general row, as it does for days and cost."""
    cv = np.zeros((len(parts), len(network.lane_site) + 1))
    for rows in (lanes.filter(pl.col("part").is_null()), lanes.drop_nulls("part")):
        lane = network.lane[numbers(rows["site"], network.sites), numbers(rows["supplier"], network.sites)]
        cv[numbers(rows["part"], parts) if rows["part"].count() else slice(None), lane] = rows["days_cv"].to_numpy()
    return cv
