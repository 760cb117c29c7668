"""A weighted sample of a fleet's assemblies, on which designs are compared."""

import math

import numpy as np

from sparefront.demand.sampling import stream
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.families.prices import unit_costs


def sample_assemblies(study: Study, size: float, by_resource: bool = False) -> tuple[Study, Ints, Reals]:
    """A study of about `size` parts, as whole LRUs with their SRUs; its parts' numbers; and a weight for each.

    This is priority sampling (Duffield, Lund and Thorup 2007), by the money at stake w: the assemblies of
    highest w / u are taken, for uniform draws u, and weigh max(1, t / w), where t is the highest w / u left out.
    `by_resource` gives each resource an equal share of the sample. Each assembly's draw comes from its id, so an edit
    to one part hardly ever changes which others are taken.
    """
    paths, rate = study.paths, study.through_rate.sum(axis=1)
    below = np.flatnonzero(paths.depth > 0)
    roots, root = np.unique(paths.part[paths.steps[below, 1]], return_inverse=True)
    if len(study.spares) <= 1.5 * size or len(roots) <= (wanted := math.ceil(size * len(roots) / len(study.spares))):
        return *study.subset(study.spares, equipment_failures=by_resource), np.ones(1)
    cost = (unit_costs(study) * study.lots.mean[study.spares])[np.searchsorted(study.spares, paths.part[below])]
    stake = np.bincount(root, cost * (rate[below] + np.sqrt(rate[below]))) + 1e-9
    if by_resource:
        needs = np.zeros((len(roots), len(study.resources)))
        np.maximum.at(needs, root, study.needs[paths.part[below]])
        stake *= (needs / np.maximum(stake @ needs, 1e-300)).sum(axis=1) + 0.1 / stake.sum()
    priority = stake / np.array([1 - stream(study.settings.seed, "sample", study.parts[own]).random() for own in roots])
    threshold = np.sort(priority)[-wanted - 1]
    weight = np.zeros(len(study.parts))
    weight[roots] = (priority > threshold) * np.maximum(1, threshold / stake)
    taken = np.unique(paths.part[below][weight[roots][root] > 0])
    sample, parts = study.subset(taken, equipment_failures=by_resource)
    rates = sample.through_rate.sum(axis=1) + 1e-12
    of_path = weight[parts][sample.paths.part[sample.paths.steps[:, 1]]]
    return sample, parts, np.bincount(sample.paths.part, rates * of_path) / np.bincount(sample.paths.part, rates)
