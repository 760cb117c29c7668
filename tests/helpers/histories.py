"""Studies with a synthetic history, built without files. Every history starts on 1 January 2020."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from helpers.generated import study_of
from sparefront.demand.estimation import with_estimates
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.model.settings import Settings

START = date(2020, 1, 1)


def day(number):
    return START + timedelta(int(number))


def month(number):
    return date(START.year + number // 12, number % 12 + 1, 1)


def store(*parts, machine=None, **tables):
    """The tables of one machine with these parts. Each is a row of the parts list, or just its id."""
    rows = [{"unit_price": 10, "lead_days": 30} | ({"part": own} if isinstance(own, str) else own) for own in parts]
    structure = [{"parent": "M", "child": row["part"]} for row in rows]
    return study_of(parts=[{"part": "M"} | (machine or {}), *rows], **{"structure": structure} | tables).tables


def dated(tables, movements, days, **settings):
    """Movements are (part, day from 0, units), or with a site as well. The history covers `days`."""
    rows = [(part, day(when), units, *(site or [None]), None) for part, when, units, *site in movements]
    return _estimated(tables, rows, [(START, day(days - 1))], settings)


def monthly(tables, totals, **settings):
    """`totals` has a list for each part, with a total a month."""
    periods = [(month(n), month(n + 1) - timedelta(1)) for n in range(len(next(iter(totals.values()))))]
    rows = [
        (part, first, float(units), None, last)
        for part, own in totals.items()
        for units, (first, last) in zip(own, periods, strict=True)
        if units
    ]
    return _estimated(tables, rows, periods, settings)


def _estimated(tables, rows, periods, settings):
    settings = Settings(history={"backtest_from": settings.pop("before", None)}, **settings)
    given = {"history": rows, "periods": periods}
    frames = {name: pl.DataFrame(own, SCHEMAS[name], orient="row") for name, own in given.items()}
    return build_study(with_estimates(tables | frames, settings), settings)


def poisson_movements(rng, rates, days, lots=None):
    """`rates` has each part's failures a year, and `lots(part, count)` draws its lots."""
    movements = []
    for part, rate in rates.items():
        count = rng.poisson(rate * days / 365)
        units = lots(part, count) if lots else np.ones(count)
        movements += zip([part] * count, rng.integers(days, size=count), map(float, units), strict=True)
    return movements


def rate_at_bases(study, part):
    """[base] its own failures a year."""
    return study.rate[study.paths.part == study.parts.index(part)].sum(axis=0)


def estimate(study, part):
    """Its failures a year, their CV and its mean lot."""
    number = study.parts.index(part)
    return rate_at_bases(study, part).sum(), study.rate_cv[number], study.lots.mean[number]


def chance_above(study, part, units):
    return study.lots.survival(np.array([study.parts.index(part)]), np.array([[units]], float))[0, 0]


def pump_network(**pump):
    """Trucks at North and South with a pump that holds a seal, and a boat at South with a radio and a seal."""
    prices = {"PUMP": 900, "SEAL": 40, "RADIO": 300}
    spares = [{"part": part, "unit_price": price, "lead_days": 60} for part, price in prices.items()]
    edges = [("TRUCK", "PUMP"), ("PUMP", "SEAL"), ("BOAT", "RADIO"), ("BOAT", "SEAL")]
    fleet = [("TRUCK", "North", 3), ("TRUCK", "South", 1), ("BOAT", "South", 1)]
    return study_of(
        parts=[{"part": "TRUCK"}, {"part": "BOAT"}, spares[0] | pump, *spares[1:]],
        structure=[{"parent": parent, "child": child} for parent, child in edges],
        sites=[{"site": "Depot", "echelon": 2}, {"site": "North", "echelon": 1}, {"site": "South", "echelon": 1}],
        lanes=[{"site": site, "supplier": "Depot", "days": days} for site, days in (("North", 4), ("South", 6))],
        fleet=[{"equipment": equipment, "site": site, "count": count} for equipment, site, count in fleet],
        repairs=[{"part": "PUMP", "echelon": e, "days": 9 * e, "success": s} for e, s in ((1, 0.5), (2, 0.9))],
    ).tables
