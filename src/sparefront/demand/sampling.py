"""Poisson failures. Each part has its own stream, so a subset of a study fails just as it does in the whole."""

import hashlib
from typing import Literal

import numpy as np

from sparefront.model.failures import Failures
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, HOURS_A_YEAR

# The scenarios that searches share, those that judge the answer, and those of one family's own search.
Purpose = Literal["search", "validation", "family"]


def stream(seed: int, *names: object) -> np.random.Generator:
    """A generator that depends on the seed and the names, and on nothing else."""
    key = hashlib.sha256(repr((seed, *map(str, names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(key))


def scenario_count(study: Study, purpose: Purpose) -> int:
    return study.settings.validation_scenarios if purpose == "validation" else study.settings.scenarios


def draw_failures(study: Study, purpose: Purpose, scenarios: int | None = None) -> Failures:
    """By default, as many scenarios as the settings give for that purpose."""
    settings, paths = study.settings, study.paths
    scenarios = scenarios or scenario_count(study, purpose)
    step = HOURS_A_DAY if settings.whole_days else 1
    bases, steps = study.rate.shape[1], len(paths.layers) - 1

    drawn = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros((0, steps)))]
    for part in np.unique(paths.part[study.rate.any(axis=1)]):
        own = paths.ending_at(part)
        cumulative = study.rate[own].cumsum()
        rng = stream(settings.seed, purpose, study.parts[part])
        count = rng.poisson(cumulative[-1] * study.end_hour / HOURS_A_YEAR * scenarios)
        # A Poisson total, spread evenly, makes each scenario's count Poisson, with no work for each scenario.
        moment = rng.integers(scenarios, size=count) * study.end_hour
        moment += rng.integers(-(-study.end_hour // step), size=count) * step
        place = np.searchsorted(cumulative / cumulative[-1], rng.random(count), side="right")
        damage = np.zeros((count, steps))
        damage[:, : study.depth[part]] = rng.random((count, study.depth[part]))
        drawn.append((moment, own[place // bases], place % bases, damage))

    moment, path, base, damage = (np.concatenate(column) for column in zip(*drawn, strict=True))
    order = np.argsort(moment, kind="stable")
    scenario, hour = np.divmod(moment[order], study.end_hour)
    return Failures(scenarios, scenario, hour, base[order], path[order], damage[order])
