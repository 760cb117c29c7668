"""The smooth part of the estimate of lots: a mixture of many simple distributions, weighted by the whole store."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.sparse import csr_array
from scipy.special import ndtr

from sparefront.demand.fitting.likelihood import sample_of
from sparefront.demand.fitting.likeness import Likeness
from sparefront.model.limits import MOST_UNITS
from sparefront.model.units import Ints, Reals

_SPREADS = np.array([0.12, 0.3, 0.5, 0.75, 1.05, 1.45, 2.0])  # standard deviations of log J
_MEDIAN_STEP = 0.35  # in log J
_ROUNDS = 12
_PARTS_AT_ONCE = 2000


def bin_ends(largest: int) -> Ints:
    """[bin] the most units in each bin, up to some times the largest lot seen.

    Lots up to 8 have a bin each. Above that, the round numbers in which people order stand in the bins' middles.
    """
    ends = np.outer(10 ** np.arange(9), [11, 13, 17, 22, 27, 34, 45, 55, 69, 89]).ravel()
    ends = np.concatenate([np.arange(1, 9), ends[ends < MOST_UNITS], [MOST_UNITS]])
    return ends[: np.searchsorted(ends, 4 * largest) + 1]


@dataclass(frozen=True, eq=False)
class Shapes:
    """Candidates for a part's distribution of lots: lognormal and Weibull, on a grid of medians and spreads."""

    log_median: Reals  # [median]
    chance: Reals  # [median, form, bin]; a form is a family with one spread
    log_size: Reals  # [bin] of its middle

    @staticmethod
    def over(ends: Ints) -> "Shapes":
        step = max(_MEDIAN_STEP, np.log(ends[-1]) / 36)
        log_median = np.arange(-2 * step, np.log(ends[-1]) - step, step)
        z = (np.log(ends + 0.5) - log_median[:, None, None]) / _SPREADS[:, None]
        # The log of a Weibull variable has the standard deviation pi / sqrt(6) / its shape.
        weibull = 1 - 0.5 ** np.exp((z * np.pi / np.sqrt(6)).clip(max=10))
        below = np.concatenate([ndtr(z), weibull], axis=1)
        chance = np.diff(below, prepend=0) + 1e-12
        middle = (np.append(0, ends[:-1]) + 1 + ends) / 2
        return Shapes(log_median, chance / chance.sum(axis=2, keepdims=True), np.log(middle))

    def log_likelihood(self, seen: Reals) -> Reals:
        """[part, median, form] of the lots seen [part, bin]."""
        log_chance = np.log(self.chance).reshape(-1, self.chance.shape[2])
        return np.asarray(csr_array(seen) @ log_chance.T).reshape(len(seen), *self.chance.shape[:2])

    def prior(self, seen: Reals, likeness: Likeness) -> tuple[Reals, Reals]:
        """The prior of shape (m, f) for a part is in proportion to near[part, m] x common[m, f].

        `near` is a bell around the median that like parts suggest. `common` is fitted to all parts by smoothed EM.
        """
        count = seen.sum(axis=1)
        mean = np.einsum("pb,b->p", seen, self.log_size) / count.clip(1e-9)
        weights = count / (count + 1)
        centre = np.average(mean, weights=weights) + likeness.effect(mean, weights)
        variance = ((weights * (mean - centre) ** 2).sum() + 3) / (weights.sum() + 3)
        # Student's t with 6 degrees of freedom, so that a part may be quite unlike its kind.
        near = (1 + (self.log_median - centre[:, None]) ** 2 / (6 * variance)) ** -3.5

        has_lots = sample_of(np.flatnonzero(count))
        likelihood, own = _scaled(self.log_likelihood(seen[has_lots])), near[has_lots].astype(np.float32)
        common = np.ones(self.chance.shape[:2])
        for _ in range(_ROUNDS):
            single = common.astype(np.float32)
            evidence = (np.einsum("pmf,mf->pm", likelihood, single) * own).sum(axis=1)
            found = np.einsum("pmf,pm->mf", likelihood, own / evidence[:, None]) * common
            expected = (own / np.einsum("pm,m->p", own, single.sum(axis=1))[:, None]).sum(axis=0, dtype=float)
            # A few imagined parts that follow the store's usual forms keep rare medians from fitting their own noise.
            usual = (found.sum(axis=0) + 3 / found.shape[1]) / (found.sum() + 3)
            by_median = (found.sum(axis=1) + 3) / (expected * common.sum(axis=1) + 3) * common.sum(axis=1)
            forms = gaussian_filter1d(found, 1, axis=0, mode="constant") + 5 * usual
            common = by_median[:, None] * forms / forms.sum(axis=1, keepdims=True)
        return near, common

    def predictive(self, prior: tuple[Reals, Reals], seen: Reals) -> Reals:
        """[part, bin] the chances of the next lot, after the lots seen [part, bin]."""
        near, common = (own.astype(np.float32) for own in prior)
        flat, chance = self.chance.reshape(-1, self.chance.shape[2]), np.empty(seen.shape)
        for first in range(0, len(seen), _PARTS_AT_ONCE):
            parts = slice(first, first + _PARTS_AT_ONCE)
            posterior = (_scaled(self.log_likelihood(seen[parts])) * near[parts, :, None] * common).reshape(
                -1, len(flat)
            )
            posterior[posterior < 1e-4 * posterior.max(axis=1, keepdims=True)] = 0
            chance[parts] = csr_array(posterior) @ flat
        return chance / chance.sum(axis=1, keepdims=True)


def _scaled(log_likelihood: Reals) -> Reals:
    """The likelihoods [part, median, form], as multiples of each part's largest."""
    relative = log_likelihood - log_likelihood.max(axis=(1, 2), keepdims=True)
    return np.exp(relative.astype(np.float32).clip(-30))
