"""Generated studies with operations, and small ones whose figures can be worked out."""

from dataclasses import replace

import numpy as np
import polars as pl

from helpers.generated import random_failures, random_plans, random_study, study_of
from sparefront.demand.sampling import draw_failures
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.simulation.choice import evaluator_for
from sparefront.tables.failures import read_failures
from sparefront.tables.plans import read_plans

MACHINE, BASE = "MACHINE", "base"


def with_settings(study, **settings):
    return build_study(study.tables, study.settings.model_copy(update=settings))


def with_random_policies(study, seed):
    """Each policy is on in most studies. Machines are few and shops small, so that all of them act."""
    rng, tables = np.random.default_rng([seed, 4]), dict(study.tables)
    finite, redundancy, robbing, loans, shops, random_times = rng.random(6) < 0.7
    sites, bases = study.sites, [study.sites[base] for base in study.network.bases]

    def drawn(table, values):
        return pl.Series([values[own] for own in rng.integers(len(values), size=len(tables[table]))])

    def change(table, **columns):
        tables[table] = tables[table].with_columns(**columns).cast(SCHEMAS[table])

    def add(table, rows):
        tables[table] = pl.DataFrame(rows, SCHEMAS[table])

    machines = [study.parts[own] for own in study.equipment]
    counts = {(machine, base): rng.choice([1, 2, 5]) for machine in machines for base in bases}
    add("fleet", [{"equipment": e, "site": s, "count": n, "hours_per_year": 1} for (e, s), n in counts.items()])
    if finite and redundancy:
        change("structure", quantity=drawn("structure", [1, 2, 3]))
        change("structure", needed=pl.min_horizontal("quantity", drawn("structure", [1, 1, 2, 3])))
    if finite and robbing:
        change("parts", cannibalise=drawn("parts", [True, True, False]), cannibalise_cost=pl.lit(9))
    if loans:
        pairs = [(base, lender) for base in bases for lender in sites if base != lender and rng.random() < 0.7]
        terms = [{"days": rng.choice([0, 0.5, 2]), "cost": 3, "keep": int(rng.random() < 0.2)} for _ in pairs]
        add("loans", [{"site": base, "lender": lender} | own for (base, lender), own in zip(pairs, terms, strict=True)])
    if shops:
        change("repairs", shop=drawn("repairs", ["A", "A", "B", None]))
        add("shops", [{"shop": shop, "site": site, "capacity": rng.integers(1, 3)} for shop in "AB" for site in sites])
    if random_times:
        for table, column in (("repairs", "days_cv"), ("lanes", "days_cv"), ("parts", "lead_cv")):
            change(table, **{column: drawn(table, [0.0, 0.4, 1.0, 1.5])})
    return build_study(tables, study.settings.model_copy(update={"finite_fleet": bool(finite), "simulator": "events"}))


def mixed_case(seed, scenarios=3, **settings):
    """A study with lots, money and operations, some plans, and a crowded log of failures."""
    study = with_random_policies(random_study(seed, lots=seed % 2, money=seed % 3, **settings), seed)
    plans = random_plans(study, seed, 4, most=2)
    return study, plans, random_failures(study, seed, scenarios, most=60)


def one_for_one(plans):
    return replace(plans, reorder=plans.target - 1)


def fleet_of(count, parts, sites=(BASE,), **more):
    """Machines that work round the clock at each of `sites`, which hang on a depot if they are several.

    `parts` has each part's columns of the parts, the structure and the repairs at echelon 1, all in one dict.
    What else is named is a table or a setting.
    """

    def rows(table, **keys):
        own = [{name: value for name, value in row.items() if name in SCHEMAS[table]} for row in parts.values()]
        return [{key: part if key in ("part", "child") else value for key, value in keys.items()} | row
                for part, row in zip(parts, own, strict=True)]  # fmt: skip

    tables = {
        "parts": [{"part": MACHINE}, *rows("parts", part=None)],
        "structure": rows("structure", parent=MACHINE, child=None),
        "repairs": [row for row in rows("repairs", part=None, echelon=1) if "days" in row],
        "fleet": [{"equipment": MACHINE, "site": site, "count": count, "hours_per_year": 8760} for site in sites],
        "sites": [{"site": site, "echelon": 1} for site in sites],
    }
    if len(sites) > 1 or "lanes" in more:
        tables["sites"].append({"site": "depot", "echelon": 2})
        tables["lanes"] = more.pop("lanes", [{"site": site, "supplier": "depot", "days": 5} for site in sites])
    for name in SCHEMAS.keys() & more.keys():
        tables[name] = tables.get(name, []) + more.pop(name)
    return study_of(more, **tables)


def plan_of(study, stock, level="1"):
    """`stock` is by part, for every base; or by (part, site)."""
    bases = [study.sites[base] for base in study.network.bases]
    rows = [
        {"part": part, "site": site, "target": stock.get((part, site), stock.get(part, 0)), "level": level}
        for part in (study.parts[own] for own in study.spares)
        for site in bases
    ]
    return read_plans(study, pl.DataFrame(rows))[1]


def machines_down(study, stock, level="1"):
    """On average, over the study's search scenarios."""
    tallies = evaluator_for(study, draw_failures(study, "search")).tallies(plan_of(study, stock, level))
    return tallies["down_days"][0] / study.horizon_days


def replayed(study, stock, failures, level="1"):
    """The figures of one plan under failures (day, part) or (day, part, site)."""
    rows = [{"day": day, "path": part, "site": site[0] if site else BASE} for day, part, *site in failures]
    figures = evaluator_for(study, read_failures(study, pl.DataFrame(rows))).figures(plan_of(study, stock, level))
    return {name: values[0] for name, values in figures.items()}
