"""Warnings: what is valid, but is more often a slip than meant."""

import numpy as np
import polars as pl

from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR
from sparefront.tables.findings import quoted
from sparefront.tables.reading.choosing import likely_column
from sparefront.tables.reading.measures import could_be_same
from sparefront.tables.table import Table

_part, _price, _echelon = pl.col("part"), pl.col("unit_price"), pl.col("echelon")
_LONG_DAYS = 5 * 365
_SHORT_MTBF_HOURS = 24


def warn_of_doubts(study: Study, tables: dict[str, Table]) -> None:
    is_spare = ~_part.is_in([study.parts[part] for part in study.equipment])
    if not tables["fleet"]:
        cause = "is taken as equipment, for it has parts in it and no price. If it is a spare, give its price."
        tables["parts"].warn(~is_spare & pl.col("lead_days").is_not_null(), "part", cause)
    _doubt_money(study, tables, is_spare)
    _doubt_times(study, tables, is_spare)
    _doubt_rates(tables, is_spare, has_history=len(study.tables["periods"]) > 0)
    _doubt_repairs(study, tables, is_spare)


def _doubt_money(study: Study, tables: dict[str, Table], is_spare: pl.Expr) -> None:
    parts, repairs, findings = tables["parts"], tables["repairs"], tables["parts"].findings
    repairs.warn(
        is_spare & (_price > 0) & (pl.col("cost") > _price),
        "cost",
        lambda row: f"makes a repair of {quoted(row['part'])} cost more than a new unit, at {row['unit_price']:,.12g}.",
        repairs.frame.join(parts.frame.select("part", "unit_price"), on="part"),
    )
    holding = pl.col("holding_cost")
    cause = "is for a day, so a year on the shelf costs more than twice the unit's price. Is it a figure for a year?"
    parts.warn(is_spare & (_price > 1) & (holding * 365 > 2 * _price), "holding_cost", cause)
    if parts.frame.filter(is_spare)["holding_cost"].is_not_null().any():
        parts.warn(is_spare & holding.is_null(), "holding_cost", "is taken as 0, while other parts have a cost.")
    cause = "is ignored: downtime is weighed by the equipment that is down, and this is a part."
    parts.warn(is_spare & (pl.col("downtime_cost") != 1), "downtime_cost", cause)
    if not (study.holding_cost.any() or (study.unit_price.any() and study.capital_charge)):
        likely = (
            "" if "unit_price" in parts.headers else likely_column(parts.grid, parts.unused, "unit_price", parts.known)
        )
        findings.warnings.append(
            "Stock costs nothing, so more is always better. "
            + (
                f"There is no column unit_price. {likely}"
                if likely
                else "Give holding_cost, or unit_price and a capital_charge."
            )
        )
    first, *others = [*findings.currencies] or [""]
    if other := next((money for money in others if not could_be_same(money, first)), None):
        findings.warnings.append(
            f"{findings.currencies[first]} is in {first}, and {findings.currencies[other]} is in {other}. "
            "Currencies are not converted: give all money in one."
        )


def _doubt_times(study: Study, tables: dict[str, Table], is_spare: pl.Expr) -> None:
    warmup = study.warmup_hours / HOURS_A_DAY
    tables["parts"].warn(
        is_spare & (pl.col("lead_days") > 1.5 * warmup),
        "lead_days",
        f"is a lead time far beyond the warm-up of {warmup:g} days. Shelves start full, which flatters a plan: "
        "raise warmup_days, or set it to auto.",
    )
    for name, column in (("parts", "lead_days"), ("repairs", "days"), ("lanes", "days")):
        tables[name].warn(pl.col(column) > _LONG_DAYS, column, "is more than five years. Check its unit.")
    cause = f"is more than the {HOURS_A_YEAR:,} hours of a year. It is for one machine, not for all at the base."
    tables["fleet"].warn(pl.col("hours_per_year") > HOURS_A_YEAR + HOURS_A_DAY, "hours_per_year", cause)


def _doubt_rates(tables: dict[str, Table], is_spare: pl.Expr, has_history: bool) -> None:
    parts, mtbf = tables["parts"], pl.col("mtbf_hours")
    parts.warn(
        mtbf < _SHORT_MTBF_HOURS, "mtbf_hours", "means a failure in less than a day of operation. Check its unit."
    )
    is_leaf = ~_part.is_in(tables["structure"]["parent"].implode())
    unrated = mtbf.is_null() & pl.col("failures_per_year").is_null() & (not has_history)
    parts.warn(is_spare & is_leaf & unrated, "part", "has no failure rate and no parts inside it, so it never fails.")
    total = pl.col("share").sum().over("part")
    tables["shares"].warn(
        _part.is_first_distinct() & ((total - 1).abs() > 0.02) & ((total - 100).abs() > 2),
        "part",
        "has shares that add up to neither 1 nor 100. They are scaled to cover all its failures.",
    )


def _doubt_repairs(study: Study, tables: dict[str, Table], is_spare: pl.Expr) -> None:
    repairs, sites, needs = tables["repairs"], tables["sites"], tables["needs"]
    for table in (repairs, tables["resources"]):
        table.warn(~_echelon.is_in(sites["echelon"].implode()), "echelon", "is an echelon that no site has.")
    repairs.warn(~is_spare & (_echelon > 1), "echelon", "is ignored: equipment is always repaired at its base.")
    success = pl.col("success").fill_null(1)
    repairs.warn(
        success < success.cum_max().over("part", order_by="echelon"),
        "success",
        "is less than at a lower echelon. Success is a share of all the part's failures, not of those sent on.",
    )
    holders = np.unique(study.edges[0])
    closed = [study.parts[part] for part in holders[~study.repairable[holders].any(axis=1)]]
    cause = "cannot be repaired, so it is scrapped whole and the parts inside it are never needed as spares."
    tables["parts"].warn(_part.is_in(closed), "part", cause)
    unused = (_echelon > 1) & ~pl.col("site").is_in(tables["lanes"]["supplier"].implode())
    sites.warn(unused & (len(sites) > 1), "site", "is a depot that no lane has as its supplier, so it stays closed.")
    needs.warn(~_part.is_in(repairs["part"].implode()), "part", "has no repairs row, so it never uses the resource.")
    idle = ~pl.col("resource").is_in(needs["resource"].implode()) & pl.col("resource").is_first_distinct()
    tables["resources"].warn(idle, "resource", "is needed by no part, so it is never bought.")
