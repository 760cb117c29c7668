"""What one more unit, or one fewer, of a part at a site would do to a plan.

A first pass finds the effect of many changes on downtime. The best of them are then evaluated in full.

Changes to different families share a simulation. With operations they may affect each other, so that serves only for
the first pass, and each of the best then has the whole fleet to itself.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from sparefront.analysis import trials
from sparefront.analysis.contents import labels
from sparefront.analysis.effort import on_fewer_scenarios, slots_a_plan, whole_fleet_changes
from sparefront.analysis.trials import Changes
from sparefront.model.figures import Tallies
from sparefront.model.investment import total_targets
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.shares import stretch
from sparefront.simulation.breakdowns import Axis
from sparefront.simulation.by_family import family_tallies

# Kept for each plan and direction, and shared among the echelons.
_BEST, _LARGEST = 24, 12
_NOTHING = 1e-9  # the rounding in a difference of two sums


def unit_changes(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """The best changes to each plan: step (1, -1), rank, part, site, the new policy, and what each figure gains.

    Rank 1 removes the most downtime for its cost, or saves the most for the downtime that it adds. `tried` and
    `possible` count the plan's changes that were looked at, and all of them.
    """
    study = on_fewer_scenarios(study)
    holders, slots = trials.assemblies(study), slots_a_plan(study, plans)
    possible = [trials.possible_changes(study, plans[[plan]]) for plan in range(len(plans))]
    tried = [trials.packed_by_echelon(study, changes, holders, slots) for changes in possible]
    share = 1.0 if study.operations is None else whole_fleet_changes(study, plans) / (2 * (_BEST + _LARGEST))
    chains = study.network.chains(plans.supplier)[0]
    best: list[Changes] = []
    with stretch(0, screened := 0.8 if study.operations is None else 0.2):
        by_base = _evaluate(study, plans, tried, ("part", "base"))
    for changes, chain, tallies in zip(tried, chains, by_base, strict=True):
        served = (chain == changes.site[:, None, None]).any(axis=-1) | changes.alters_orders[:, None]
        downtime = (trials.effects(changes, holders, tallies["downtime"]) * served).sum(axis=1)
        best.append(_shortlist(study, changes, downtime, _bought(study, plans[[len(best)]], changes), share))

    del by_base  # it is large
    with stretch(screened, 0.95):
        rows, in_full = [], list(_in_full(study, plans, best, holders))
    for plan, (changes, effects) in enumerate(in_full):
        counts = {"tried": len(tried[plan]), "possible": len(possible[plan])}
        bought = _bought(study, plans[[plan]], changes)
        rows.append(_rows(study, changes, effects, bought, names[plan], counts))
    return pl.concat(rows)


def _in_full(study: Study, plans: Plans, best: list[Changes], holders: csr_array) -> Iterator[tuple[Changes, Reals]]:
    """For each plan, its changes with what they add [change, running cost and downtime and down_days]."""
    if study.families_meet:
        best = [replace(changes, slot=np.arange(len(changes)) + 1) for changes in best]
    else:
        best = [trials.packed_singly(changes, holders) for changes in best]
    for changes, tallies in zip(best, _evaluate(study, plans, best, ("part",)), strict=True):
        values = np.stack([tallies.cost(study), tallies["downtime"], tallies["down_days"]], axis=-1)
        whole = (values[1:] - values[0]).sum(axis=1)
        yield changes, whole if study.families_meet else trials.effects(changes, holders, values)


def _evaluate(study: Study, plans: Plans, changes: Sequence[Changes], by: Sequence[Axis]) -> list[Tallies]:
    """For each plan, the tallies [slot, part, ...]. Those of unchanged families may be left out."""
    changed = np.zeros(len(study.parts), bool)
    changed[np.concatenate([own.part for own in changes])] = True
    packed = [trials.slot_plans(plans[[plan]], own) for plan, own in enumerate(changes)]
    values = family_tallies(study, Plans.concatenate(packed), "validation", by, wanted=changed).values
    return [Tallies(own) for own in np.split(values, np.cumsum([len(batch) for batch in packed])[:-1], axis=1)]


def _bought(study: Study, plan: Plans, changes: Changes) -> Reals:
    """[change] what it adds to the purchase: nothing while the part's targets stay within what is owned."""
    beyond_owned = (total_targets(study, plan)[0] - study.owned)[changes.part]
    return (np.maximum(beyond_owned + changes.step, 0) - np.maximum(beyond_owned, 0)) * study.unit_price[changes.part]


def _shortlist(study: Study, changes: Changes, downtime: Reals, bought: Reals, share: float) -> Changes:
    """Costs are rough here, as if the unit never left its shelf, so each echelon gets its own part of the list.

    `share` makes the list shorter than usual.
    """
    shelf = study.holding_cost[changes.part] * study.network.holding_factor[changes.site] * study.horizon_days
    cost = changes.step * shelf + study.capital_charge * bought
    echelon, echelons = study.network.echelon[changes.site], len(np.unique(study.network.echelon))
    best, largest = _orders(changes.step, cost, downtime)
    group, keep = echelon * changes.step, np.zeros(len(changes), bool)
    for own in np.unique(group):
        keep[best[group[best] == own][: max(int(min(share, 1) * _BEST) // echelons, 1)]] = True
        keep[largest[group[largest] == own][: max(int(min(share, 1) * _LARGEST) // echelons, 1)]] = True
    return changes[keep]


def _orders(step: Ints, cost: Reals, downtime: Reals) -> tuple[Ints, Ints]:
    """The changes by what they gain for what they lose, and by what they gain. Those that add a unit come first."""
    gain, loss = -np.where(step > 0, downtime, cost), np.where(step > 0, cost, downtime)
    worth = np.where(loss > _NOTHING, gain / np.maximum(loss, _NOTHING), np.inf)
    return np.lexsort((-gain, np.where(gain > _NOTHING, -worth, 0), -step)), np.lexsort((-gain, -step))


def _rows(
    study: Study, changes: Changes, effects: Reals, bought: Reals, plan: str, counts: dict[str, int]
) -> pl.DataFrame:
    running, downtime, down_days = effects.T
    investment = changes.step * study.unit_price[changes.part]
    cost = running + study.capital_charge * bought
    columns = {
        "step": changes.step,
        "part": labels(study.parts, changes.part),
        "site": labels(study.sites, changes.site),
        "target": changes.target,
        "reorder": changes.reorder,
        "cost_change": cost,
        "investment_change": investment,
        "downtime_change": downtime,
        "down_days_change": down_days,
    }
    rows = pl.DataFrame(columns)[_orders(changes.step, cost, downtime)[0]].with_columns(plan=pl.lit(plan), **counts)
    rank = pl.int_range(1, pl.len() + 1).over("step").alias("rank")
    return rows.select("plan", "step", rank, pl.exclude("plan", "step"))
