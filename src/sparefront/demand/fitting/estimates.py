"""Runs the three fits on a study's history, and writes what they find as tables."""

import numpy as np
import polars as pl

from sparefront.demand.fitting.counts import count_failures
from sparefront.demand.fitting.likeness import like_parts
from sparefront.demand.fitting.lots import fit_lots
from sparefront.demand.fitting.rates import fit_rates, updated_belief
from sparefront.demand.fitting.shares import fit_shares
from sparefront.demand.records import Records, by_part, history_records, records_equipment, spread_of_failures
from sparefront.demand.replay import refuse_too_many
from sparefront.model.build import build_study, table_rates
from sparefront.model.rates import rate_inside
from sparefront.model.schema import SCHEMAS, Tables
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, Ints, Reals

_ESTIMATES = ("estimated_rates", "estimated_shares", "estimated_lots")


def estimates(tables: Tables, settings: Settings) -> Tables:
    """The tables estimated_rates, estimated_shares and estimated_lots of `schema`."""
    study = build_study({name: table for name, table in tables.items() if name not in _ESTIMATES}, settings)
    if settings.history.backtest_from:
        refuse_too_many(study, history_records(study))  # now, and not once the plans are made
    records = history_records(study, settings.history.backtest_from)
    rows = study.tables["parts"].sort("part")
    groups = like_parts(study.unit_price, rows["name"])

    shares = fit_shares(study, records)
    part, base = np.nonzero(shares)
    sites = pl.Series(study.sites).gather(study.network.bases[base])
    found = {"estimated_shares": _table(study, "estimated_shares", part, sites, shares[part, base])}

    rate, cv = _rates(study, records, groups)
    if settings.rates_include_children:
        rate = _covering_children(study, found, rate)
    found["estimated_rates"] = _rates_table(study, rate, cv)

    is_spare = study.depth > 0
    bins = fit_lots(records, groups, rows["units_per_failure"].to_numpy(), is_spare)
    return found | {"estimated_lots": _table(study, "estimated_lots", *bins)}


def _rates(study: Study, records: Records, groups: list[Ints]) -> tuple[Reals, Reals]:
    """[part] failures a year and their coefficient of variation; NaN for equipment of which nothing is known."""
    _, given, has_rate = table_rates(study.tables, study.network)
    stated = np.where(has_rate, by_part(study, given).sum(axis=1), np.nan)
    stated_cv = study.tables["parts"].sort("part")["rate_cv"].to_numpy()
    counts = count_failures(study, records)
    seen = counts.failures.sum(axis=1)
    # A belief that a part never fails cannot be updated, so a demand overturns it.
    stated[(stated == 0) & (seen > 0)] = np.nan

    in_use = by_part(study, spread_of_failures(study)).any(axis=1)
    is_spare = study.depth > 0
    is_recorded = in_use & (is_spare | records_equipment(study, records) & (has_rate | (seen > 0)))
    is_believed = is_recorded & ~np.isnan(stated) & (~np.isnan(stated_cv) | (stated == 0))
    is_fitted = is_recorded & ~is_believed

    rate, cv = stated.copy(), np.nan_to_num(stated_cv)
    rate[is_believed], cv[is_believed] = updated_belief(
        stated[is_believed], cv[is_believed], seen[is_believed], counts.years.sum()
    )
    if is_fitted.any():
        own_groups = [group[is_fitted] for group in groups]
        horizon_years = study.end_hour / HOURS_A_YEAR
        rate[is_fitted], cv[is_fitted] = fit_rates(counts[is_fitted], stated[is_fitted], own_groups, horizon_years)
    return rate, cv


def _covering_children(study: Study, found: Tables, rate: Reals) -> Reals:
    """[part] the rates, with each assembly's raised to the sum of those inside it, which it includes."""
    for _ in study.paths.layers[1:]:
        tables = study.tables | found | {"estimated_rates": _rates_table(study, rate, np.zeros(len(rate)))}
        rate = np.maximum(rate, rate_inside(*table_rates(tables, study.network)))
    return rate


def _rates_table(study: Study, rate: Reals, cv: Reals) -> pl.DataFrame:
    part = np.flatnonzero(~np.isnan(rate))
    return _table(study, "estimated_rates", part, rate[part], cv[part])


def _table(study: Study, name: str, part: Ints, *columns: Ints | Reals | pl.Series) -> pl.DataFrame:
    values = pl.Series(study.parts).gather(part), *columns
    return pl.DataFrame(dict(zip(SCHEMAS[name], values, strict=True))).cast(SCHEMAS[name])
