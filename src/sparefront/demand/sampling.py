"""Draws scenarios. Each part has its own stream, so a subset of a study fails just as it does in the whole."""

import hashlib
from typing import Literal, NamedTuple

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.sorting import stable_order
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR, Flags, Ints, Reals

# The scenarios that searches share, those that judge the answer, and those of one family's own search.
# The search under operations has several samples, which it numbers.
Purpose = Literal["search", "validation", "family"] | int


class _Drawn(NamedTuple):
    """Some failures, in no order. Each array is [failure, ...]."""

    moment: Ints  # scenario x end_hour + hour
    path: Ints
    base: Ints
    damage: Reals
    units: Ints
    no_fault: Flags


def stream(seed: int, *names: object) -> np.random.Generator:
    """A generator that depends on the seed and the names, and on nothing else."""
    key = hashlib.sha256(repr((seed, *map(str, names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(key))


def scenario_count(study: Study, purpose: Purpose) -> int:
    return study.settings.validation_scenarios if purpose == "validation" else study.settings.scenarios


def draw_failures(study: Study, purpose: Purpose, scenarios: int | None = None, since: Ints | None = None) -> Failures:
    """By default, as many scenarios as the settings give for that purpose.

    With `since` [part], each part's failures before that hour are left out. The others are as they would be.
    """
    scenarios = scenarios or scenario_count(study, purpose)
    nothing = np.zeros(0, int)
    drawn = [_Drawn(nothing, nothing, nothing, np.zeros((0, len(study.paths.layers) - 1)), nothing, nothing > 0)]
    for no_fault, rate in ((False, study.rate), (True, study.no_fault_rate)):
        for part in np.unique(study.paths.part[rate.any(axis=1)]):
            rng = stream(study.settings.seed, purpose, study.parts[part], *["no fault"] * no_fault)
            own = _draw_part(study, part, rate, scenarios, rng, no_fault)
            if since is not None and since[part] > 0:
                kept = np.flatnonzero(own.moment % study.end_hour >= since[part])
                own = _Drawn._make(column[kept] for column in own)
            drawn.append(own)

    every = _Drawn._make(np.concatenate(column) for column in zip(*drawn, strict=True))
    order = stable_order(every.moment)
    scenario, hour = np.divmod(every.moment[order], study.end_hour)
    return Failures(
        scenarios,
        scenario,
        hour,
        every.base[order],
        every.path[order],
        every.damage[order],
        units=None if study.lots.are_single else every.units[order],
        no_fault=every.no_fault[order] if study.no_fault_rate.any() else None,
        drawn_down=_drawn_down(study, purpose, scenarios),
    )


def _draw_part(study: Study, part: int, rate: Reals, scenarios: int, rng: np.random.Generator, sound: bool) -> _Drawn:
    """One part's failures, or its sound removals, at yearly rates [path, base].

    A scenario has N ~ Poisson(G x rate x years) of them, spread over its hours as the tempo says. G is 1, or for
    failures with a rate_cv c it is Gamma(shape 1 / c^2, scale c^2), which has mean 1.
    """
    own = study.paths.ending_at(part)
    step = HOURS_A_DAY if study.settings.whole_days else 1
    edges, factor = _tempo(study, own, step)
    cumulative = (rate[own, :, None] * factor).cumsum()
    mean = cumulative[-1] * study.end_hour / HOURS_A_YEAR
    if not mean:
        cumulative = cumulative + 1  # nothing will be drawn from it
    if sound or (variance := study.rate_cv[part] ** 2) < 1e-100:
        # A Poisson total, spread evenly, makes each scenario's count Poisson, with no work for each scenario.
        scenario = rng.integers(scenarios, size=rng.poisson(mean * scenarios))
    else:
        scenario = np.repeat(np.arange(scenarios), rng.poisson(mean * rng.gamma(1 / variance, variance, scenarios)))
    count = len(scenario)
    time = rng.integers(edges[-1], size=count)
    place = np.searchsorted(cumulative / cumulative[-1], rng.random(count), side="right")
    if len(edges) > 2:
        place, span = np.divmod(place, len(edges) - 1)
        time = rng.integers(edges[span], edges[span + 1])
    moment, (path, base) = scenario * study.end_hour + time * step, np.divmod(place, rate.shape[1])
    damage = np.zeros((count, len(study.paths.layers) - 1))
    if not sound:
        damage[:, : study.depth[part]] = rng.random((count, study.depth[part]))
    units = np.ones(count, int) if sound or study.lots.mean[part] == 1 else study.lots.draw(part, rng, count)
    return _Drawn(moment, own[path], base, damage, units, np.full(count, sound))


def _tempo(study: Study, paths: Ints, step: int) -> tuple[Ints, Reals | float]:
    """The spans of constant tempo: their edges, and [path, base, span] each one's factor times its share of the time.

    Time is counted in the moments at which a failure can fall, which are `step` hours apart.
    """
    if study.tempo is None:
        return np.array([0, -(-study.end_hour // step)]), 1.0
    # Other equipment's tempo must not show even in the edges, or a subset of the study would draw other failures.
    equipment, place = np.unique(np.searchsorted(study.equipment, study.paths.equipment[paths]), return_inverse=True)
    edges, factor = study.tempo[equipment].between(-study.warmup_hours, study.horizon_hours)
    edges = -(-(edges + study.warmup_hours) // step)
    return edges, factor[place] * np.diff(edges) / edges[-1]


def _drawn_down(study: Study, purpose: Purpose, scenarios: int) -> Reals | None:
    """[scenario, part] how far into its order cycle the top's shelf starts.

    Under an (r, Q) policy the position is in the long run uniform on r + 1 ... r + Q (Axsäter, Inventory Control,
    section 5.3.1). A shelf that always started full would put a large order beyond the window.
    """
    if not study.orders_in_batches.any():
        return None
    shares = np.zeros((scenarios, len(study.parts)))
    for part in np.flatnonzero(study.orders_in_batches):
        shares[:, part] = stream(study.settings.seed, purpose, study.parts[part], "shelf").random(scenarios)
    return shares
