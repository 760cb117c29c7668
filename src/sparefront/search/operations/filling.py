"""Plans between those of the convex hull, so that every budget has one of its own."""

from itertools import pairwise

import numpy as np

from sparefront.model.plans import Plans
from sparefront.model.units import Ints, Reals
from sparefront.search.operations.archive import Archive
from sparefront.search.operations.screening import Screening
from sparefront.search.operations.shelves import UnitMoves, with_targets

_NEAR = 1.3  # a plan's neighbours are worth trying if its downtime is at most this times the front's at its cost
_FEWEST_STEPS = 8  # from plan to plan, that the work left must allow


def fill_gaps(archive: Archive, screening: Screening, ends: list[int], most: int) -> None:
    """Walks from each of these plans to the next, a family at a time, the one that gains most for its money first."""
    ends = sorted(set(ends), key=lambda own: archive.figures[own, 0])
    if len(ends) < 2:
        return
    measured = screening.measure(archive.pick(np.array(ends)))
    cost, downtime = (measured.stock_cost + measured.running_cost).mean(axis=-1), measured.downtime.mean(axis=-1)
    for gap, pair in enumerate(pairwise(ends)):
        lower, upper = (archive.plans[own] for own in pair)
        if (lower.supplier == upper.supplier).all():
            dearness = (cost[gap + 1] - cost[gap]) / np.maximum(downtime[gap] - downtime[gap + 1], 1e-9)
            pools = [screening.pools[own] for own in np.argsort(dearness, kind="stable")]
            if len(walk := _walk(archive, lower, upper, pools, most // (len(ends) - 1))):
                archive.add(walk)


def _walk(archive: Archive, lower: Plans, upper: Plans, pools: list[Ints], most: int) -> Plans:
    study = archive.study
    differs = (lower.target != upper.target).any(axis=2)[0] | (lower.level != upper.level)[0]
    families = [own for parts in pools for own in np.unique(study.family_of[parts[differs[parts]]])]
    turn = np.full(len(study.families) + 1, len(families))
    turn[families] = np.arange(len(families))
    # With few families, each takes several steps. Its levels change at the first.
    progress = (np.linspace(0, len(families), most + 2)[1:-1, None] - turn[study.family_of]).clip(0, 1)
    if len(families) >= most:
        progress = progress.round()
    is_begun = progress > 0
    change = (upper.target - lower.target)[0]
    # Each site rounds at its own point, so that they do not all step at once.
    offset = (np.arange(len(study.sites)) + 0.5) / len(study.sites) if study.settings.stock_by == "site" else 0.5
    target = lower.target + np.floor(progress[..., None] * change + offset).astype(int)
    shape = Plans(
        np.where(is_begun[..., None], upper.target, lower.target),
        np.where(is_begun[..., None], upper.reorder, lower.reorder),
        np.where(is_begun, upper.level, lower.level),
        np.tile(lower.supplier, (most, 1)),
    )
    return with_targets(study, shape, target) if most else shape


def search_neighbours(archive: Archive, most: int, least_downtime: float) -> None:
    """Pareto local search: simulates all the neighbours of each plan on or near the front, up to `most` plans.

    It finds the plans that are best for a budget and for no price, which matter where the parts are few.
    """
    study, done, limit = archive.study, set(), len(archive) + most
    while len(archive) < limit:
        distance = _above_front(archive.figures, archive.figures[archive.front()])
        order = np.lexsort((archive.figures[:, 0], distance))
        waiting = [own for own in order if own not in done and distance[own] <= _NEAR]
        waiting = [own for own in waiting if archive.figures[own, 1] >= least_downtime]
        if not waiting:
            return
        done.add(waiting[0])
        plan = archive.plans[waiting[0]]
        moves = UnitMoves(study, plan)
        steps = [(part, move) for part in study.spares for move in moves.every(part)]
        if len(steps) * _FEWEST_STEPS > most:
            return
        target = np.tile(plan.target, (len(steps), 1, 1))
        for own, (part, move) in zip(target, steps, strict=True):
            own[part] += move
        if steps:
            archive.add(with_targets(study, plan, target))


def _above_front(figures: Reals, front: Reals) -> Reals:
    """[plan] its downtime over the least that its cost buys."""
    best = front[(np.searchsorted(front[:, 0], figures[:, 0], side="right") - 1).clip(0), 1]
    return (figures[:, 1] + 1e-12) / (best + 1e-12)
