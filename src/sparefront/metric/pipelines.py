"""Mean pipelines and running costs in the steady state, for given repair levels. Stock has no bearing on them.

By Little's law a pipeline's mean is the sum of rate x time over all that is on its way to the site's shelf. For a base
that repairs the share r of its demand m, that is m (r T + (1 - r) O), with the repair time T and the order-and-ship
time O (Sherbrooke 2004, chapter 3). Here a chain has three stages, and the top buys what nobody repairs.
"""

from typing import NamedTuple

import numpy as np

from sparefront.metric.open_sites import OpenSites
from sparefront.metric.rows import share_of, summed
from sparefront.model.routing import STAGES, screening_chances, stage_echelons
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, HOURS_A_DAY, HOURS_A_YEAR, NO_SITE, Ints, Reals

DAYS_A_YEAR = HOURS_A_YEAR // HOURS_A_DAY
_ROUNDING = 1e-14


class Removals(NamedTuple):
    """Rates a day, by the base at which the failure began and the stage at which the part is removed."""

    failures: Reals  # [row, base, stage] its own, and those of parts inside it
    units: Reals  # [row, base, stage] that those failures take
    sound: Reals  # [row, base, stage] units with no fault found
    weighted: Reals  # [row, base] removals from equipment, times the base's downtime_cost and the part's criticality


class Pipelines(NamedTuple):
    """All that the choice of a part's stock depends on. Money and amounts are over the horizon."""

    part: Ints  # [row]
    unit_price: Reals  # [row]
    running_cost: Reals  # [row] shipping, repair and replacement
    scrapped_units: Reals  # [row]
    scrapped_demands: Reals  # [row]
    least_order: Reals  # [row] min_order if it may be scrapped, or else 1
    swapping: Reals  # [row] the downtime of its swaps
    demands: Reals  # [row, site] the mean under way: in transit, in repair or on order
    units: Reals  # [row, site] the same in units
    removals: Reals  # [row, site] a day, at this site
    own_share: Reals  # [row, site] of the site's demand, the share that is removed here and not ordered from below
    supplier_share: Reals  # [row, site] of the orders that its supplier gets, the share that are its own
    downtime: Reals  # [row, site] that one backorder of the site's own causes if it lasts throughout


class _Flow(NamedTuple):
    under_way: Reals  # [row, base, stage] the mean
    ordered: Reals  # [row, base, stage] a day from the stage's supplier, or bought
    cost: Reals  # [row] a day, of shipping and repair


def daily_rates(study: Study) -> Removals:
    """The rates [path, base] of each path's last part, if all the assemblies around it are opened."""
    paths = study.paths
    failures = study.through_rate * (paths.depth > 0)[:, None] / DAYS_A_YEAR
    units = failures + study.rate * (study.lots.mean[paths.part, None] - 1) / DAYS_A_YEAR
    sound = study.no_fault_rate / DAYS_A_YEAR
    weight = study.base_downtime_cost[paths.equipment] * (study.criticality[paths.part] * (paths.depth == 1))[:, None]
    return Removals(failures, units, sound, (failures + sound) * weight)


def removals_of(study: Study, rates: Removals, removed: Reals, row: Ints, rows: int) -> Removals:
    """Adds up paths' `rates` [path, base] into their rows [path], given their chances [case, path, base, stage].

    The result has the rows of the first case, then those of the second, and so on.
    """

    def by_row(values: Reals) -> Reals:
        return summed(values, row, rows).reshape(len(values) * rows, *values.shape[2:])

    failures = by_row(removed * rates.failures[..., None])
    units = failures if study.lots.are_single else by_row(removed * rates.units[..., None])
    sound = by_row(removed * rates.sound[..., None]) if study.no_fault_share.any() else np.zeros_like(failures)
    return Removals(failures, units, sound, np.tile(by_row(rates.weighted[None]), (len(removed), 1)))


def study_pipelines(sites: OpenSites, level: Ints, parents_level: Ints | None = None) -> tuple[Pipelines, Reals]:
    """The rows of levels [case, part], case by case; and [case, edge, site] the share of a child's removals by parent.

    With `parents_level`, parts are removed where those levels would have them.
    """
    study, paths, parts = sites.study, sites.study.paths, len(sites.study.parts)
    removed = sites.removal_chances(level if parents_level is None else parents_level)
    rates, part = daily_rates(study), np.tile(np.arange(parts), len(level))
    pipelines = pipelines_of(sites, part, level.ravel(), removals_of(study, rates, removed, paths.part, parts))

    (parent, child), inner = study.edges, paths.depth > 1
    edge = np.searchsorted(parent * parts + child, paths.part[paths.parent[inner]] * parts + paths.part[inner])
    by_edge = summed(sites.from_chains(removed[:, inner] * rates.failures[inner, :, None]), edge, len(child))
    return pipelines, share_of(by_edge, pipelines.removals.reshape(len(level), parts, -1)[:, child])


