"""Each part's failure rate from now on, and how uncertain it is.

The rate comes from two gamma-Poisson updates. What like parts do, or the stated rate, is the prior for the part's long
run, and the long run is the prior for its recent past. The constants are those that would best have forecast the later
part of this very history from the earlier.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparefront.demand.fitting.counts import LEAST_STEPS, Counts
from sparefront.demand.fitting.likelihood import beta_binomial, most_probable, negative_binomial, sample_of
from sparefront.demand.fitting.likeness import Likeness
from sparefront.model.units import Ints, Reals

_ORIGINS = (0.5, 0.625, 0.75, 0.875)  # the shares of the history from which the rest is forecast
_LONGEST_FORECAST = 2  # years
# In failures: a store with far fewer cannot show a level of its own now, in one step, or a trend.
_LEVEL_PRIOR, _STEP_PRIOR, _TREND_PRIOR = 30, 300, 300
_FEW_PARTS = 10  # a store of this many has half of its ups and downs counted as the store's
_ROBUST_SHAPE = 10  # of the negative binomial that scores forecasts, so that a few busy parts cannot decide for all
_MOST_CV = 5


class Constants(NamedTuple):
    """All are above 0. A memory m gives a step of age t the weight exp(-t / m), and is a share of the history."""

    shape: float  # of the gamma prior around like parts' rate: it is worth this many failures
    stated_shape: float  # the same around a stated rate
    power: float  # the power to which like parts' effect is raised
    long_memory: float
    short_memory: float
    steadiness: float  # the failures that the long run is worth against the recent past
    store_memory: float  # for the level of the whole store
    before_first: float  # the weight of the time before a part's first demand, when it may not have been in use
    unseen: float  # multiplies the rate of a part that has had no demand
    retiring: float  # the rate at which parts go out of use, per length of the history
    retired: float  # multiplies the rate of a part that has gone out of use


# Each constant's usual value, that of a nearly steady store, and the standard deviation of a normal prior on its log.
_PRIORS = {
    "shape": (1.5, 1),
    "stated_shape": (1.5, 1),
    "power": (1, 0.5),
    "long_memory": (3, 1.5),
    "short_memory": (0.25, 0.7),
    "steadiness": (30, 2),
    "store_memory": (0.3, 0.7),
    "before_first": (0.9, 1),
    "unseen": (1, 0.5),
    "retiring": (0.02, 1.5),
    "retired": (0.1, 0.7),
}


def updated_belief(rate: Reals, cv: Reals, failures: Reals, years: float) -> tuple[Reals, Reals]:
    """The mean and CV of a gamma prior after `failures` in `years`. All arrays are [part]; rates are a year.

    The prior is Gamma(a, b) with a = 1 / cv^2 and b = a / rate, and the posterior is Gamma(a + failures, b + years).
    Written in cv^2, so that a CV of 0 leaves the rate as it is.
    """
    gain = 1 + cv**2 * failures
    return rate * gain / (1 + cv**2 * rate * years), cv / np.sqrt(gain)


@dataclass(frozen=True, eq=False)
class _Past:
    """The first steps of a history, as a forecast from their end sees them."""

    failures: Reals  # [part, step]
    years: Reals  # [step]
    age: Reals  # [step] as a share of the whole history
    stated: Reals  # [part] failures a year; NaN if none are stated
    effect: Reals  # [part] of like parts, on the log of the rate
    first: Ints  # [part] the step of its first demand; 0 without one
    silent: Reals  # [part] years since the step of its last demand; 0 without one
    ceiling: Reals  # [part] failures a year
    span: float  # the whole history's years

    @staticmethod
    def of(counts: Counts, steps: int, stated: Reals, likeness: Likeness) -> "_Past":
        failures = np.ascontiguousarray(counts.failures[:, :steps])
        seen = failures.sum(axis=1)
        effect = likeness.effect(np.log(seen + seen.mean() / 2 + 1e-9), np.isnan(stated) * 1.0)
        age = (counts.middle[steps - 1] - counts.middle[:steps]) / counts.years.sum()
        years, first = counts.years[:steps], (failures > 0).argmax(axis=1)
        silent = np.append(0, years[::-1].cumsum())[(failures[:, ::-1] > 0).argmax(axis=1)]
        return _Past(failures, years, age, stated, effect, first, silent, counts.ceiling, counts.years.sum())

    def prior(self, power: float) -> Reals:
        """[part] failures a year: the stated rate, or else the mean of the parts that state none, by like parts."""
        is_free = np.isnan(self.stated)
        if not is_free.any():
            return self.stated
        like = np.exp(power * self.effect)
        mean = (self.seen[is_free].sum() + 0.5) / like[is_free].sum() / self.years.sum()
        return np.where(is_free, mean * like, self.stated)

    def forecast(self, constants: Constants, trend: float = 1) -> tuple[Reals, Reals]:
        """[part] failures a year, and [source, part] the variance of their log from each source, before scaling.

        Each update is rate = (a + sum of w n) / (a / prior + sum of w g t), over steps of t years with n failures,
        where w is the step's weight and g the store's level then, as a multiple of its level now. The result is then
        lowered by the chance that the part has gone out of use.
        """
        now, exposure = self._store_level(constants.store_memory)
        is_free = np.isnan(self.stated)
        rate = self.prior(constants.power) * np.where(is_free, now, 1)
        variances = [np.ones(len(rate))]
        shape = np.where(is_free, constants.shape, constants.stated_shape)
        for worth, memory in ((shape, constants.long_memory), (constants.steadiness, constants.short_memory)):
            weight = np.exp(-self.age / memory)
            before = np.append(0, (weight * exposure).cumsum())
            years = before[-1] - (1 - min(constants.before_first, 1)) * before[self.first]
            # einsum, unlike a matrix product, sums in an order that no number of cores changes.
            evidence = worth + np.einsum("ps,s->p", self.failures, weight)
            rate = evidence / (worth / rate + years)
            variances.append(1 / evidence)
        still_used = np.where(is_free, self._still_used(constants), 1)
        kept = still_used + (1 - still_used) * min(constants.retired, 1)
        rate *= kept
        variances.append(still_used * (1 - still_used) * ((1 - min(constants.retired, 1)) / kept) ** 2)
        rate *= np.where(is_free & (self.seen == 0), constants.unseen, 1)
        rate *= np.where(is_free, trend, 1)
        return np.minimum(rate, 0.999 * self.ceiling), np.array(variances)

    def _store_level(self, memory: float) -> tuple[float, Reals]:
        """The store's failures now as a multiple of its usual ones, and [step] the years at today's level, g t."""
        store, weight = self.failures.sum(axis=0), np.exp(-self.age / memory)
        usual = (store.sum() + 0.5) / self.years.sum() * self.years
        now = (_LEVEL_PRIOR + (weight * store).sum()) / (_LEVEL_PRIOR + (weight * usual).sum())
        level = (_STEP_PRIOR + store) / (_STEP_PRIOR + usual)
        return now**self.breadth, self.years * (level / now) ** self.breadth

    @cached_property
    def seen(self) -> Reals:
        """[part] its failures."""
        return self.failures.sum(axis=1)

    @cached_property
    def breadth(self) -> float:
        """From 0 to 1, how far the store's ups and downs are more than those of a few busy parts."""
        parts = self.seen.sum() ** 2 / max((self.seen**2).sum(), 1)
        return float(parts / (parts + _FEW_PARTS))

    def _still_used(self, constants: Constants) -> Reals:
        """[part] the chance that it is still in use, after s years without a demand.

        P = 1 / (1 + u / (r + u) x (exp(u s) (1 + s / b)^a - 1)), where parts retire at the rate u, and Gamma(a, b) with
        the mean r is the part's rate up to its last demand. It follows the Pareto/NBD model of customers who leave.
        """
        retiring, before = constants.retiring / self.span, np.append(0, self.years.cumsum())
        years = before[-1] - (1 - min(constants.before_first, 1)) * before[self.first] - self.silent
        a, b = constants.shape + self.seen, constants.shape / self.prior(constants.power) + years
        surprise = (retiring * self.silent + a * np.log1p(self.silent / b)).clip(max=50)
        return 1 / (1 + retiring / (a / b + retiring) * np.expm1(surprise))


