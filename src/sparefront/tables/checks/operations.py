"""What must hold of the tables and columns of operations, and the values that have no effect where they stand."""

import logging
from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.model import limits
from sparefront.model.plans import Plans
from sparefront.model.shop_work import cannot_keep_up, shop_loads
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, hours
from sparefront.tables.checks.money import refuse_unknown_sites
from sparefront.tables.findings import listed, nearest, quoted
from sparefront.tables.table import Table

OPERATIONS_KEYS = {
    "tempo": ["from_day", "to_day", "factor", "equipment", "site"],
    "loans": ["site", "lender"],
    "shops": ["shop", "site"],
}
_part, _site, _shop, _needed = pl.col("part"), pl.col("site"), pl.col("shop"), pl.col("needed")


def check_operations(tables: dict[str, Table]) -> None:
    """Follows `check_tables`. Leaves loans and shops with one row a key."""
    sites = tables["sites"]
    bases = sites["site"].to_list() if len(sites) == 1 else sites.frame.filter(pl.col("echelon") == 1)["site"].to_list()
    equipment = sorted(set(tables["parts"]["part"]) - set(tables["structure"]["child"]))
    for name in ("tempo", "shops"):
        if tables[name]:
            refuse_unknown_sites(tables[name], sites)
    if tables["tempo"]:
        _check_tempo(tables["tempo"], equipment, bases)
    if tables["loans"]:
        _check_loans(tables["loans"], sites, bases)
    if tables["shops"]:
        _one_row_a_key(tables["shops"], OPERATIONS_KEYS["shops"], ["capacity"])
    if "needed" in tables["structure"].headers:
        _check_needed(tables["structure"], equipment)


def _one_row_a_key(table: Table, key: list[str], values: list[str]) -> None:
    table.frame = table.frame.drop_nulls(key)
    for column in values:
        table.refuse_disagreement(key, column, table.frame.with_columns(pl.col(column).fill_null(0)))
    is_first = pl.struct(key).is_first_distinct()
    table.warn(~is_first, key[0], "repeats an earlier row, and counts once.")
    table.frame = table.frame.filter(is_first)


def _check_tempo(tempo: Table, equipment: list[str], bases: list[str]) -> None:
    tempo.refuse_unknown("equipment", equipment, "an equipment")
    tempo.refuse(~_site.is_in(bases), "site", f"is a depot. Equipment works at sites of echelon 1: {listed(bases)}.")
    start, end = (pl.Series(hours(tempo[name].fill_null(0))) for name in ("from_day", "to_day"))
    is_empty = (end <= start) & tempo["from_day"].is_not_null() & tempo["to_day"].is_not_null()
    tempo.refuse(is_empty, "to_day", "is not after from_day. Give the day on which the tempo has ended.")
    is_first = pl.struct(OPERATIONS_KEYS["tempo"]).is_first_distinct()
    tempo.warn(~is_first, "factor", "repeats an earlier row. Both count, so they multiply. If not, delete one.")
    if (steps := pl.concat([start, end]).n_unique() * len(equipment) * len(bases)) > limits.MOST_PAIRS:
        tempo.findings.faults.append(
            f"{tempo.place}: its days times the equipment times the bases come to {steps:,}, and the limit is "
            f"{limits.MOST_PAIRS:,}. Give fewer, longer periods."
        )


def _check_loans(loans: Table, sites: Table, bases: list[str]) -> None:
    loans.refuse(pl.col("lender") == _site, "lender", "cannot lend to itself. Name another base, or delete the row.")
    for column in ("site", "lender"):
        loans.refuse_unknown(column, sites["site"].to_list(), "in the sites table")
    loans.refuse(~_site.is_in(bases), "site", f"is a depot. Only bases borrow: {listed(bases)}.")
    _one_row_a_key(loans, OPERATIONS_KEYS["loans"], ["days", "cost", "keep"])


def _check_needed(edges: Table, equipment: list[str]) -> None:
    quantity = pl.col("quantity").fill_null(1)
    stated = edges.frame.drop_nulls("needed")
    if len(stated) > 2 and stated.select((_needed > quantity).mean()).item() > 0.5:
        cause = "is above the quantity, as most of this column is, so it is not read. For redundancy, give in it how"
        edges.warn(_needed > quantity, "needed", f"{cause} many of the positions must be filled.")
        edges.frame = edges.frame.with_columns(needed=pl.lit(None, pl.Int64))
        return
    edges.refuse(
        _needed > quantity,
        "needed",
        lambda row: (
            f"is more than the quantity of {row['quantity'] if row['quantity'] is not None else 1:g} in "
            f"{quoted(row['parent'])}. Give how many of those positions must be filled, or leave it blank for all."
        ),
    )
    edges.warn(_needed == 0, "needed", "means that no machine ever stops for this part. If it does, give 1 or more.")
    cause = "is ignored: it counts only for a part that is fitted directly to equipment (an LRU)."
    edges.warn(~pl.col("parent").is_in(equipment) & (_needed < quantity), "needed", cause)