def pipelines_of(
    sites: OpenSites, part: Ints, level: Ints, removals: Removals, price_factor: Reals | None = None
) -> Pipelines:
    """For parts [row] at levels [row]. `price_factor` [row] multiplies their unit prices."""
    study = sites.study
    repairs = sites.repair_chances(part, level), study.repair_hours[part], study.repair_cost[part]
    demands = _flow(sites, part, level, removals.failures, *repairs)
    units = demands if study.lots.are_single else _flow(sites, part, level, removals.units, *repairs)
    removed = removals.failures
    if study.no_fault_share.any():
        tested = screening_chances(study, part[:, None], level[:, None], sites.chain)[..., None, :]
        sound = _flow(sites, part, level, removals.sound, tested, study.test_hours[part], study.test_cost[part])
        demands, units = (_Flow(*map(np.add, flow, sound)) for flow in (demands, units))
        removed = removed + removals.sound

    own, orders = sites.from_chains(removed), sites.from_chains(demands.ordered * (sites.chain != NO_SITE))
    orders_from_below = sites.to_suppliers(orders)
    weighted = np.pad(removals.weighted, ((0, 0), (0, len(sites) - sites.bases))) * study.horizon_days
    unit_price = study.unit_price[part] * (1 if price_factor is None else price_factor)
    scrapped_units, scrapped_demands = (
        flow.ordered[..., -1].sum(axis=1) * study.horizon_days for flow in (units, demands)
    )
    may_scrap = (demands.ordered[..., -1] > _ROUNDING * removed.sum(axis=-1)).any(axis=1)
    return Pipelines(
        part=part,
        unit_price=unit_price,
        running_cost=units.cost * study.horizon_days + scrapped_units * unit_price,
        scrapped_units=scrapped_units * may_scrap,
        scrapped_demands=scrapped_demands * may_scrap,
        least_order=np.where(may_scrap, study.min_order[part], 1.0),
        swapping=weighted.sum(axis=1) * study.swap_hours[part] / HOURS_A_DAY,
        demands=sites.from_chains(demands.under_way),
        units=sites.from_chains(units.under_way),
        removals=own,
        own_share=share_of(own, own + orders_from_below),
        supplier_share=share_of(orders, orders_from_below[:, sites.above]),
        downtime=share_of(weighted, own),
    )


def workload(sites: OpenSites, part: Ints, level: Ints, removals: Removals) -> tuple[Reals, Reals]:
    """[row, site] the units that are repaired there over the horizon, and the sound ones that are tested."""
    study = sites.study
    repaired = np.einsum("rbs,rbst->rbt", removals.units, sites.repair_chances(part, level))
    tested = removals.sound.sum(axis=-1, keepdims=True) * screening_chances(
        study, part[:, None], level[:, None], sites.chain
    )
    return sites.from_chains(repaired) * study.horizon_days, sites.from_chains(tested) * study.horizon_days


def _flow(sites: OpenSites, part: Ints, level: Ints, removed: Reals, chances: Reals, hours: Ints, cost: Reals) -> _Flow:
    """Of removals a day [row, base, stage], given their chances [row, base, removed at, repaired at].

    A repair takes `hours` and `cost` [row, echelon - 1]. A stage's pipeline holds its repairs, the broken units on the
    road to it for repair, and its orders: one for each unit that is removed there or below and not repaired by there.
    """
    study, echelon, top = sites.study, stage_echelons(sites.study) - 1, STAGES - 1
    lane_days, lane_cost = study.lane_hours[part][:, sites.lanes] / HOURS_A_DAY, study.lane_cost[part][:, sites.lanes]
    routed = [removed[..., stage, None] * chances[..., min(stage, chances.shape[-2] - 1), :] for stage in range(STAGES)]
    repaired = routed[0] + routed[1] + routed[top]
    ordered = (removed - repaired).cumsum(axis=-1).clip(0)

    under_way = repaired * (hours[:, None, echelon] / HOURS_A_DAY)
    under_way[..., :top] += ordered[..., :top] * lane_days
    under_way[..., top] += ordered[..., top] * (study.lead_hours[part, None] / HOURS_A_DAY).clip(0)
    under_way[..., 1:] += routed[0][..., 1:] * lane_days[..., :1]
    under_way[..., top] += (routed[0][..., top] + routed[1][..., top]) * lane_days[..., 1]
    # Each order brings a good unit down a lane. The broken one went up it, unless it was discarded on the spot.
    trips = np.where(level == DISCARD, 1, 2)[:, None, None] * ordered[..., :top]
    return _Flow(
        under_way, ordered, (trips * lane_cost).sum(axis=(1, 2)) + (repaired * cost[:, None, echelon]).sum(axis=(1, 2))
    )