@dataclass(frozen=True, eq=False)
class RateModel:
    counts: Counts
    stated: Reals  # [part] failures a year; NaN if none are stated
    likeness: Likeness
    constants: Constants
    scales: Reals  # [source] of the variance
    trend: float  # multiplies the rates of the parts that state none

    def forecast(self, steps: int | None = None) -> tuple[Reals, Reals]:
        """[part] failures a year and their CV, from the first steps of the history; by default from all.

        With u the sum of the scaled variances, CV^2 = u. But where a period shows one failure at most, with a chance
        p, the chance is beta, and CV^2 = u (1 - p) / (1 + u p).
        """
        past = _Past.of(self.counts, steps or len(self.counts.years), self.stated, self.likeness)
        rate, variances = past.forecast(self.constants, self.trend)
        spread, chance = np.einsum("v,vp->p", self.scales, variances), rate / self.counts.ceiling
        return rate, np.sqrt(spread * (1 - chance) / (1 + spread * chance)).clip(max=_MOST_CV)


def fit_rates(counts: Counts, stated: Reals, likeness: Likeness, lead_years: float) -> RateModel:
    """The CV that it gives is that of the mean rate over `lead_years`, the time that stock must usually cover."""
    steps, some = len(counts.years), sample_of(np.arange(len(stated)))
    sample = counts[some]

    def past(steps: int) -> _Past:
        return _Past.of(sample, steps, stated[some], likeness[some])

    origins = sorted({round(share * steps) for share in _ORIGINS} - {steps}) if steps >= LEAST_STEPS else []
    trials = [(past(origin), _steps_ahead(counts, origin)) for origin in origins]
    # The forecasts overlap, and each step must count once.
    weight = len({step for _, ahead in trials for step in ahead}) / max(sum(len(ahead) for _, ahead in trials), 1)
    constants = _fit_constants(sample, past(steps), trials, weight)
    scales = _fit_variance(sample, trials, weight, constants, lead_years)
    return RateModel(counts, stated, likeness, constants, scales, _trend(sample, trials, weight, constants))


