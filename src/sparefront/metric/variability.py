"""How each part's removals vary beyond a Poisson process of single units: in lots, and at an uncertain rate."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from sparefront.model.study import Study
from sparefront.model.units import Reals


class Variability(NamedTuple):
    own_share: Reals  # [part] of its removals, those that are its own failures and so may be lots
    mean_lot: Reals  # [part] E[J] over all its removals
    mean_square_lot: Reals  # [part] E[J^2]
    rate_cv: Reals  # [part] of the rate of all its removals
    correlation: Reals  # [edge] of the parent's rate with the child's


def variability(study: Study) -> Variability:
    """An assembly comes off for the failures of the parts inside it too, and each of those has its own gamma factor.

    If the share w(i, p) of part i's removals is due to failures of p, whose rate_cv is c(p), then the rates of i and j,
    each over its mean, have the covariance: sum over p of w(i, p) w(j, p) c(p)^2.
    """
    paths, parts, (parent, child) = study.paths, len(study.parts), study.edges
    own = study.rate.sum(axis=1)
    removals = np.bincount(paths.part, (study.through_rate + study.no_fault_rate).sum(axis=1), parts).clip(1e-300)
    own_share = np.minimum(np.bincount(paths.part, own, parts) / removals, 1)
    rate_cv, correlation = np.zeros(parts), np.zeros(len(parent))
    if study.rate_cv.any():
        path, step = np.nonzero(paths.steps[:, 1:] >= 0)
        removed, failed = paths.part[paths.steps[path, step + 1]], paths.part[path]
        weights = own[path] / removals[removed] * study.rate_cv[failed]
        by_source = coo_array((weights, (removed, failed)), (parts, parts)).tocsr()
        rate_cv = np.sqrt(by_source.multiply(by_source).sum(axis=1))
        covariance = by_source[parent].multiply(by_source[child]).sum(axis=1)
        correlation = covariance / np.maximum(rate_cv[parent] * rate_cv[child], 1e-300)
    mean, mean_square = (1 + own_share * (moment - 1) for moment in (study.lots.mean, study.lots.mean_square))
    return Variability(own_share, mean, mean_square, rate_cv, correlation)
