"""Failure rates that are given for an operating hour, a machine or a fitted unit, as the model's two kinds."""

import graphlib
from collections import defaultdict

import polars as pl

from sparefront.tables.findings import quoted
from sparefront.tables.reading import vocabulary
from sparefront.tables.reading.headers import Claim
from sparefront.tables.reading.measures import words
from sparefront.tables.reading.numbers import scaled
from sparefront.tables.table import Table

_rate = pl.col("failures_per_year")
_PERIODS = {"year": 1, "quarter": 4, "month": 12, "week": 365 / 7, "day": 365}  # in a year


def quantities_matter(parts: Table) -> bool:
    """Whether some rate is for one fitted unit, so that the fleet's failures rest on the quantities."""
    return bool(parts["mtbf_hours"].is_not_null().any() or (parts.rate and parts.rate.holder == "unit"))


def hourly_rates_to_mtbf(parts: Table) -> None:
    """MTBF = 1 / (failures per operating hour of one unit). A rate of 0 stays one."""
    if not (parts.rate and parts.rate.by_hour and parts.rate.holder == "unit"):
        return
    mtbf = [float(f"{1 / rate:.14g}") if rate else None for rate in parts["failures_per_year"]]
    parts.frame = parts.frame.with_columns(
        mtbf_hours=pl.col("mtbf_hours").fill_null(pl.Series(mtbf, dtype=pl.Float64)),
        failures_per_year=pl.when((_rate == 0) & pl.col("mtbf_hours").is_null()).then(0.0),
    )
    if "mtbf_hours" not in parts.headers:
        parts.show("mtbf_hours", parts.positions["failures_per_year"])
    parts.findings.notes.append(
        f"{parts.place}: mtbf_hours is 1 over the rate in {quoted(parts.headers['failures_per_year'])}."
    )
    header = parts.headers["failures_per_year"]
    if vocabulary.TOTAL.fits(header) and (parts["quantity"] > 1).any():
        parts.findings.warnings.append(
            f"{parts.grid.place}: {quoted(header)} is read as one unit's rate, and multiplied by the quantity. If it "
            "is the total of the row's units, divide it by the quantity. Then take that word from the header."
        )
    parts.rate = None


def rates_to_fleet(parts: Table, edges: Table, fleet: Table) -> None:
    """Multiplies a rate for one machine or unit by the number of those. The part graph must be free of faults."""
    rate = parts.rate
    if rate is None or rate.holder == "fleet":
        _doubt_fleet_rate(parts, fleet)
        return
    header = parts.headers["failures_per_year"]
    if not fleet or (rate.by_hour and "hours_per_year" not in fleet.headers):
        parts.findings.faults.append(
            f"{parts.grid.place}: {quoted(header)} is in {rate.basis}, so it needs a fleet table with the count"
            f"{' and hours_per_year' * rate.by_hour} of the machines. Add that; or, if the figures are failures a year "
            'in the whole fleet, rename the header "failures_per_year".'
        )
        return
    use = pl.col("count") * (pl.col("hours_per_year") if rate.by_hour else 1)
    machines = dict(fleet.frame.group_by("equipment").agg(use.sum()).iter_rows())
    fitted = _units_fitted(edges, set(machines))
    per_machine, per_unit = (
        pl.Series(
            [sum(machines[own] * count(n) for own, n in fitted[part].items()) for part in parts["part"]],
            dtype=pl.Float64,
        )
        for count in (bool, float)
    )
    factors = per_machine if rate.holder == "machine" else per_unit
    parts.frame = parts.frame.with_columns(failures_per_year=scaled(parts["failures_per_year"], factors))
    what = "units fitted" if rate.holder == "unit" else f"{'hours of the ' * rate.by_hour}machines that hold the part"
    said = f"{parts.place}: {quoted(header)} is multiplied by the {what} in {fleet.place}."
    differs = ((per_machine != per_unit) & (parts["failures_per_year"] > 0)).any()
    if rate.odd_holder:
        parts.findings.warnings.append(
            f'{said} That takes {quoted(rate.odd_holder)} for one machine. If it is one, write "machine" in its place;'
            ' if the figures are for the whole fleet, rename the header "failures_per_year".'
        )
    elif differs and rate.holder == "unit":
        mend = parts.known.setting("failures_per_year", f"{header} (per machine per year)")
        parts.findings.assume(f"{said} If a unit is a whole machine, and the figures are for a year, use {mend}.")
    else:
        parts.findings.assume(said)
    parts.rate = None


def _doubt_fleet_rate(parts: Table, fleet: Table) -> None:
    """To a reliability engineer an "Annual failure rate" is that of one unit."""
    heading = parts.headings.get("failures_per_year")
    if not (parts.rate and heading and heading.claim == Claim.GUESSED and fleet["count"].sum() > 1):
        return
    if vocabulary.RATE.fits(heading.text) and not {"fleet", "total"} & set(words(heading.text)):
        period = f"per {min(_PERIODS, key=lambda own: abs(_PERIODS[own] - (heading.factor or 1)))}"
        unit, machine = (f"{heading.text} (per {holder} {period})" for holder in ("unit", "machine"))
        for_unit, for_machine, for_fleet = (
            parts.known.setting("failures_per_year", text) for text in (unit, machine, heading.text)
        )
        parts.findings.warnings.append(
            f"{parts.grid.place}: {quoted(heading.text)} is read as the whole fleet's failures. If it is one fitted "
            f"unit's, use {for_unit}; if one machine's, {for_machine}; if the fleet's, {for_fleet}."
        )


def _units_fitted(edges: Table, equipment: set[str]) -> dict[str, dict[str, float]]:
    """For each part, its units in one machine of each equipment that holds it."""
    holders = defaultdict(list)
    for parent, child, quantity in edges.frame.select("parent", "child", pl.col("quantity").fill_null(1)).iter_rows():
        holders[child].append((parent, quantity))
    fitted: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float), {own: {own: 1} for own in equipment})
    order = graphlib.TopologicalSorter({child: [parent for parent, _ in own] for child, own in holders.items()})
    for part in order.static_order():
        for parent, quantity in holders[part]:
            for machine, units in fitted[parent].items():
                fitted[part][machine] += units * quantity
    return fitted
