"""How each part's failures are split among the bases."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from sparefront.demand.records import UNKNOWN_BASE, Records, by_part, spread_of_failures
from sparefront.model.study import Study
from sparefront.model.units import Reals

_WEIGHT_OF_USE = 10  # as many parts must disagree with the bases' use to count as much as it does
_LEAST_SHARE = 0.01  # of its use, for a base that has demands although `shares` gives it none
_MOST_CONCENTRATION = 200


def fit_shares(study: Study, records: Records) -> Reals:
    """[part, base] shares that add up to 1; all 0 for a part of whose sites the history says nothing.

    share = (k x prior + n) / (k + the sum of n), the mean of a Dirichlet posterior, where n is the part's failures at
    each base. The prior is its stated `shares`; or else use, corrected by how busy each base is with the other parts.
    """
    seen = np.zeros((len(study.parts), len(study.network.bases)))
    has_site = records.base != UNKNOWN_BASE
    if seen.shape[1] == 1 or not has_site.any():
        return seen
    np.add.at(seen, (records.part[has_site], records.base[has_site]), records.failures[has_site])
    use, stated = (by_part(study, spread_of_failures(study, by_shares)) for by_shares in (False, True))
    states_shares = np.isin(study.parts, study.tables["shares"]["part"].to_list())
    is_sited = seen.any(axis=1)

    # Each part has one vote, so that one busy part cannot speak for the rest.
    votes, expected = (_normalised(own) * (is_sited & ~states_shares)[:, None] for own in (seen, use))
    doubt = _WEIGHT_OF_USE / seen.shape[1]
    busy = (votes.sum(axis=0) - votes + doubt) / (expected.sum(axis=0) - expected + doubt)
    prior = np.where(states_shares[:, None], stated, use * busy)
    prior = _normalised(np.where((prior == 0) & (seen > 0), _LEAST_SHARE * use, prior))

    shares = _normalised(_concentration(prior[is_sited], seen[is_sited]) * prior + seen)
    never_failed = np.bincount(records.part, minlength=len(seen)) == 0
    return shares * (is_sited | never_failed & (study.depth > 0))[:, None]


def _concentration(prior: Reals, seen: Reals) -> float:
    """k, the number of failures that the prior [part, base] is worth, by the Dirichlet-multinomial likelihood.

    log L = sum over parts of log G(k) - log G(k + N) + sum over bases of log G(k p + n) - log G(k p), where G is the
    gamma function. A wide normal prior on log k, around the number of bases, settles it where the parts are few.
    """
    total, share, count = seen.sum(axis=1), prior[seen > 0], seen[seen > 0]

    def loss(log_k: float) -> float:
        k = np.exp(log_k)
        fit = (gammaln(k) - gammaln(k + total)).sum() + (gammaln(k * share + count) - gammaln(k * share)).sum()
        return float((log_k - np.log(seen.shape[1])) ** 2 / 2 - fit)

    return float(np.exp(minimize_scalar(loss, bounds=np.log([0.1, _MOST_CONCENTRATION]), method="bounded").x))


def _normalised(weights: Reals) -> Reals:
    total = weights.sum(axis=1, keepdims=True)
    return weights / np.where(total > 0, total, 1)
