"""From the tables' MTBFs and yearly totals to a failure rate for each path and base."""

import numpy as np

from sparefront.model.paths import Paths
from sparefront.model.units import Flags, Reals


def given_rates(paths: Paths, use: Reals, failures_per_year: Reals, mtbf_hours: Reals, shares: Reals) -> Reals:
    """[path, base] own failures a year of the part at the path's end.

    With an MTBF, rate = use / MTBF. With a yearly total, rate = total x the base's share x use / the part's use at
    that base, where a part without shares has them in proportion to its use.

    `use` is [path, base], in operating hours a year, and `shares` [part, base]. `failures_per_year` and `mtbf_hours`
    are [part], and NaN where they are not given.
    """
    at_base = np.zeros(shares.shape)
    np.add.at(at_base, paths.part, use)
    weight = np.where(shares.any(axis=1, keepdims=True), shares, at_base)
    yearly = np.nan_to_num(failures_per_year)[:, None] * _ratio(weight, weight.sum(axis=1, keepdims=True))
    return yearly[paths.part] * _ratio(use, at_base[paths.part]) + _ratio(use, mtbf_hours[paths.part, None])


def rate_inside(paths: Paths, rate: Reals, has_rate: Flags) -> Reals:
    """[part] failures a year of the parts inside it, where each `rate` [path, base] includes those of its children.

    A child without a rate (`has_rate` is [part]) passes on the sum of its own children's.
    """
    inclusive, below = rate.sum(axis=1), np.zeros(len(paths))
    for layer in paths.layers[:0:-1]:
        np.add.at(below, paths.parent[layer], np.where(has_rate[paths.part[layer]], inclusive[layer], below[layer]))
    return np.asarray(np.bincount(paths.part, below, len(has_rate)), float)


def own_share(paths: Paths, rate: Reals, has_rate: Flags) -> Reals:
    """[part] 1 - `rate_inside` / its given rate: the share that is its own. Below 0 if its children's exceed it."""
    given = np.asarray(np.bincount(paths.part, rate.sum(axis=1), len(has_rate)), float)
    # Equal rates must leave exactly nothing.
    return (1 - _ratio(rate_inside(paths, rate, has_rate), given)).round(12)


def _ratio(top: Reals, bottom: Reals) -> Reals:
    return np.divide(top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=bottom > 0)
