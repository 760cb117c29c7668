"""Small random studies, plans and failure logs, each a function of a seed.

Times, damages and success values come from short lists that include 0, so that ties and boundaries are common.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from sparefront.model.build import build_study
from sparefront.model.columns import COLUMNS
from sparefront.model.failures import Failures
from sparefront.model.plans import Plans
from sparefront.model.schema import SCHEMAS
from sparefront.model.settings import Settings
from sparefront.model.units import LEVEL_NAMES

DAYS = [0, 0, 1 / 24, 0.1875, 1, 1, 2, 3, 7]
SUCCESS = [0, 0.3, 0.6, 0.6, 0.8, 1, 1]
DAMAGE = [0, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.95]

_DEFAULTS = {name: {column.name: column.default for column in columns} for name, columns in COLUMNS.items()}


def study_of(settings=None, **rows):
    """A study from lists of rows, each a dict; columns that are left out get their defaults. Nothing is checked."""
    rows.setdefault("sites", [{"site": "base", "echelon": 1}])
    tables = {
        name: pl.DataFrame([_DEFAULTS.get(name, {}) | row for row in table], schema=SCHEMAS[name])
        for name, table in rows.items()
    }
    return build_study(tables, Settings(**(settings or {})))


def random_study(seed, *, spares=None, echelons=None, bases=None, resources=None, lots=False, money=False, **settings):
    """What is not given is drawn: up to 7 spares, 3 echelons, 4 bases and 2 resources, and the settings.

    `lots` adds lots and uncertain rates to the same study, and `money` all the columns of money and measures.
    """
    rng = np.random.default_rng([seed, 0])
    spares = spares or rng.integers(1, 8)
    echelons = echelons or _pick(rng, [1, 2, 3, 3, 3])
    resources = _pick(rng, [0, 0, 1, 2]) if resources is None else resources
    drawn = {
        "seed": seed,
        "horizon_days": _pick(rng, [10, 20.5, 30]),
        "warmup_days": _pick(rng, [0, 0, 2.5, 10]),
        "whole_days": _pick(rng, [False, True]),
        "capital_charge": _pick(rng, [0, 0.2, 1]),
        "stock_by": _pick(rng, ["site", "echelon"]),
        "min_stock": _pick(rng, [0, 0, 1]),
        "scenarios": 4,
        "validation_scenarios": 6,
    }
    machines = ["E1", "E2"][: rng.integers(1, min(spares, 2) + 1)]
    ids = [f"P{number}" for number in rng.permutation(spares)]  # so that a parent may sort after its child
    rows = _network(rng, echelons, bases or rng.integers(1, 5), ids)
    rows |= {name: [] for name in ("parts", "repairs", "fleet", "shares", "needs")}
    rows["structure"] = _structure(rng, machines, ids)
    rows["resources"] = [
        {"resource": f"R{number}", "echelon": echelon, "cost": _pick(rng, [50, 400, 3000])}
        for number in range(resources)
        for echelon in range(1, echelons + 1)
        if echelon == echelons or rng.random() < 0.8
    ]
    base_ids = [row["site"] for row in rows["sites"] if row["echelon"] == 1]
    with_fleet = rng.random() < 0.7
    for machine in machines:
        _add_equipment(rng, rows, machine, base_ids if with_fleet else [])
    for part in ids:
        _add_spare(rng, rows, part, echelons, base_ids)
    if lots:
        for row in rows["parts"]:
            row |= {"units_per_failure": _pick(rng, [None, 1.5, 4]), "rate_cv": _pick(rng, [None, 0.3, 1])}
    if money:
        drawn |= _pick(rng, [{}, {"life_years": 1}, {"life_years": 12, "discount_rate": 0.08}])
        _add_money(rng, rows)
    return study_of(drawn | settings, **rows)


def random_plans(study, seed, count=8, most=3):
    """Plans that evaluation accepts: any allowed level in any order, batch orders, and stock at closed hubs."""
    rng = np.random.default_rng([seed, 1])
    shape = count, len(study.parts), len(study.sites)
    stocked = rng.random(shape) < rng.choice([0.2, 0.6, 1], (count, 1, 1))
    target = rng.integers(1, most + 1, shape) * stocked * (study.depth > 0)[:, None]
    one_for_one = (rng.random(shape) < 0.5) | (target == 0)
    reorder = np.where(one_for_one, target - 1, rng.integers(np.maximum(target, 1)))
    if study.orders_in_batches.any() or not study.lots.are_single:
        reorder[np.random.default_rng([seed, 3]).random(shape) < 0.2] = -1
    level = np.column_stack([rng.choice(np.flatnonzero(levels) + 1, count) for levels in study.level_choices])
    supplier = np.column_stack([rng.choice(choices, count) for choices in study.network.suppliers])
    return Plans(target, reorder, level, supplier)


def random_failures(study, seed, scenarios=3, most=25):
    """A log that ignores the rates: up to `most` failures a scenario, or none, crowded into few hours."""
    rng = np.random.default_rng([seed, 2])
    counts = rng.integers(1, most + 1, scenarios) * (rng.random(scenarios) < 0.85)
    scenario = np.repeat(np.arange(scenarios), counts)
    size = len(scenario)
    edges = [0, max(study.warmup_hours - 1, 0), study.warmup_hours, study.end_hour - 1]
    days = rng.integers(-(-study.end_hour // 24), size=8) * 24
    hour = rng.choice(np.concatenate([edges, days, days, rng.integers(study.end_hour, size=4)]), size)
    can_fail = np.flatnonzero((study.paths.depth > 0) | study.repairable[study.paths.part, 0])
    failures = Failures(
        scenarios,
        scenario,
        hour[np.lexsort((hour, scenario))],
        rng.integers(len(study.network.bases), size=size),
        rng.choice(can_fail, size),
        rng.choice(DAMAGE, (size, len(study.paths.layers) - 1)),
    )
    depth, part = study.paths.depth[failures.path], study.paths.part[failures.path]
    is_sound = (rng.random(size) < 0.4) & (depth == 1) & (study.no_fault_share[part] > 0)
    units = np.where((study.lots.mean[part] > 1) & ~is_sound, rng.choice([1, 1, 2, 3, 7], size), 1)
    shares = rng.choice([0, 0.3, 0.5, 0.999], (scenarios, len(study.parts))) * study.orders_in_batches
    return replace(
        failures,
        units=None if study.lots.are_single else units,
        no_fault=is_sound if is_sound.any() else None,
        drawn_down=shares if shares.any() else None,
    )


def _pick(rng, values):
    return values[rng.integers(len(values))]


def _some(rng, values, most):
    """Between one and `most` of them."""
    return [values[place] for place in rng.permutation(len(values))[: rng.integers(1, most + 1)]]


def _network(rng, echelons, bases, parts):
    if echelons == 1:
        return {"sites": [{"site": "B0", "echelon": 1}], "lanes": []}
    top = _pick(rng, ["A-top", "top"])  # first or last in the order of ids
    hubs = [f"H{number}" for number in range(rng.integers(1, 3) if echelons == 3 else 0)]
    echelon = {top: echelons} | dict.fromkeys(hubs, 2) | {f"B{number}": 1 for number in range(bases)}
    pairs = [(hub, top) for hub in hubs]
    pairs += [(f"B{n}", supplier) for n in range(bases) for supplier in _some(rng, [*hubs, top], 3)]
    rows = [(*pair, part) for pair in pairs for part in [None, *parts] if part is None or rng.random() < 0.15]
    return {
        "sites": [{"site": s, "echelon": e, "holding_factor": _pick(rng, [0, 1, 1, 1.5])} for s, e in echelon.items()],
        "lanes": [
            {"site": site, "supplier": supplier, "part": part, "days": _pick(rng, DAYS), "cost": _pick(rng, [0, 7, 40])}
            for site, supplier, part in rows
        ],
    }


def _structure(rng, machines, ids):
    """Each part hangs on earlier ones, so some are common to parents at different depths."""
    rows = []
    for place, child in enumerate(ids):
        parents = _some(rng, machines + ids[:place], 2) if place >= len(machines) else [machines[place]]
        rows += [{"parent": parent, "child": child, "quantity": _pick(rng, [1, 1, 2])} for parent in parents]
    return rows


def _add_equipment(rng, rows, machine, bases):
    fails = rng.random() < 0.4
    rate = {"failures_per_year": 15} if fails else {}
    rows["parts"].append({"part": machine, "downtime_cost": _pick(rng, [1, 2.5])} | rate)
    if fails:
        rows["repairs"].append({"part": machine, "echelon": 1, "days": _pick(rng, DAYS), "cost": 33})
    rows["fleet"] += [{"equipment": machine, "site": base, "count": _pick(rng, [1, 4, 9])} for base in bases]


def _add_spare(rng, rows, part, echelons, bases):
    buyable = rng.random() < 0.7
    repairs = {
        echelon: {"days": _pick(rng, DAYS), "cost": _pick(rng, [0, 25, 130]), "success": _pick(rng, SUCCESS)}
        for echelon in range(1, echelons + 1)
        if rng.random() < 0.75
    }
    if not buyable:
        repairs[echelons] = {"days": _pick(rng, DAYS), "cost": 90, "success": 1}
    rows["repairs"] += [{"part": part, "echelon": echelon} | row for echelon, row in repairs.items()]

    levels = set(repairs)
    for resource in sorted({row["resource"] for row in rows["resources"]}):
        if rng.random() < 0.5:
            rows["needs"].append({"part": part, "resource": resource})
            levels &= {row["echelon"] for row in rows["resources"] if row["resource"] == resource}
    names = [LEVEL_NAMES[level] for level in sorted(levels)] + ["discard"] * buyable
    rows["parts"].append(
        {
            "part": part,
            "failures_per_year": _pick(rng, [None, 2, 10, 30, 60]),
            "unit_price": _pick(rng, [35, 160, 640.5]),
            "holding_cost": _pick(rng, [0, 0.55, 2.9]),
            "lead_days": _pick(rng, DAYS) if buyable else None,
            "level": _pick(rng, names) if rng.random() < 0.15 else None,
        }
    )
    if rows["parts"][-1]["failures_per_year"] and rng.random() < 0.2:
        sharing = _some(rng, bases, 2)
        rows["shares"] += [{"part": part, "site": base, "share": 1 / len(sharing)} for base in sharing]


def _add_money(rng, rows):
    for row in (row for row in rows["parts"] if "unit_price" in row):
        row |= {
            "owned": _pick(rng, [0, 1, 4, 30]),
            "order_cost": _pick(rng, [0, 0, 45]),
            "min_order": _pick(rng, [1, 1, 1, 3]),
            "swap_hours": _pick(rng, [0, 2.5]),
            "criticality": _pick(rng, [0, 0.4, 1, 1]),
            "no_fault_share": _pick(rng, [0, 0.3]),
        }
    for row in rows["repairs"]:
        row |= {"test_days": _pick(rng, [None, *DAYS]), "test_cost": _pick(rng, [None, 0, 11])}
    for row in rows["fleet"]:
        row["downtime_cost"] = _pick(rng, [None, 0, 6])
    for row in rows["resources"]:
        row["yearly_cost"] = _pick(rng, [0, 700])
    resources = sorted({row["resource"] for row in rows["resources"]})
    pairs = [{"resource": resource, "site": row["site"]} for resource in resources for row in rows["sites"]]
    rows["installed"] = [pair for pair in pairs if rng.random() < 0.3]
