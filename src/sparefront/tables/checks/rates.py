"""What must hold of a study's failure rates, and of the work that they imply."""

from typing import Any

import numpy as np
import polars as pl

from sparefront.model import limits
from sparefront.model.build import numbers, table_rates
from sparefront.model.rates import own_share
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Flags, Reals
from sparefront.tables.findings import listed, quoted, setting
from sparefront.tables.reading.choosing import RATES, likely_positions, rate_mends
from sparefront.tables.table import Cause, Table

_ROUNDING = 0.005  # by which a typed total may fall short of its terms


def check_rates(study: Study, tables: dict[str, Table]) -> None:
    parts = tables["parts"]
    paths, given, has_rate = table_rates(study.tables, study.network)
    _check_shares(study, tables["shares"], given)
    yearly = np.bincount(paths.part, given.sum(axis=1))
    inside = np.bincount(paths.part, (paths.with_descendants(given) - given).sum(axis=1))
    is_rated_assembly = has_rate & (inside > 0)
    share = np.where(yearly > 0, own_share(paths, given, has_rate), -1)

    if study.settings.rates_include_children:

        def cause(row: dict[str, Any]) -> str:
            part = study.parts.index(row["part"])
            children = yearly[part] * (1 - share[part]) or inside[part]
            return (
                f"gives {quoted(row['part'])} {yearly[part]:.4g} failures a year, fewer than the {children:.4g} of the "
                "parts inside it. Correct the rates, or turn off rates_include_children."
            )

        _at_rates(study, parts, is_rated_assembly & (share < -_ROUNDING), cause)
    else:
        # Own rates fall on either side of the children's. Totals never fall below, and are often equal.
        covers = is_rated_assembly & (share >= -_ROUNDING)
        if covers.sum() < 0.9 * is_rated_assembly.sum():
            covers &= np.abs(share) <= _ROUNDING / np.ceil(is_rated_assembly.sum() / 10) ** 2
        mend = f"use {setting('rates_include_children', 'true')}"
        if (is_rated_assembly & (share < -_ROUNDING)).any():  # the setting would leave these with less than nothing
            mend = "give only its own failures: other assemblies' rates are too low for rates_include_children"
        doubt = (
            "seems to include the failures of the parts inside this assembly, which would then count twice. "
            f"If it does, {mend}."
        )
        _at_rates(study, parts, covers, doubt, is_fault=False)

    if not (study.rate.any() or parts.findings.faults):
        parts.findings.faults.append(f"{parts.place}: nothing ever fails. {_want_of_rates(study, parts)}")
    _check_volume(study, parts)


def _want_of_rates(study: Study, parts: Table) -> str:
    if len(study.tables["periods"]):
        return "The history has no demand for its parts. Give one that has, or a column failures_per_year."
    return likely_rate(parts) or "Give the parts a column failures_per_year or mtbf_hours, above 0, or give a history."


def likely_rate(parts: Table) -> str:
    """Sentences that name the likeliest header of a missing failure rate and how to read it; empty if none could be."""
    likely = likely_positions(parts.grid, parts.unused, parts.known.columns["failures_per_year"])
    if not likely or RATES & set(parts.headers):
        return ""
    header = parts.unused[likely[0]]
    others = f" Otherwise it may be {listed((parts.unused[own] for own in likely[1:]), 3)}." if likely[1:] else ""
    mends = rate_mends(header, parts.known)
    return f"There is no column failures_per_year or mtbf_hours. If it is {quoted(header)}, use: {mends}.{others}"


def _at_rates(study: Study, parts: Table, which: Flags, cause: Cause, is_fault: bool = True) -> None:
    if not which.any():
        return
    chosen = pl.col("part").is_in([study.parts[part] for part in np.flatnonzero(which)])
    report = parts.refuse if is_fault else parts.warn
    for column in sorted(RATES):
        report(chosen & pl.col(column).is_not_null(), column, cause)
    report(chosen & pl.all_horizontal(pl.col(sorted(RATES)).is_null()), "part", cause)  # its rate is a history's


def _check_shares(study: Study, shares: Table, given: Reals) -> None:
    at_base = np.zeros((len(study.parts), given.shape[1]))
    np.add.at(at_base, study.paths.part, given)
    part = numbers(shares["part"], study.parts)
    base = numbers(shares["site"], [study.sites[base] for base in study.network.bases])
    is_estimated = shares["part"].is_in(study.tables["estimated_rates"]["part"].implode()).to_numpy()
    fails = (study.tables["parts"]["failures_per_year"].to_numpy()[part] > 0) | is_estimated
    shares.refuse(
        pl.Series(fails & (at_base[part, base] == 0)) & (shares["share"] > 0),
        "site",
        lambda row: (
            f"has no equipment in use that holds {quoted(row['part'])}. Add it to the fleet, or delete the row."
        ),
    )
    shares.warn(pl.Series(~fails), "part", "has no failures_per_year of its own, so its shares change nothing.")


def _check_volume(study: Study, parts: Table) -> None:
    removals, settings = np.nan_to_num(study.expected_removals, nan=np.inf), study.settings
    own = np.nan_to_num(np.bincount(study.paths.part, study.rate.sum(axis=1)), nan=np.inf)
    days = study.end_hour / HOURS_A_DAY
    scale = f", failure_scale ({settings.failure_scale:g})" if settings.failure_scale != 1 else ""
    mend = f"Check the rate's unit, the fleet's hours{scale} and the days of warm-up and horizon ({days:,.0f})."

    def too_many(row: dict[str, Any]) -> str:
        count = own[study.parts.index(row["part"])] * days / 365
        return (
            f"makes {quoted(row['part'])} fail {count:,.0f} times a scenario, and the limit for one part is "
            f"{limits.MOST_PART_REMOVALS:,}. {mend}"
        )

    if (too_often := own * days / 365 > limits.MOST_PART_REMOVALS).any():
        _at_rates(study, parts, too_often, too_many)
        return
    total = removals[study.spares].sum() + own[study.equipment].sum() * days / 365
    family = max(removals[family].sum() for family in study.families)
    busiest = study.spares[removals[study.spares].argmax()]
    for count, most, what, key in (
        (removals[busiest], limits.MOST_PART_REMOVALS, f"a scenario of {quoted(study.parts[busiest])}", ""),
        (total, limits.MOST_REMOVALS, "a scenario", ""),
        (total * settings.scenarios, limits.MOST_REMOVALS_AT_ONCE, "in all the search scenarios", "scenarios"),
        (
            family * settings.validation_scenarios,
            limits.MOST_REMOVALS_AT_ONCE,
            "in one family's validation scenarios",
            "validation_scenarios",
        ),
        (
            total * settings.validation_scenarios,
            limits.MOST_VALIDATION_REMOVALS,
            "in all the validation scenarios",
            "validation_scenarios",
        ),
    ):
        if count > most:
            fewer = (
                f" If they are right, set {key} to {getattr(settings, key) * most // count:,.0f} or less."
                if key
                else ""
            )
            row = parts.frame.filter(pl.col("part") == study.parts[own.argmax()])["row"][0]
            parts.findings.faults.append(
                f"The study has {count:,.0f} removals {what}, and the limit is {most:,}. What fails most is "
                f"{quoted(study.parts[own.argmax()])} ({parts.place}, row {row}), {own.max():,.0f} times a year. "
                f"{mend}{fewer}"
            )
            return
