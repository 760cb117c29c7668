"""What VARI-METRIC proposes under operations. It knows of the shops' queues, and the simulator judges the rest."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln, pdtr, xlogy

from sparefront.demand.steady import steady
from sparefront.metric.vari_metric import Metric
from sparefront.model.operations import NO_SHOP
from sparefront.model.plans import Plans
from sparefront.model.shop_work import by_shop, repair_work
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, ECHELONS, Ints, Reals
from sparefront.search.families.levels import level_values

_SWEEPS = 2
_MOST_LOAD = 0.97  # beyond this the steady state says nothing of a window


def queue_hours(places: Reals, square: Reals, capacity: Ints) -> Reals:
    """[shop] the mean wait in an M/G/c queue, by the approximation of Allen and Cunneen, which is exact for c = 1:

    W = C(c, a) / (c - a) x E[S^2] / (2 E[S]). Here a = `places` is the offered load, `square` / a is E[S^2] / E[S], and
    C is Erlang's chance of waiting: B / (1 - (1 - B) a / c), with B = P(N = c) / P(N <= c) for N ~ Poisson(a).
    """
    load = np.minimum(places, _MOST_LOAD * capacity)
    blocked = np.exp(xlogy(capacity, load) - load - gammaln(capacity + 1)) / pdtr(capacity, load)
    waits = blocked / (1 - (1 - blocked) * load / capacity)
    return waits / (capacity - load) * square / np.maximum(2 * places, 1e-300)


def _with_queues(study: Study, level: Ints, supplier: Ints) -> Study:
    """The study without operations, in which each repair takes as much longer as it would wait under these levels."""
    operations, hours = study.operations, study.repair_hours.copy()
    assert operations is not None
    if len(operations.shops):
        work = repair_work(study, level, supplier)
        wait = queue_hours(by_shop(study, work.places), by_shop(study, work.square), operations.capacity)
        at_site = np.where(operations.shop_of == NO_SHOP, 0, np.minimum(wait, study.end_hour)[operations.shop_of])
        in_echelon = study.network.echelon[:, None] == np.arange(1, ECHELONS + 1)
        hours += ((work.places * at_site) @ in_echelon / np.maximum(work.places @ in_echelon, 1e-300)).astype(int)
    return replace(study, operations=None, repair_hours=hours)


def stocked(study: Study, level: Ints, supplier: Ints, prices: Reals, by_purchase: bool = False) -> Plans:
    """For these levels [part] and suppliers [site], the stock of least cost + price x downtime at each price."""
    metric = Metric(steady(_with_queues(study, level, supplier)), supplier, by_purchase)
    return metric.stock(np.tile(level, (len(prices), 1)), np.maximum(prices, 1e-9), _SWEEPS)[0]


class LevelValues:
    """What the formulas make of a choice of levels at one price, each part with its best stock and without queues."""

    def __init__(self, study: Study, supplier: Ints, price: float) -> None:
        self.study, rate = study, study.through_rate.sum(axis=1)
        metric = Metric(steady(replace(study, operations=None)), supplier)
        self._table = level_values(metric, np.array([max(price, 1e-9)]))[0]
        self._share = rate / np.maximum(np.bincount(study.paths.part, rate)[study.paths.part], 1e-300)

    def by_family(self, level: Ints) -> Reals:
        """[family] cost + price x downtime, for levels [part]. A part inside one that is discarded costs nothing."""
        study, paths = self.study, self.study.paths
        around, is_removed = level[paths.part[paths.parent]], paths.depth > 0
        for layer in paths.layers[2:]:
            is_removed[layer] = is_removed[paths.parent[layer]] & (around[layer] != DISCARD)
        value = self._table[paths.part, around.clip(1, ECHELONS) - 1, level[paths.part] - 1]
        by_path = np.where(is_removed, value * self._share, 0)
        return np.bincount(study.family_of[paths.part], by_path, len(study.families) + 1)[:-1].astype(float)