def _trend(counts: Counts, trials: list[tuple[_Past, Ints]], weight: float, constants: Constants) -> float:
    """The square root of the ratio of the failures that came to those forecast: half of a trend is taken to last."""
    came = forecast = 0.0
    for past, ahead in trials:
        is_free = np.isnan(past.stated)
        came += weight * counts.failures[is_free][:, ahead].sum()
        forecast += weight * past.forecast(constants)[0][is_free].sum() * counts.years[ahead].sum()
    return float((came + _TREND_PRIOR) / (forecast + _TREND_PRIOR)) ** (trials[-1][0].breadth / 2) if trials else 1.0


def _steps_ahead(counts: Counts, origin: int) -> Ints:
    within = counts.years[origin:].cumsum() <= min(_LONGEST_FORECAST, 0.4 * counts.years.sum())
    return origin + np.arange(max(within.sum(), 1))


def _fit_constants(counts: Counts, whole: _Past, trials: list[tuple[_Past, Ints]], weight: float) -> Constants:
    """Those that give the failures after each origin the highest likelihood, starting from a steady store's."""
    seen, expected = whole.seen, whole.prior(1) * whole.years.sum()
    is_free = np.isnan(whole.stated)
    usual, doubt = np.array([_PRIORS[name] for name in Constants._fields]).T
    # The two shapes start from the whole history's counts, which even a history too short to forecast has.
    usual[:2] = [_prior_shape(seen[own], expected[own]) for own in (is_free, ~is_free)]
    outcomes = [(counts.failures[:, ahead].sum(axis=1), counts.years[ahead].sum()) for _, ahead in trials]

    def log_likelihood(values: Reals) -> float:
        total = 0.0
        for (past, _), (failures, years) in zip(trials, outcomes, strict=True):
            mean = past.forecast(Constants(*values))[0] * years
            total += (failures * np.log(mean) - (failures + _ROBUST_SHAPE) * np.log1p(mean / _ROBUST_SHAPE)).sum()
        return weight * total

    return Constants(*most_probable(log_likelihood, usual, doubt, len(seen)))


def _prior_shape(seen: Reals, expected: Reals) -> float:
    """The shape a of gamma rates around their priors, by the negative binomial likelihood of the counts [part]."""

    def log_likelihood(values: Reals) -> float:
        return float(negative_binomial(seen, expected, values).sum())

    usual, doubt = np.array([_PRIORS["shape"]]).T
    return float(most_probable(log_likelihood, usual, doubt, len(seen))[0])


def _fit_variance(
    counts: Counts, trials: list[tuple[_Past, Ints]], weight: float, constants: Constants, lead_years: float
) -> Reals:
    """[source] the scales s that give the failures in later spells of about a lead time the highest likelihood.

    CV^2 = s0 + s1 / the failures behind the long run + s2 / those behind the recent past + s3 x the variance that comes
    from not knowing whether the part is still in use. s0 is drift, which no number of failures removes.
    """
    usual = np.array([0.02, 1, 0.1, 1])
    if not trials:
        return usual
    columns = []
    for past, ahead in trials:
        rate, variances = past.forecast(constants)
        windows = np.clip(round(counts.years[ahead].sum() / max(lead_years, 1e-3)), 1, min(len(ahead), 4))
        length = max(min(len(ahead) // windows, round(lead_years / counts.years[ahead].mean())), 1)
        for window in np.array_split(ahead, windows):
            years = counts.years[window[:length]].sum()
            failures = counts.failures[:, window[:length]].sum(axis=1)
            columns.append(np.vstack([failures, rate * years, counts.ceiling * years, variances]))
    table = np.hstack(columns)
    free, capped = table[:, np.isinf(table[2])], table[:, np.isfinite(table[2])]
    capped[2] = np.maximum(capped[2], capped[0])

    def log_likelihood(scales: Reals) -> float:
        shape = 1 / np.einsum("v,vp->p", scales, free[3:])
        total = negative_binomial(free[0], free[1], shape).sum()
        shape = 1 / np.einsum("v,vp->p", scales, capped[3:])
        return float(weight * (total + beta_binomial(capped[0], capped[1], capped[2], shape).sum()))

    return most_probable(log_likelihood, usual, np.array([1.5, 0.5, 1.5, 0.5]), len(counts.failures))
