"""The most stock of a part that a search considers at one site."""

from collections import defaultdict
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import pdtr, pdtrik

from sparefront.model.limits import MOST_TARGET
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_YEAR, Ints, Reals

_MOST_POINTS = 1 << 14  # of a distribution. A longer one is taken in steps of several units.
_DAMPING = 1e-7  # of the mass that the Fourier transform wraps round

_known: WeakKeyDictionary[Study, Ints] = WeakKeyDictionary()


def stock_bounds(study: Study) -> Ints:
    """[part] the least n with P(N <= n) >= stock_confidence, and at least min_stock; 0 for equipment.

    N is the part's units removed over warm-up and horizon. It is Poisson, but for lots and uncertain rates.
    """
    if study.bounds is not None:
        return study.bounds[:, 0].copy()
    if study not in _known:
        bound = _poisson_quantile(study.expected_removals, study.settings.stock_confidence)
        for part, sources in _uncertain_sources(study).items():
            bound[part] = _compound_quantile(study, part, sources)
        bound = bound.clip(study.settings.min_stock, MOST_TARGET)
        _known[study] = np.where(study.depth > 0, bound, 0).astype(np.int64)
    return _known[study].copy()


def top_bounds(study: Study) -> Ints:
    """[part] its bound at the top, which has room for a large order as well.

    The room is min_order, or twice the economic order quantity sqrt(K D / h) (Harris 1913). K is the order cost, D the
    units that the horizon may scrap, and h what one more unit in each order costs: its capital charge, and its
    holding for half the time. Owned units bear no capital charge, so an order may also be as large as they are.
    """
    if study.bounds is not None:
        return study.bounds[:, 1].copy()
    bound = stock_bounds(study)
    if not study.orders_in_batches.any():
        return bound
    yearly = (study.rate * study.mean_tempo).sum(axis=1)
    own = np.bincount(study.paths.part, yearly, len(study.parts)) * study.horizon_hours / HOURS_A_YEAR
    units = study.expected_removals * study.horizon_hours / study.end_hour + own * (study.lots.mean - 1)
    holding = study.holding_cost * study.network.holding_factor[study.network.top] * study.horizon_days / 2
    per_unit = study.capital_charge * study.unit_price + holding
    # Where stock is free there is no best size, so an order is held to the demand of a hundred horizons.
    economic = np.minimum(np.sqrt(study.order_cost * units / np.maximum(per_unit, 1e-300)), 50 * units)
    room = np.maximum.reduce([study.min_order, np.ceil(2 * economic), np.minimum(study.owned, np.ceil(100 * units))])
    return np.minimum(bound + room * study.orders_in_batches, MOST_TARGET).astype(np.int64)


def stock_type(study: Study) -> type[np.signedinteger[Any]]:
    """A type for many plans' targets that has room to spare. A large fleet's plans are most of a run's memory."""
    return np.int16 if top_bounds(study).max() < 1 << 12 else np.int32


def target_range(study: Study) -> tuple[Ints, Ints]:
    """[part] its least and its greatest target; 0 for equipment. For the top's greatest, see `top_bounds`."""
    return np.where(study.depth > 0, study.settings.min_stock, 0), stock_bounds(study)


def _poisson_quantile(mean: Reals, confidence: float) -> Reals:
    # The inverse is continuous and approximate, so check the whole numbers around it.
    bound = np.maximum(np.nan_to_num(np.ceil(pdtrik(confidence, mean))) - 1, 0)
    for _ in range(2):
        bound += pdtr(bound, mean) < confidence
    return bound


def _uncertain_sources(study: Study) -> dict[int, dict[int, float]]:
    """By spare whose removals are not Poisson: the parts whose failures make them so, and how many a scenario has."""
    paths, failures = study.paths, (study.rate * study.mean_tempo).sum(axis=1) * study.end_hour / HOURS_A_YEAR
    sources: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    is_uncertain = study.rate_cv[paths.part] > 0
    for path in np.flatnonzero((is_uncertain | (study.lots.mean[paths.part] > 1)) & (failures > 0) & (paths.depth > 0)):
        # The assemblies above come off one at a time, whatever the lot, so only an uncertain rate reaches them.
        steps = paths.steps[path, 1 : paths.depth[path] + 1] if is_uncertain[path] else [path]
        for removed in paths.part[steps].tolist():
            sources[removed][int(paths.part[path])] += failures[path]
    return dict(sources)


def _compound_quantile(study: Study, part: int, sources: dict[int, float]) -> int:
    """The quantile of N, from its generating function, inverted by a damped FFT (Grübel and Hermesmeier 1999).

    With m failures expected, lots of generating function f and a rate_cv c, a source contributes the factor
    (1 + c^2 m (1 - f(z)))^(-1 / c^2), or exp(-m (1 - f(z))) where c is 0. The other removals are Poisson single units.
    """
    lots, confidence, own = study.lots, study.settings.stock_confidence, sources.get(part, 0)
    mean = study.expected_removals[part] + own * (lots.mean[part] - 1)
    variance = study.expected_removals[part] + own * (lots.mean_square[part] - 1)
    variance += sum((study.rate_cv[n] * m * (lots.mean[n] if n == part else 1)) ** 2 for n, m in sources.items())
    most = min(mean + np.sqrt(variance * confidence / (1 - confidence)), MOST_TARGET)  # Cantelli's inequality
    others = max(study.expected_removals[part] - sum(sources.values()), 0)

    reach = mean + 6 * np.sqrt(variance) + 8
    while True:
        points = min(1 << int(reach).bit_length(), _MOST_POINTS)
        step, damping = int(reach // points) + 1, _DAMPING ** (np.arange(points) / points)
        # 1 - f(z) for one unit, which in steps of several is one step with chance 1 / step.
        single = (1 - damping[1] * np.exp(-2j * np.pi * np.arange(points // 2 + 1) / points)) / step
        exponent = -others * single
        for source, failures in sources.items():
            gap = 1 - np.fft.rfft(lots.chances(part, points, step) * damping) if source == part else single
            spread = study.rate_cv[source] ** 2
            exponent -= np.log1p(spread * failures * gap) / spread if spread > 1e-8 else failures * gap
        is_reached = np.cumsum(np.fft.irfft(np.exp(exponent)) / damping) >= confidence
        if is_reached.any():
            return int(is_reached.argmax()) * step
        if reach > most:
            return int(np.ceil(most))
        reach = 2 * points * step
