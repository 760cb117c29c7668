"""The search space, listed plan by plan from its definition. For very small studies."""

import itertools

import numpy as np
from scipy.stats import poisson

from sparefront.demand.bounds import stock_bounds, top_bounds
from sparefront.model.plans import Plans
from sparefront.model.units import DISCARD


def level_choices(study, part):
    return [study.pinned[part]] if study.pinned[part] else list(np.flatnonzero(study.allowed[part]) + 1)


def keeps_the_order(study, level):
    return all(
        study.pinned[child] or level[parent] == DISCARD or level[child] >= level[parent]
        for parent, child in zip(*study.edges, strict=True)
    )


def all_levels(study):
    choices = [level_choices(study, part) for part in range(len(study.parts))]
    return [level for level in itertools.product(*choices) if keeps_the_order(study, level)]


def targets(study, part, at_top=False):
    """The bounds for lots, uncertain rates and large orders are taken from the package, and have their own tests."""
    if part in study.equipment:
        return range(1)
    settings = study.settings
    if at_top and study.orders_in_batches[part]:
        bound = top_bounds(study)[part]
    elif study.rate_cv.any() or not study.lots.are_single:
        bound = stock_bounds(study)[part]
    else:
        bound = max(int(poisson.ppf(settings.stock_confidence, study.expected_removals[part])), settings.min_stock)
    return range(settings.min_stock, bound + 1)


def reorder_points(study, part, target):
    return range(-1 if study.order_cost[part] or study.min_order[part] > 1 or not target else 0, target)


def policies(study, part, at_top=False):
    """Its (target, reorder) pairs, before the least order is heeded."""
    return [(t, r) for t in targets(study, part, at_top) for r in reorder_points(study, part, t)]


def scrapped_parts(study, level, supplier):
    """The parts of which a unit can be scrapped, found by following each failure up its chain of suppliers."""
    scrapped, paths = set(), study.paths
    for path, base in np.argwhere((study.rate > 0) & (paths.depth > 0)[:, None]):
        removed_at = {study.network.bases[base]}
        for part in paths.part[paths.steps[path, 1 : paths.depth[path] + 1]]:
            starts, removed_at = removed_at, set()
            for site in starts:
                best = 0
                while site >= 0:
                    echelon = study.network.echelon[site]
                    if echelon >= level[part] and study.success[part, echelon - 1] > best:
                        best = study.success[part, echelon - 1]
                        removed_at.add(site)
                    site = supplier[site]
                if best < 1:
                    scrapped.add(part)
    return scrapped


def keeps_least_orders(study, target, reorder, level, supplier):
    too_small = np.flatnonzero((target - reorder)[:, study.network.top] < study.min_order)
    return not len(too_small) or scrapped_parts(study, level, supplier).isdisjoint(too_small)


def site_groups(study, supplier):
    """The lists of open sites that share a policy."""
    echelon, groups = study.network.echelon, {}
    for site in range(len(study.sites)):
        if echelon[site] in (1, echelon.max()) or site in supplier:
            groups.setdefault(site if study.settings.stock_by == "site" else echelon[site], []).append(site)
    return list(groups.values())


def all_plans(study):
    rows, levels = [], all_levels(study)
    for supplier in itertools.product(*study.network.suppliers):
        cells = list(itertools.product(range(len(study.parts)), site_groups(study, supplier)))
        for chosen in itertools.product(*(policies(study, part, study.network.top in sites) for part, sites in cells)):
            stock = np.tile([0, -1], (len(study.parts), len(study.sites), 1))
            for (part, sites), policy in zip(cells, chosen, strict=True):
                stock[part, sites] = policy
            rows += [(stock[..., 0], stock[..., 1], level, supplier) for level in levels]
    rows = [row for row in rows if keeps_least_orders(study, *row)]
    return Plans(*(np.array(column) for column in zip(*rows, strict=True)))


def assert_in_search_space(study, plans):
    ranges = [[targets(study, part, at_top) for at_top in (False, True)] for part in range(len(study.parts))]
    for target, reorder, level, supplier in zip(plans.target, plans.reorder, plans.level, plans.supplier, strict=True):
        assert all(choice in choices for choice, choices in zip(supplier, study.network.suppliers, strict=True))
        assert keeps_the_order(study, level)
        assert keeps_least_orders(study, target, reorder, level, supplier)
        groups = site_groups(study, supplier)
        closed = np.setdiff1d(np.arange(len(supplier)), np.concatenate(groups))
        assert (target[:, closed] == 0).all() and (reorder[:, closed] == -1).all()
        for part in range(len(study.parts)):
            assert level[part] in level_choices(study, part)
            for sites in groups:
                ((most, point),) = {(int(target[part, site]), int(reorder[part, site])) for site in sites}
                assert most in ranges[part][study.network.top in sites] and point in reorder_points(study, part, most)
