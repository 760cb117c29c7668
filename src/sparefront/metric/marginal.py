"""The order in which to add the units of a plan: marginal analysis (Sherbrooke 2004, chapter 2), part by part.

Each part is valued with all the others at the plan's stock, and an SRU's backorders by what they add to its LRUs'
downtime there. Shelves are taken to order one for one, as one that is short of its target may.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sparefront.demand.bounds import top_bounds
from sparefront.metric.descent import site_changes
from sparefront.metric.echelons import Echelons, Policy
from sparefront.metric.one_site import Demand, Stream, shelf_curves
from sparefront.metric.open_sites import OpenSites
from sparefront.metric.pipelines import DAYS_A_YEAR, study_pipelines
from sparefront.metric.vari_metric import Metric
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals

_STEPS_A_PART, _LEAST_STEPS_A_SITE = 24, 4  # into which many units are divided
_CURVE_POINTS = 150

_curves: WeakKeyDictionary[Study, dict[tuple[int, float], Reals]] = WeakKeyDictionary()


class Steps(NamedTuple):
    """Each is [step]. A part's steps stand in the order in which they are taken."""

    part: Ints
    site: Ints  # of the study
    units: Ints
    downtime_removed: Reals


def marginal_steps(study: Study, plan: Plans, start: Ints) -> Steps:
    """From the stock `start` [part, site of the study] up to one plan's targets. A step may be of many units."""
    lacks = (plan.target[0] > start).any(axis=1)
    families = [family for family in study.families if lacks[family].any()]
    # A store may have thousands of parts with lots, and at one site there is a quicker way to their figures.
    is_alone = [len(study.sites) == len(family) == 1 and study.lots.mean[family[0]] > 1 for family in families]
    none = np.zeros(0, int)
    pieces = [Steps(none, none, none, np.zeros(0))]
    if alone := [family[0] for family, own in zip(families, is_alone, strict=True) if own]:
        pieces.append(_at_one_site(study, plan, start, np.array(alone)))
    if others := [family for family, own in zip(families, is_alone, strict=True) if not own]:
        subset, parts = study.subset(np.sort(np.concatenate(others)))
        steps = _over_the_network(subset, plan.of_parts(parts), start[parts])
        pieces += [own._replace(part=parts[own.part]) for own in steps]
    return Steps(*map(np.concatenate, zip(*pieces, strict=True)))


def _over_the_network(study: Study, plan: Plans, start: Ints) -> list[Steps]:
    """In each round a part adds a step at its best site, and at the sites of that stage that do half as much."""
    metric = Metric(study, plan.supplier[0], by_purchase=True)  # no cost but the price of backorders
    sites, (indentures, policy) = metric.sites, metric.of_plan(plan)
    result = indentures.result(policy)
    price = indentures.marginal_prices(policy, result, indentures.downtime_price(np.ones(len(study.parts))))[0]
    echelons = Echelons.of(metric.terms, indentures.pipelines).awaiting(result.awaiting_parts)

    stock, target = sites.from_study(start), sites.from_study(plan.target[0])
    left = target - stock
    usual = np.ceil(np.minimum(left.sum(axis=1, keepdims=True) / _STEPS_A_PART, left / _LEAST_STEPS_A_SITE))
    rounds = []
    while (parts := np.flatnonzero((stock < target).any(axis=1))).size:
        step = np.minimum(usual, target - stock)[parts]
        allowed, here = np.array([step > 0, np.zeros(step.shape, bool)]), Policy(stock[parts], np.ones(len(parts)))
        removed = -site_changes(echelons[parts], price[:, parts], here, step, allowed).by_site[0]
        worth = np.where(step > 0, removed.clip(0) / step.clip(1), -1)
        best = worth.argmax(axis=1)[:, None]
        row, site = np.nonzero((sites.stage_of == sites.stage_of[best]) & (worth >= worth.max(axis=1)[:, None] / 2))
        row, site = (own[np.lexsort((-worth[row, site], row))] for own in (row, site))
        stock[parts[row], site] += step[row, site]
        rounds.append(Steps(parts[row], sites.number[site], step[row, site].astype(int), removed[row, site].clip(0)))
    return rounds


def _at_one_site(study: Study, plan: Plans, start: Ints, parts: Ints) -> Steps:
    """Steps grow with the square of their number, since the first units do most."""
    pipelines = study_pipelines(OpenSites.of(study, plan.supplier[0]), plan.level)[0]
    first, last = start[parts, :1], plan.target[0, parts, :1]
    stock = first + np.ceil((last - first) * np.linspace(0, 1, _STEPS_A_PART + 1) ** 2).astype(int)
    failures = np.bincount(study.paths.part, study.rate[:, 0]) / DAYS_A_YEAR
    known, bounds, waiting = _curves.setdefault(study, {}), top_bounds(study), np.zeros(stock.shape)
    for row, part in enumerate(parts.tolist()):
        if (demands := pipelines.demands[part, 0]) > 0:
            if (part, demands) not in known:
                days, sound = demands / pipelines.removals[part, 0], pipelines.removals[part, 0] - failures[part]
                streams = [Stream(failures[part], days, True), Stream(max(sound, 0), days, False)]
                curves = shelf_curves(
                    Demand(streams, study.rate_cv[part], study.lots, part), bounds[part], (days, 2 * days)
                )
                kept = np.unique(np.geomspace(1, len(curves.position), _CURVE_POINTS).round().astype(int)) - 1
                known[part, demands] = np.array([curves.position[kept], curves.waiting[kept]])
            waiting[row] = np.interp(stock[row], *known[part, demands])
    cell = np.nonzero(units := np.diff(stock))
    stepped = parts[cell[0]]
    return Steps(stepped, 0 * stepped, units[cell], -np.diff(waiting)[cell] * pipelines.downtime[stepped, 0])
