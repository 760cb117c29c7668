"""The search space, listed plan by plan from its definition. For very small studies."""

import itertools

import numpy as np
from scipy.stats import poisson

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


def policies(study, part):
    """Its (target, reorder) pairs."""
    if part in study.equipment:
        return [(0, -1)]
    settings = study.settings
    bound = max(int(poisson.ppf(settings.stock_confidence, study.expected_removals[part])), settings.min_stock)
    return [(t, r) for t in range(settings.min_stock, bound + 1) for r in (range(t) if t else [-1])]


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
        for chosen in itertools.product(*(policies(study, part) for part, _ in cells)):
            stock = np.tile([0, -1], (len(study.parts), len(study.sites), 1))
            for (part, sites), policy in zip(cells, chosen, strict=True):
                stock[part, sites] = policy
            rows += [(stock[..., 0], stock[..., 1], level, supplier) for level in levels]
    return Plans(*(np.array(column) for column in zip(*rows, strict=True)))


def assert_in_search_space(study, plans):
    pairs = [set(policies(study, part)) for part in range(len(study.parts))]
    for target, reorder, level, supplier in zip(plans.target, plans.reorder, plans.level, plans.supplier, strict=True):
        assert all(choice in choices for choice, choices in zip(supplier, study.network.suppliers, strict=True))
        assert keeps_the_order(study, level)
        groups = site_groups(study, supplier)
        closed = np.setdiff1d(np.arange(len(supplier)), np.concatenate(groups))
        assert (target[:, closed] == 0).all() and (reorder[:, closed] == -1).all()
        for part in range(len(study.parts)):
            assert level[part] in level_choices(study, part)
            for sites in groups:
                (policy,) = {(target[part, site], reorder[part, site]) for site in sites}
                assert policy in pairs[part]
