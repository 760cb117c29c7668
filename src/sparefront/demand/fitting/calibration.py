"""The estimator's own backtest, within the history that it may see.

Real demand is not quite what the model draws. It comes in bursts or it pauses after a large lot, and a table by periods
shows one failure a period at most. So the estimates from the earlier part of the history are used to stock one store,
the later part is replayed, and the spread of lots and rates is corrected until the promised waiting is that which came.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sparefront.demand.fitting.likelihood import sample_of
from sparefront.demand.fitting.one_store import promised, realised
from sparefront.demand.periods import DAYS_A_YEAR
from sparefront.model.units import Ints, Reals

_FILL_RATES = (0.75, 0.87, 0.94, 0.975, 0.99, 0.996)  # of the plans that are tried
_GRID = 128  # stock levels a part
_KNOTS = (-1.3, 0, 1.3, 2.6)  # about the lots' quantiles of 10%, 50%, 90% and 99.5%
_DOUBT = np.array([0.1, 0.25, 0.35, 0.15])  # the prior's standard deviations, in the order of `Correction`
_MOST_DEVIATIONS = 2.5
_YEAR_TO_YEAR = 0.07  # the share by which waiting may miss its promise, however many parts there are
_ERROR_OF_WAITING_AND_MISSES = (0.75, 1.5)  # waiting is what plans are chosen by, so it counts for more
_LEAST_UNITS = 0.84  # the share of the mean lot that a correction must leave
_ROUNDS = 2
_NUDGE = 0.4  # of the prior's standard deviation, for the slopes


class Correction(NamedTuple):
    """All 0 for none."""

    at_median: float = 0
    at_large: float = 0
    at_extreme: float = 0
    log_cv: float = 0

    def of_lots(self, chance: Reals) -> Reals:
        """[part, bin] P(J <= j) = N(z) becomes N(z - d(z)), where N is the normal distribution function.

        The offset d runs straight between its values at _KNOTS. For lognormal lots it moves each quantile of log J
        up by d standard deviations. The extreme lots have an offset of their own, so that their risk is not lost.
        """
        z = -ndtri((chance[:, ::-1].cumsum(axis=1)[:, ::-1] - chance).clip(0, 1))
        above = ndtr(np.interp(z, _KNOTS, (0, *self[:3])) - z)
        return -np.diff(np.minimum.accumulate(above, axis=1), prepend=1)

    def of_cv(self, cv: Reals) -> Reals:
        return cv * np.exp(self.log_cv)


@dataclass(frozen=True, eq=False)
class Trial:
    """What was estimated before a day, and the demands before and after it. Days may have fractions."""

    rate: Reals  # [part] failures a year
    cv: Reals  # [part]
    ends: Ints  # [bin]
    chance: Reals  # [part, bin] of lots
    price: Reals  # [part]
    lead_days: Reals  # [part] 0 for a part that is not to be tried
    part: Ints  # [demand] sorted by part and day
    day: Reals  # [demand]
    units: Ints  # [demand]
    counted: tuple[int, int]  # the first day that is counted, and the day after the last


class _Store:
    """The parts of a trial whose stock a grid of _GRID levels can hold."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.days = trial, trial.counted[1] - trial.counted[0]
        starts = np.append(0, trial.ends[:-1])
        self.middle = (starts + 1 + trial.ends) / 2
        self.mean_lot = mean = np.einsum("pb,b->p", trial.chance, self.middle)
        large = trial.ends[(trial.chance.cumsum(axis=1) < 0.99).sum(axis=1)]
        pipeline = trial.rate * trial.lead_days / DAYS_A_YEAR
        reach = large + mean * (pipeline + 4 * np.sqrt(2 * pipeline + (trial.cv * pipeline) ** 2))
        step = np.ceil(1.2 * reach / _GRID).astype(np.int64)
        self.parts = parts = sample_of(np.flatnonzero((pipeline > 0) & (step <= np.maximum(mean / 2, 1))))
        self.step = step[parts]
        self.stock = self.step[:, None] * np.arange(_GRID)
        self.bin = np.searchsorted(trial.ends, self.stock).clip(max=len(starts) - 1)
        self.within = ((self.stock - starts[self.bin]) / (trial.ends - starts)[self.bin]).clip(max=1)
        is_priced = trial.price[parts] > 0
        usual_price = np.median(trial.price[parts][is_priced]) if is_priced.any() else 1
        self.investment = self.stock * np.where(is_priced, trial.price[parts], usual_price)[:, None]

        self.is_counted = (trial.day >= trial.counted[0]) & np.isin(trial.part, parts)
        # A busy or a quiet year for the whole store says nothing of the spread, so it is taken out.
        expected = trial.rate[parts] * self.days / DAYS_A_YEAR
        self.demands = expected * (self.is_counted.sum() + 10) / (expected.sum() + 10)
        self.pipeline = self.demands * trial.lead_days[parts] / self.days

    def promise(self, correction: Correction) -> tuple[Reals, Reals]:
        """[part, level] the days waited, and the demands not filled at once."""
        chance = correction.of_lots(self.trial.chance[self.parts])
        below, inside = (np.take_along_axis(own, self.bin, 1) for own in (chance.cumsum(axis=1) - chance, chance))
        cv = correction.of_cv(self.trial.cv[self.parts])
        waiting, filled = promised(self.pipeline, cv, below + inside * self.within, self.step)
        return waiting * self.days, (1 - filled) * self.demands[:, None]

    def plans(self, waited: Reals, missed: Reals) -> Ints:
        """[plan, part] levels: by marginal analysis, the cheapest waiting at each of _FILL_RATES."""
        middle = np.log(waited[:, 0].sum() / self.investment[:, 1].sum())
        worths = np.exp(middle + np.linspace(4, -14, 19))  # the days that a unit of money is worth

        def plan(worth: float) -> Ints:
            return (waited + worth * self.investment).argmin(axis=1)

        rows = np.arange(len(self.parts))
        fill_rates = np.maximum.accumulate([1 - missed[rows, plan(w)].sum() / self.demands.sum() for w in worths])
        return np.array([plan(w) for w in np.exp(np.interp(_FILL_RATES, fill_rates, np.log(worths)))])

    def keeps_the_units(self, correction: Correction) -> bool:
        """Whether the mean lots stay near those without it, or near those that came. Costs depend on them."""
        trial = self.trial
        corrected = np.einsum("pb,b->p", correction.of_lots(trial.chance[self.parts]), self.middle)
        came = (trial.units / self.mean_lot[trial.part])[self.is_counted].mean()
        ratio = np.average(corrected / self.mean_lot[self.parts], weights=self.demands)
        return bool(_LEAST_UNITS * min(came, 1) <= ratio <= max(came, 1) / _LEAST_UNITS)

    def outcome(self, level: Ints) -> tuple[Reals, Reals]:
        """[part] the days waited and the demands not filled at once, in the days counted."""
        trial, stock = self.trial, np.zeros(len(self.trial.rate), np.int64)
        stock[self.parts] = level * self.step
        served, is_filled = realised(trial.part, trial.day, trial.units, stock, trial.lead_days)
        waited = (served.clip(max=trial.counted[1]) - trial.day.clip(trial.counted[0])).clip(0)
        sums = (np.bincount(trial.part, own, len(stock)) for own in (waited, self.is_counted & ~is_filled))
        waited, missed = (np.asarray(own[self.parts], float) for own in sums)
        return waited, missed