def check_finite_fleet(study: Study, tables: dict[str, Table]) -> None:
    """A finite fleet is made of whole machines with whole positions. It is simulated whole, so that must fit too."""
    if study.operations is None:
        return
    findings, scenarios = tables["parts"].findings, study.settings.validation_scenarios
    failures = ((study.rate + study.no_fault_rate) * study.mean_tempo).sum() * study.end_hour / HOURS_A_DAY / 365
    for setting, count in (("validation_scenarios", scenarios), ("scenarios", study.settings.scenarios)):
        if failures * count > limits.MOST_EVENT_FAILURES and not findings.faults:
            most = limits.MOST_EVENT_FAILURES // failures
            findings.faults.append(
                f"The simulator of events would hold {failures * count:,.0f} failures at once, and the limit is "
                f"{limits.MOST_EVENT_FAILURES:,}. Set {setting} to {most:,.0f} or less."
            )
    if not study.operations.finite_fleet:
        return
    fleet, edges = tables["fleet"], tables["structure"]
    why, way_out = "finite_fleet is set", ""
    if not study.settings.finite_fleet:
        column = "needed" if study.operations.slack.any() else "cannibalise"
        table = "parts" if column in tables["parts"].headers else "structure"
        why = f"{column} makes the fleet finite"
        way_out = f' To ignore the column, use the setting columns: {{{table}: {{{column}: ""}}}}.'
    if not fleet:
        remedy = f"Add a fleet table: equipment, site and count.{way_out}"
        findings.faults.append(f"{why}, so the machines must be counted. {remedy}")
    fleet.refuse(pl.col("count") % 1 != 0, "count", f"is not a whole number of machines. It must be, since {why}.")
    is_fitted = pl.col("parent").is_in([study.parts[own] for own in study.equipment])
    cause = f"is not a whole number of positions. It must be, since {why}."
    edges.refuse(is_fitted & (pl.col("quantity") % 1 != 0), "quantity", cause)


def warn_of_idle_operations(study: Study, tables: dict[str, Table]) -> None:
    parts, repairs, shops, tempo = (tables[name] for name in ("parts", "repairs", "shops", "tempo"))
    if "cannibalise" in parts.headers:
        is_lru = _part.is_in([study.parts[own] for own in np.unique(study.paths.part[study.paths.depth == 1])])
        cause = "is ignored: only a part that is fitted directly to equipment (an LRU) is moved between machines."
        parts.warn(pl.col("cannibalise") & ~is_lru, "cannibalise", cause)
    elif "cannibalise_cost" in parts.headers:
        cause = "is ignored: no part may be cannibalised. Add a column cannibalise."
        parts.warn(pl.col("cannibalise_cost") > 0, "cannibalise_cost", cause)
    if "lead_cv" in parts.headers:
        cause = "is ignored: without lead_days the part is never bought."
        parts.warn((pl.col("lead_cv") > 0) & pl.col("lead_days").is_null(), "lead_cv", cause)

    limited = shops["shop"].unique().sort().to_list()
    if shops:
        repairs.warn(
            ~_shop.is_in(limited),
            "shop",
            lambda row: f"has no row in {shops.place}, so it has no limit. {nearest(row['shop'], limited)}",
        )
        used = set() if study.operations is None else set(np.unique(study.operations.shop_of).tolist())
        rows = shops.frame.sort("shop", "site").with_row_index()
        cause = "limits nothing: no repair at this site's echelon names it. Add it to the repairs' column shop."
        shops.warn(~pl.col("index").is_in(list(used - {-1})), "shop", cause, rows)
    elif repairs["shop"].count():
        parts.findings.notes.append(f"{repairs.place} names shops, but without a shops table they have no limit.")

    if tempo:
        first, last = -study.warmup_hours / HOURS_A_DAY, study.horizon_days
        cause = f"puts the row outside the days that are simulated, {first:g} to {last:g}. Day 0 starts the window."
        tempo.warn((pl.col("from_day") >= last) | (pl.col("to_day") <= first), "from_day", cause)


def overload_warning(study: Study, names: Sequence[str], plans: Plans) -> str:
    """Names the first of these plans under which a shop cannot keep up, and counts the others. Empty if none."""
    if study.operations is None or not len(overloaded := np.flatnonzero(cannot_keep_up(study, plans).any(axis=1))):
        return ""
    operations, (first, *others) = study.operations, overloaded.tolist()
    load = shop_loads(study, plans[[first]])[0]
    shop = int(load.argmax())
    outcome = "Its queue grows for as long as the fleet works, and stock only hides that for a time."
    if operations.finite_fleet:
        outcome = "Machines will stand until the rest fail no faster than it repairs, and stock only delays that."
    return (
        f"The shop {quoted(operations.shops[shop])} at {quoted(study.sites[operations.shop_site[shop]])} cannot keep "
        f"up under the plan {quoted(names[first])}: its work at the usual tempo is {load[shop]:.0%} of its capacity of "
        f"{operations.capacity[shop]:,}. {outcome} Add capacity, or repair elsewhere."
        + f" A shop is overloaded under {listed(names[other] for other in others)} too."
        * bool(others)
    )


def warn_of_overloads(study: Study, names: Sequence[str], plans: Plans) -> None:
    if warning := overload_warning(study, names, plans):
        logging.getLogger("sparefront").warning("Warning: %s", warning)
