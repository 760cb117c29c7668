"""Runs the fits on a study's history, and writes what they find as tables."""

import numpy as np
import polars as pl

from sparefront.demand.fitting.calibration import Correction, Trial, calibrate
from sparefront.demand.fitting.counts import LEAST_STEPS, Counts, count_failures
from sparefront.demand.fitting.histograms import Bins, geometric, histograms, joined
from sparefront.demand.fitting.likeness import Likeness
from sparefront.demand.fitting.lots import SeenLots, fit_lots
from sparefront.demand.fitting.rates import fit_rates, updated_belief
from sparefront.demand.fitting.shares import fit_shares
from sparefront.demand.periods import DAYS_A_YEAR, is_by_periods
from sparefront.demand.records import (
    Records,
    by_part,
    history_records,
    records_equipment,
    spread_of_failures,
    stated_divisor,
)
from sparefront.demand.replay import refuse_too_many
from sparefront.model.build import build_study, table_rates
from sparefront.model.rates import rate_inside
from sparefront.model.schema import SCHEMAS, Tables
from sparefront.model.settings import Settings
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Flags, Ints, Reals

_ESTIMATES = ("estimated_rates", "estimated_shares", "estimated_lots")
_TEST_FROM = 0.6  # the share of the history after which lots and the promise are tested
_STATED_LOTS = 3  # a stated units_per_failure is worth this many lots of the history


def estimates(tables: Tables, settings: Settings) -> Tables:
    """The tables estimated_rates, estimated_shares and estimated_lots of `schema`."""
    study = build_study({name: table for name, table in tables.items() if name not in _ESTIMATES}, settings)
    if settings.history.backtest_from:
        refuse_too_many(study, history_records(study))  # now, and not once the plans are made
    records = history_records(study, settings.history.backtest_from)

    shares = fit_shares(study, records)
    part, base = np.nonzero(shares)
    sites = pl.Series(study.sites).gather(study.network.bases[base])
    found = {"estimated_shares": _table(study, "estimated_shares", part, sites, shares[part, base])}

    rate, cv, bins = _rates_and_lots(study, records)
    if settings.rates_include_children:
        rate = _covering_children(study, found, rate)
    found["estimated_rates"] = _rates_table(study, rate, cv)
    return found | {"estimated_lots": _table(study, "estimated_lots", *bins)}


def _rates_and_lots(study: Study, records: Records) -> tuple[Reals, Reals, Bins]:
    """[part] failures a year, NaN for equipment of which nothing is known, and their CV; and the lots."""
    counts, likeness, lead_days = count_failures(study, records), Likeness.of(study), _resupply_days(study)
    rate, cv, is_fitted = _beliefs(study, records, counts)
    steps = len(counts.years)
    test_step = round(_TEST_FROM * steps) if steps >= LEAST_STEPS else steps

    whole = ~records.is_divided
    lots = SeenLots(records.part[whole], records.units[whole], records.first_day[whole])
    # A history of single units alone is one of failures, and holds no sign that lots exist.
    ends, chance = np.ones(1, np.int64), np.ones((len(rate), 1))
    earlier_chance: Reals | None = chance
    if (lots.units > 1).any():
        ends, chance, earlier_chance = fit_lots(lots, likeness, counts.edges[test_step])

    correction = Correction()
    if is_fitted.any():
        usual_days = np.median(lead_days[lead_days > 0]) if lead_days.any() else 0
        model = fit_rates(counts[is_fitted], rate[is_fitted], likeness[is_fitted], usual_days / DAYS_A_YEAR)
        if test_step < steps and earlier_chance is not None:
            earlier = np.zeros((2, len(rate)))
            earlier[:, is_fitted] = model.forecast(test_step)
            lead_days[records.part[records.is_divided]] = 0  # failures that are spread evenly show no chance
            demands = lots.part, lots.day + records.days[whole] / 2, lots.units
            counted = counts.edges[test_step], counts.edges[-1]
            trial = Trial(earlier[0], earlier[1], ends, earlier_chance, study.unit_price, lead_days, *demands, counted)
            correction = calibrate(trial)
        rate[is_fitted], fitted_cv = model.forecast()
        cv[is_fitted] = correction.of_cv(fitted_cv)
    return rate, cv, _bins(study, records, lots, ends, correction.of_lots(chance))


def _beliefs(study: Study, records: Records, counts: Counts) -> tuple[Reals, Reals, Flags]:
    """[part] the stated rate or NaN, its CV, and whether the estimator is free to fit them.

    It is not where rate_cv is stated too. Such a rate is a gamma prior, and comes back updated.
    """
    _, given, has_rate = table_rates(study.tables, study.network)
    rate = np.where(has_rate, by_part(study, given).sum(axis=1), np.nan)
    stated_cv = study.tables["parts"].sort("part")["rate_cv"].to_numpy()
    seen = counts.failures.sum(axis=1)
    # A belief that a part never fails cannot be updated, so a demand overturns it.
    rate[(rate == 0) & (seen > 0)] = np.nan

    in_use = by_part(study, spread_of_failures(study)).any(axis=1)
    is_recorded = in_use & ((study.depth > 0) | records_equipment(study, records) & (has_rate | (seen > 0)))
    is_prior = is_recorded & ~np.isnan(rate) & (~np.isnan(stated_cv) | (rate == 0))
    cv = np.nan_to_num(stated_cv)
    rate[is_prior], cv[is_prior] = updated_belief(rate[is_prior], cv[is_prior], seen[is_prior], counts.years.sum())
    return rate, cv, is_recorded & ~is_prior


def _resupply_days(study: Study) -> Reals:
    """[part] roughly how long a removed unit takes to be made good: its slowest repair, or else its lead time."""
    hours = np.where(study.repairable.any(axis=1), study.repair_hours.max(axis=1), study.lead_hours.clip(0))
    return hours * (study.depth > 0) / HOURS_A_DAY


def _bins(study: Study, records: Records, lots: SeenLots, ends: Ints, chance: Reals) -> Bins:
    """The histograms, from the fitted chances [part, bin] and what the parts state. A part without one keeps that.

    A stated units_per_failure is a geometric prior. Totals that were divided by it only move its mean.
    """
    parts = len(study.parts)
    stated = study.tables["parts"].sort("part")["units_per_failure"].to_numpy()
    seen = np.bincount(lots.part, minlength=parts)
    failures, units = (
        np.bincount(records.part, own * records.is_divided, parts) for own in (records.failures, records.units)
    )
    has_larger = np.bincount(records.part, records.units > records.failures, parts) > 0
    is_single = np.where(
        np.isnan(stated),
        is_by_periods(study) & ~np.isnan(stated_divisor(study)) | (len(ends) == 1),
        (stated == 1) & ~has_larger,
    )
    is_wanted = (study.depth > 0) & ~is_single

    fitted = histograms(np.flatnonzero(is_wanted & (np.isnan(stated) | (seen > 0))), ends, chance, lots)
    trust = np.where(np.isnan(stated), 0, _STATED_LOTS / (_STATED_LOTS + seen))
    mean = (_STATED_LOTS * stated + units) / (_STATED_LOTS + failures)
    part = np.flatnonzero(is_wanted & (trust > 0) & ((seen > 0) | (np.abs(mean - stated) > 1e-9)))
    return joined([(*fitted[:3], fitted[3] * (1 - trust[fitted[0]])), geometric(part, mean[part], trust[part])])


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
