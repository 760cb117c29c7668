"""Level of repair analysis (LORA) for a price of downtime, by dynamic programming over the part graph.

A part's value at each level, stock included, is taken to depend only on the level of the part around it. That makes
the choice exact and instant on a tree, however large. Common parts are then decided parents first.
"""

import numpy as np

from sparefront.metric.rows import summed
from sparefront.metric.vari_metric import Metric
from sparefront.model.study import Study
from sparefront.model.units import DISCARD, ECHELONS, Flags, Ints, Reals
from sparefront.search.level_order import LEVELS, LevelOrder
from sparefront.simulation.cores import in_threads
from sparefront.tables.saved import saved


def level_values(metric: Metric, prices: Reals) -> Reals:
    """[price, part, its parent's level - 1, its level - 1] each part's value, with its best stock.

    That is its costs plus the price of its backorders. No resource's cost is in it, so it holds for any placement.
    """
    study = metric.study
    repairs = study.allowed[:, :ECHELONS]
    # As a parent, a part stands at its first repair level from the one in question up, or else at its last.
    last = np.where(repairs.any(axis=1), (repairs * LEVELS[:ECHELONS]).max(axis=1), DISCARD)
    from_there = [repairs & (LEVELS[:ECHELONS] >= level) for level in LEVELS[:ECHELONS]]
    parents = np.array([np.where(open_.any(axis=1), open_.argmax(axis=1) + 1, last) for open_ in from_there])
    own = np.vstack([parents, np.full(len(study.parts), DISCARD)])
    around = ECHELONS if len(study.edges[0]) else 1  # without assemblies, no part has a parent's level to heed
    values = metric.part_values(np.tile(own, (around, 1)), parents[:around].repeat(DISCARD, axis=0), prices)
    return np.moveaxis(values.reshape(len(prices), around, DISCARD, -1), -1, 1).repeat(ECHELONS // around, axis=2)


def fleet_level_values(study: Study, supplier: Ints, prices: Reals) -> Reals:
    """`level_values` family by family, so that a rerun finds most of them saved. No resource's cost is in them."""

    def of_family(spares: Ints) -> tuple[Ints, Reals]:
        family, parts = study.subset(spares)
        return parts, saved(
            lambda version: family.digest(version, supplier, prices),
            lambda: level_values(Metric(family, supplier), prices),
        )

    values = np.zeros((len(prices), len(study.parts), ECHELONS, DISCARD))
    for parts, own in in_threads(of_family, study.families):
        values[:, parts] = own.reshape(len(prices), len(parts), ECHELONS, DISCARD)
    return values


def best_levels(study: Study, values: Reals) -> tuple[Ints, Reals]:
    """Levels [price, part] among the study's choices, and their total value [price], from `level_values`.

    With v(i, a, l) the value of part i at level l inside a parent at level a, the best for i and all inside it is

        V(i, a) = min over l >= a of v(i, a, l) + the sum over its children j of V(j, l),

    without the children if l is discard. A common part's value is shared among its paths by their rates.
    """
    paths, order = study.paths, LevelOrder(study)
    rate = study.through_rate.sum(axis=1)
    share = rate / np.maximum(np.bincount(paths.part, rate)[paths.part], 1e-300)
    own = values[:, paths.part] * share[:, None, None]
    floor = np.where(study.pinned[:, None] > 0, 1, np.minimum(LEVELS[:ECHELONS], order.highest[:, None]))
    is_open = (order.choices[:, None] & (floor[..., None] <= LEVELS))[paths.part]
    inside = np.zeros((len(values), len(paths), DISCARD))  # the best value of all within it; none if it is discarded
    for layer in paths.layers[:1:-1]:
        best = np.where(is_open[layer], own[:, layer] + inside[:, layer, None], np.inf).min(axis=-1)
        inside[..., :ECHELONS] += summed(best, paths.parent[layer], len(paths))

    level = np.ones((len(values), len(study.parts)), np.int8)
    total, is_removed = np.zeros(len(values)), np.ones((len(values), len(paths)), bool)
    for depth in range(1, study.depth.max() + 1):
        here = np.flatnonzero(study.depth[paths.part] == depth)
        around = level[:, paths.part[paths.parent[here]]]
        is_removed[:, here] = is_removed[:, paths.parent[here]] & (around != DISCARD)
        value = np.take_along_axis(own[:, here], around.clip(max=ECHELONS)[..., None, None] - 1, axis=2)[:, :, 0]
        value, ahead = (
            summed(amount * is_removed[:, here, None], paths.part[here], len(study.parts))
            for amount in (value, inside[:, here])
        )
        # Of equal levels the highest is taken, which needs the fewest resources.
        choice = DISCARD - np.where(order.below_parents(level), value + ahead, np.inf)[..., ::-1].argmin(axis=-1)
        level = np.where(study.depth == depth, choice, level).astype(np.int8)
        total += np.take_along_axis(value, choice[..., None] - 1, axis=-1).sum(axis=(1, 2))
    return level, total


def inner_levels(study: Study, values: Reals, level: Ints, keeps: Flags) -> Ints:
    """[part, its parent's level - 1] its best level, by the recursion of `best_levels` on one price's `values`.

    A part that `keeps` [part] its level takes its first choice from `level` [part] up.
    """
    order, (parent, child) = LevelOrder(study), study.edges
    lowest = np.maximum(LEVELS[:ECHELONS], (level * keeps)[:, None])
    is_open = order.choices[:, None] & (np.minimum(lowest, order.highest[:, None])[..., None] <= LEVELS)
    is_open &= ~keeps[:, None, None] | (is_open.cumsum(axis=-1) == 1)
    values, parents = np.where(is_open, values, np.inf), np.bincount(child, minlength=len(level))
    for depth in range(study.depth.max(), 1, -1):
        here = study.depth[child] == depth
        best = values[child[here]].min(axis=-1) / parents[child[here], None]
        values[..., :ECHELONS] += summed(best[None], parent[here], len(level))[0][:, None]
    return DISCARD - values[..., ::-1].argmin(axis=-1)


def level_changes(order: LevelOrder, level: Ints) -> Ints:
    """[change, part] the levels that differ from these in one part, with the parts inside it raised as needed."""
    part, other = np.nonzero(order.below_parents(level) & (level[:, None] != LEVELS))
    changed = np.tile(level, (len(part), 1))
    changed[np.arange(len(part)), part] = other + 1
    return order.restored(changed).astype(level.dtype)
