"""Evaluates thousands of families of one part together, as a store's list of consumables has them.

Along a front each part has few distinct policies. The k-th plan that is simulated gives every part of a group its
k-th policy, and each real plan's tallies are then picked out of those, part by part.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from sparefront.demand.sampling import Purpose, draw_failures, scenario_count
from sparefront.model.figures import TALLIES
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Flags, Ints, Reals
from sparefront.simulation.batched.layout import FEW_PLANS
from sparefront.simulation.breakdowns import Axis, axis_lengths
from sparefront.simulation.cores import in_threads
from sparefront.simulation.evaluator import Evaluator

_MANY_SINGLE_PARTS = 400  # fewer are evaluated one by one, which lets a rerun reuse each
_MOST_VALUES, _MOST_REMOVALS, _MOST_PARTS = 12_000_000, 500_000, FEW_PLANS.parts  # of a group


def grouped_families(study: Study) -> Flags:
    """[family] whether it is evaluated here."""
    is_single = np.array([len(members) == 1 for members in study.families], bool)
    return is_single & (is_single.sum() >= _MANY_SINGLE_PARTS)


def single_part_breakdowns(
    study: Study, spares: Ints, plans: Plans, purpose: Purpose, breakdowns: Sequence[Sequence[Axis]]
) -> Iterator[tuple[Ints, list[Reals]]]:
    """For each group of these spares: the parts of its subset of the study, and its tallies by each breakdown."""
    distinct = {part: plans.of_parts(np.array([part])).distinct() for part in spares.tolist()}
    with_part: list[list[Axis]] = [["part", *(axis for axis in by if axis != "part")] for by in breakdowns]

    def simulate(group: Ints) -> tuple[Ints, list[Reals]]:
        subset, parts = study.subset(group)
        # For each part, the plan that has its k-th policy [k, part], and the k of each plan [plan, part].
        source = np.zeros((max(len(distinct[part][0]) for part in group), len(parts)), int)
        policy = np.zeros((len(plans), len(parts)), int)
        for part, column in zip(group, np.searchsorted(parts, group), strict=True):
            first, policy[:, column] = distinct[part]
            source[:, column] = np.pad(first, (0, len(source) - len(first)), "edge")
        target, reorder, level = (own[source, parts] for own in (plans.target, plans.reorder, plans.level))
        packed = Plans(target, reorder, level, plans.supplier[source])
        failures = draw_failures(subset, purpose, since=_first_hour_that_counts(subset, packed))
        simulated = Evaluator(subset, failures, *with_part, few_plans=True).breakdowns(packed)
        return parts, [_picked(own.values, policy, by) for own, by in zip(simulated, breakdowns, strict=True)]

    scenarios = scenario_count(study, purpose)
    values = len(TALLIES) * max(math.prod(axis_lengths(study, scenarios, by[1:])) for by in with_part)
    policies = np.array([len(first) for first, _ in distinct.values()], int)
    groups = _groups(spares, policies, values, study.expected_removals[spares] * scenarios)
    return in_threads(simulate, groups, ahead=1)


def _first_hour_that_counts(study: Study, plans: Plans) -> Ints:
    """[part] the hour before which its removals cannot affect the window, under any of these plans.

    At one site that orders one for one, each removal is made good within a lead time or a repair, and leaves no trace.
    The warm-up is as long as the slowest part needs, so this spares the quick ones most of theirs.
    """
    longest = np.column_stack([study.lead_hours, study.repair_hours, study.test_hours]).max(axis=1)
    is_one_for_one = (plans.target - plans.reorder == 1).all(axis=(0, 2))
    return (study.warmup_hours - longest) * (is_one_for_one & (len(study.sites) == 1))


def _groups(spares: Ints, policies: Ints, values_a_policy: int, removals: Reals) -> Iterator[Ints]:
    """Parts with about as many policies go together, since a group is simulated under its greatest number."""
    order, start, work = np.lexsort((removals, -(-policies // FEW_PLANS.plans))), 0, 0.0
    for end, part in enumerate(order, 1):
        work += removals[part]
        values = (end - start) * policies[part] * values_a_policy
        if end == len(order) or end - start + 1 >= _MOST_PARTS or work > _MOST_REMOVALS or values > _MOST_VALUES:
            yield np.sort(spares[order[start:end]])
            start, work = end, 0.0


def _picked(values: Reals, policy: Ints, by: Sequence[Axis]) -> Reals:
    """[tally, plan, *by] from values [tally, k, part, the other axes of by] and each plan's k [plan, part]."""
    plans, parts = policy.shape
    if "part" in by:
        return np.moveaxis(values[:, policy, np.arange(parts)], 2, 2 + list(by).index("part"))
    columns = (np.arange(parts) * values.shape[1] + policy).ravel()
    adder = csr_array((np.ones(policy.size), columns, parts * np.arange(plans + 1)), (plans, parts * values.shape[1]))
    sums = np.zeros((len(values), plans, *values.shape[3:]))
    for tally, own in enumerate(values):
        if (own == own[:1]).all():  # as most tallies of a consumable are: the same under every policy
            sums[tally] = own[0].sum(axis=0)
        else:
            sums[tally] = (adder @ own.swapaxes(0, 1).reshape(adder.shape[1], -1)).reshape(sums.shape[1:])
    return sums
