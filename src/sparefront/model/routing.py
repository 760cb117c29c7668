"""Where parts are removed and repaired under a plan, from rates and success values alone.

Everything that follows from one failure happens on its base's chain, so places are stages: see `Network.chains`.
"""

import numpy as np

from sparefront.model.study import Study
from sparefront.model.units import NO_SITE, Ints, Reals

STAGES = 3


def stage_echelons(study: Study) -> Ints:
    """[stage] the echelon of its sites."""
    return np.array([1, 2, study.network.echelon.max()])


def repair_chances(study: Study, part: Ints, level: Ints, chain: Ints) -> Reals:
    """[..., base, removal stage, repair stage] for parts [...] at levels [...], on chains [..., base, stage].

    A site repairs the failures whose damage is below its success and that no site before it could repair. Damage is
    uniform, so for a removal at stage i the chance of a repair at stage j is max(s_i ... s_j) - max(s_i ... s_j-1),
    where s is the success, or 0 at a stage that is below the level or missing.
    """
    echelon = stage_echelons(study)
    success = study.success[part][..., echelon - 1] * (echelon >= level[..., None])
    success = success[..., None, :] * (chain != NO_SITE)
    reached = np.maximum.accumulate(np.triu(np.ones((STAGES, STAGES))) * success[..., None, :], axis=-1)
    return np.diff(reached, axis=-1, prepend=0)


def screening_chances(study: Study, part: Ints, level: Ints, chain: Ints) -> Reals:
    """[..., stage] 1 where a sound unit is tested, for parts [...] at levels [...] on chains [..., stage].

    That is the first site at or above its level with a repairs row, whatever the success. With none it is scrapped.
    """
    echelon = stage_echelons(study)
    able = study.repairable[part][..., echelon - 1] & (echelon >= level[..., None]) & (chain != NO_SITE)
    return np.diff(np.maximum.accumulate(able.astype(float), axis=-1), axis=-1, prepend=0)


def path_chances(study: Study, level: Ints, chain: Ints) -> tuple[Reals, Reals]:
    """The chances [..., path, base, stage] that a failure through a path has its part removed, and repaired, there.

    Levels are [..., part] and chains [..., base, stage]. An equipment counts as removed and repaired at its base.
    """
    paths = study.paths
    chances = repair_chances(study, np.arange(len(study.parts)), level, chain[..., None, :, :])
    removed = np.zeros((*chances.shape[:-4], len(paths), *chain.shape[-2:]))
    removed[..., paths.layers[0], :, 0 if len(study.sites) > 1 else STAGES - 1] = 1
    repaired = removed.copy()
    for layer in paths.layers[1:]:
        here = removed[..., layer, :, :] = repaired[..., paths.parent[layer], :, :]
        onward = chances[..., paths.part[layer], :, :, :]
        repaired[..., layer, :, :] = sum(here[..., stage, None] * onward[..., stage, :] for stage in range(STAGES))
    return removed, repaired


def site_demand(study: Study, level: Ints, supplier: Ints) -> Reals:
    """[part, site] removals a year at the site and below it, for levels [part] and suppliers [site]."""
    chain = study.network.chains(supplier)[0]
    removed = path_chances(study, level, chain)[0].cumsum(axis=-1) * study.through_rate[..., None]
    path, base, stage = np.nonzero(removed * (chain != NO_SITE) * (study.paths.depth > 0)[:, None, None])
    demand = np.zeros((len(study.parts), len(study.sites)))
    np.add.at(demand, (study.paths.part[path], chain[base, stage]), removed[path, base, stage])
    return demand