def calibrate(trial: Trial) -> Correction:
    """The most probable correction, by Gauss-Newton steps on log(promised / realised) for waiting and for misses.

    Each ratio counts by its standard error, which comes from how the parts scatter. With few demands that is large,
    and the prior keeps the correction near none.
    """
    store, deviations = _Store(trial), np.zeros(len(_DOUBT))
    if not store.is_counted.any():
        return Correction()
    rows = np.arange(len(store.parts))
    # The more the rates move, the less one stretch of the history says of the next.
    moving = np.average(trial.cv[store.parts], weights=store.demands).clip(max=1) / 2
    for _ in range(_ROUNDS):
        promise = store.promise(Correction(*deviations * _DOUBT))
        levels = store.plans(*promise)
        expected = np.concatenate([own[rows, levels] for own in promise])  # [measure, part]
        came = np.concatenate(list(zip(*map(store.outcome, levels), strict=True)))
        total = expected.sum(axis=1) + 1e-9
        misses = np.tile(total[len(levels) :], 2)
        variance = ((came - expected) ** 2).sum(axis=1) / np.maximum(total, came.sum(axis=1)) ** 2
        # The measures come from the same demands, so together they count as about three.
        error = np.sqrt((variance + 3 / misses + _YEAR_TO_YEAR**2 + moving**2) * len(total) / 3) * np.repeat(
            [0.75, 1.5], len(levels)
        )
        gap = np.log((came.sum(axis=1) / total + 1 / misses) / (1 + 1 / misses)) / error
        moved = (store.promise(Correction(*(deviations - nudge) * _DOUBT)) for nudge in _NUDGE * np.eye(len(_DOUBT)))
        totals = [np.concatenate([own[rows, levels].sum(axis=1) for own in pair]) + 1e-9 for pair in moved]
        scaled = np.log(total / np.array(totals)) / _NUDGE / error  # [value of the correction, measure]
        curvature = np.einsum("km,lm->kl", scaled, scaled) + np.eye(len(_DOUBT))
        deviations += np.linalg.solve(curvature, np.einsum("km,m->k", scaled, gap) - deviations)
        deviations = deviations.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)
    for share in np.linspace(1, 0, 11):
        if store.keeps_the_units(correction := Correction(*share * deviations * _DOUBT)):
            break
    return correction
