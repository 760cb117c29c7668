"""What is owned and installed, the values that have no effect where they stand, and a plan's least orders."""

import logging
from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.model.limits import MOST_UNITS
from sparefront.model.plans import Plans, least_order
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.tables.findings import counted, listed, quoted
from sparefront.tables.table import Table

MONEY_KEYS = {"owned": ["part", "site"], "installed": ["resource", "site"]}

# Each column's value that changes nothing.
_OF_SPARES = {"owned": 0, "units_per_failure": 1, "order_cost": 0, "min_order": 1}
_OF_LRUS = {"swap_hours": 0, "criticality": 1, "no_fault_share": 0}
_part, _units = pl.col("part"), pl.col("units")


def check_owned_and_installed(tables: dict[str, Table]) -> None:
    """Follows `check_tables`. Leaves each of the two tables with one row a key."""
    if tables["owned"]:
        _check_owned(tables["owned"], tables)
    if tables["installed"]:
        _check_installed(tables["installed"], tables["resources"], tables["sites"])


def _check_owned(owned: Table, tables: dict[str, Table]) -> None:
    parts, key = tables["parts"], MONEY_KEYS["owned"]
    owned.frame = owned.frame.drop_nulls(key)
    owned.refuse_unknown("part", parts["part"].to_list(), f"in {parts.place}")
    refuse_unknown_sites(owned, tables["sites"])
    is_spare = _part.is_in(tables["structure"]["child"].implode())
    cause = "is equipment, which is not stocked, so the row is ignored. Machines are counted in the fleet table."
    owned.warn(~is_spare & ~owned.is_refused("part") & (_units > 0), "part", cause)

    rows = owned.frame.filter(is_spare).with_columns(first=pl.col("row").first().over(*key, "units"))
    owned.warn(
        (pl.col("row") != pl.col("first")) & (_units > 0),
        "part",
        lambda row: f"has the same site and units in row {row['first']}. Both count, as two bins. If not, delete one.",
        rows,
    )
    owned.frame = rows.group_by(key, maintain_order=True).agg(pl.col("row").first(), _units.sum())
    if merged := len(rows) - len(owned):
        owned.findings.notes.append(
            f"{owned.place}: {counted(merged, 'row')} added to an earlier one of the same part and site."
        )
    owned.refuse(_units.sum().over("part") > MOST_UNITS, "units", f"takes the part past {MOST_UNITS:,} units.")

    totals = owned.frame.group_by("part").agg(_units.sum())
    parts.warn(
        pl.col("owned") != _units.fill_null(0),
        "owned",
        lambda row: f"is ignored: {owned.place} outranks the column, and has {counted(row['units'] or 0, 'unit')}.",
        parts.frame.join(totals, on="part", how="left"),
    )


def _check_installed(installed: Table, resources: Table, sites: Table) -> None:
    key = MONEY_KEYS["installed"]
    installed.frame = installed.frame.drop_nulls(key)
    installed.refuse_unknown("resource", resources["resource"].to_list(), "in the resources table")
    refuse_unknown_sites(installed, sites)
    is_first = pl.struct(key).is_first_distinct()
    installed.warn(~is_first, "resource", "stands twice for this site, and counts once.")
    installed.frame = installed.frame.filter(is_first)
    rows = installed.frame.filter(~installed.is_refused("resource")).join(
        sites.frame.select("site", "echelon"), on="site"
    )
    installed.warn(
        pl.lit(True),
        "resource",
        lambda row: (
            f"has no row at echelon {row['echelon']} in {resources.place}, so {quoted(row['site'])} cannot use it. "
            "Add that row, with the price of a new one."
        ),
        rows.join(resources.frame, on=["resource", "echelon"], how="anti"),
    )


def refuse_unknown_sites(table: Table, sites: Table) -> None:
    """Without a sites table there is one site, and whatever single name the table has for it will do."""
    if sites.headers:
        table.refuse_unknown("site", sites["site"].to_list(), f"in {sites.place}")
    elif table["site"].count():
        first = table["site"].drop_nulls()[0]
        cause = f"is a second site, beside {quoted(first)}. Add a sites table and lanes, or give all rows one site."
        table.refuse((pl.col("site") != first) & pl.col("site").is_first_distinct(), "site", cause)
        table.frame = table.frame.with_columns(site=pl.lit(sites["site"][0]))


def warn_of_idle_values(study: Study, tables: dict[str, Table]) -> None:
    """Values that the model does not read where they stand, and settings that others overrule."""
    parts, repairs, settings = tables["parts"], tables["repairs"], study.settings
    findings = parts.findings

    def among(numbers: Ints) -> pl.Expr:
        return _part.is_in([study.parts[number] for number in numbers])

    for column, neutral in (_OF_SPARES | _OF_LRUS).items():
        if column not in parts.headers:
            continue
        is_equipment, is_set = among(study.equipment), (pl.col(column) != neutral) & (pl.col(column) != 0)
        parts.warn(is_equipment & is_set, column, "is ignored: it is for spare parts, and this is equipment.")
        if column in _OF_LRUS:
            is_lru = among(np.unique(study.paths.part[study.paths.depth == 1]))
            cause = "is ignored: it counts only for a part that is fitted directly to equipment (an LRU)."
            parts.warn(~is_equipment & ~is_lru & (pl.col(column) != neutral), column, cause)
        elif column in ("order_cost", "min_order"):
            cause = "is ignored: without lead_days the part is never bought."
            parts.warn(~is_equipment & is_set & pl.col("lead_days").is_null(), column, cause)
    for column in (column for column in ("test_days", "test_cost") if column in repairs.headers):
        cause = "is ignored: the part has no no_fault_share, so it never comes off sound."
        repairs.warn(among(np.flatnonzero(study.no_fault_share == 0)) & (pl.col(column) > 0), column, cause)

    if settings.life_years is None and settings.discount_rate:
        findings.warnings.append("discount_rate changes nothing without life_years. Set that too.")
    elif settings.life_years is not None:
        said = (
            f"life_years ({settings.life_years}) and discount_rate ({settings.discount_rate:g}) make capital_charge "
            f"{study.capital_charge:.4g}"
        )
        if settings.capital_charge != 1:
            findings.warnings.append(f"{said}, which overrides the given {settings.capital_charge:g}.")
        else:
            findings.notes.append(f"{said}, which overrides the setting of that name.")


def warn_of_small_orders(study: Study, names: Sequence[str], plans: Plans) -> None:
    """Logs one warning if a plan may scrap a part and lets the top order fewer units of it than `min_order`."""
    if (study.min_order == 1).all():
        return
    quantity = (plans.target - plans.reorder)[:, :, study.network.top]
    doubtful = np.flatnonzero((quantity < study.min_order).any(axis=1))
    too_small = {
        int(plan): parts
        for plan in doubtful
        if len(parts := np.flatnonzero(quantity[plan] < least_order(study, plans.level[plan], plans.supplier[plan])))
    }
    if too_small:
        (plan, (part, *more)), *others = too_small.items()
        said = (
            f"the plan {quoted(names[plan])} orders {quoted(study.parts[int(part)])} {quantity[plan, part]:,} at a "
            f"time at {quoted(study.sites[study.network.top])}, below its min_order of {study.min_order[part]:,}. It "
            f"is "
            "evaluated as it stands. To meet the least order, make target - reorder at least "
            f"{study.min_order[part]:,}."
        )
        said += f" Likewise {listed(study.parts[int(other)] for other in more)}." * bool(more)
        said += f" Likewise the plans {listed(names[other] for other, _ in others)}." * bool(others)
        logging.getLogger("sparefront").warning("Warning: %s", said)
