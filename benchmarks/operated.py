"""Gives a study operations, for the benchmarks."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from sparefront.analysis.marks import BALANCED
from sparefront.commands.pick import open_results
from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.model.shop_work import repair_work

LOAD = 0.8


def _rebuilt(study, **tables):
    return build_study(study.tables | tables, study.settings)


def with_finite_fleet(study):
    return build_study(study.tables, study.settings.model_copy(update={"finite_fleet": True}))


def with_loans(study, days=1):
    """Every base lends to every other."""
    bases = [study.sites[base] for base in study.network.bases]
    rows = [(site, lender, days, 50, 0) for site in bases for lender in bases if site != lender]
    return _rebuilt(study, loans=pl.DataFrame(rows, SCHEMAS["loans"], orient="row"))


def with_shops(study, plans, kinds=1):
    """Shops that these plans on average load to 80%, or as near as whole places allow.

    A site whose work would leave even one place mostly idle has no limit.
    """
    repairs = study.tables["repairs"].with_columns(shop=pl.format("S{}", pl.col("part").rank("dense") % kinds))
    kind = dict(repairs.select("part", "shop").iter_rows())
    asked = replace(study, operations=with_finite_fleet(study).operations)
    work = np.mean([repair_work(asked, *own).places for own in zip(plans.level, plans.supplier, strict=True)], axis=0)
    rows = [
        (shop, site, max(round(places / LOAD), math.ceil(places / 0.9)))
        for shop in sorted(set(kind.values()))
        for site, places in zip(study.sites, work[[kind.get(own) == shop for own in study.parts]].sum(0), strict=True)
        if places > 0.6
    ]
    return _rebuilt(study, repairs=repairs, shops=pl.DataFrame(rows, SCHEMAS["shops"], orient="row"))


def operated_fleet(fleet, results):
    """A `fleets.Fleet` made finite, with loans, and with three shops sized for the balanced plan of its results."""
    found = open_results(results)
    study = with_shops(with_loans(found.study), found.plans([found.marked[BALANCED]["plan"]]), kinds=3)
    shop = pl.col("part").replace_strict(dict(study.tables["repairs"].select("part", "shop").iter_rows()))
    tables = {name: study.tables[name] for name in ("loans", "shops")}
    changed = fleet.changed(repairs=fleet.tables["repairs"].with_columns(shop=shop), **tables)
    return changed._replace(settings=f"{fleet.settings}finite_fleet: true\n")


def with_every_policy(study, plans):
    """Every other LRU is fitted twice and needed once, all may be cannibalised, and every time is random."""
    tables = study.tables
    is_twice = pl.col("parent").is_in([study.parts[own] for own in study.equipment]) & (pl.int_range(pl.len()) % 2 == 0)
    is_spare = pl.col("part").is_in([study.parts[own] for own in study.spares])
    study = _rebuilt(
        study,
        structure=tables["structure"].with_columns(
            quantity=pl.when(is_twice).then(2.0).otherwise("quantity"),
            needed=pl.when(is_twice).then(pl.lit(1, pl.Int64)),
        ),
        parts=tables["parts"].with_columns(cannibalise=is_spare, swap_hours=2.0, lead_cv=0.3),
        repairs=tables["repairs"].with_columns(days_cv=0.5),
        lanes=tables["lanes"].with_columns(days_cv=0.3),
    )
    return with_shops(with_loans(study), plans)
