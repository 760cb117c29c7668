"""From the tables' MTBFs and yearly totals to a failure rate for each path and base."""

import numpy as np

from sparefront.model.paths import Paths
from sparefront.model.units import Flags, Reals


def given_rates(paths: Paths, use: Reals, failures_per_year: Reals, mtbf_hours: Reals, shares: Reals) -> Reals:
    """[path, base] failures a year. `use` is [path, base], `shares` [part, base]; a rate that is not given is NaN."""
    at_base = np.zeros(shares.shape)
    np.add.at(at_base, paths.part, use)
    weight = np.where(shares.any(axis=1, keepdims=True), shares, at_base)
    yearly = np.nan_to_num(failures_per_year)[:, None] * _ratio(weight, weight.sum(axis=1, keepdims=True))
    return yearly[paths.part] * _ratio(use, at_base[paths.part]) + _ratio(use, mtbf_hours[paths.part, None])


def own_share(paths: Paths, rate: Reals, has_rate: Flags) -> Reals:
    """[part] the share of its given rate that is left once its children's are taken off; below 0 if they exceed it."""
    inclusive, below = rate.sum(axis=1), np.zeros(len(paths))
    for layer in paths.layers[:0:-1]:
        np.add.at(below, paths.parent[layer], np.where(has_rate[paths.part[layer]], inclusive[layer], below[layer]))
    given, children = (np.bincount(paths.part, values, len(has_rate)) for values in (inclusive, below))
    # Equal rates must leave exactly nothing.
    return (1 - _ratio(np.asarray(children, float), np.asarray(given, float))).round(12)


def _ratio(top: Reals, bottom: Reals) -> Reals:
    return np.divide(top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom > 0)
