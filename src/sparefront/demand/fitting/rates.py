"""Each part's failure rate, and how uncertain it is."""

import numpy as np

from sparefront.demand.fitting.counts import Counts
from sparefront.model.units import Ints, Reals


def updated_belief(rate: Reals, cv: Reals, failures: Reals, years: float) -> tuple[Reals, Reals]:
    """The mean and CV of a gamma prior after `failures` in `years`. All arrays are [part]; rates are a year.

    The prior is Gamma(a, b) with a = 1 / cv^2 and b = a / rate, and the posterior is Gamma(a + failures, b + years).
    Written in cv^2, so that a CV of 0 leaves the rate as it is.
    """
    gain = 1 + cv**2 * failures
    return rate * gain / (1 + cv**2 * rate * years), cv / np.sqrt(gain)


def fit_rates(counts: Counts, stated: Reals, groups: list[Ints], horizon_years: float) -> tuple[Reals, Reals]:
    """[part] the gamma posterior's mean and CV, under a prior fitted by the method of moments."""
    seen, years = counts.failures.sum(axis=1), counts.years.sum()
    prior = np.where(np.isnan(stated), (seen.sum() + 0.5) / len(seen) / years, stated)
    excess = ((seen - prior * years) ** 2 - seen).sum() / ((prior * years) ** 2).sum()
    cv = np.sqrt((len(seen) * max(excess, 0.05) + 5) / (len(seen) + 5))
    return updated_belief(prior, np.full(len(seen), cv), seen, years)
