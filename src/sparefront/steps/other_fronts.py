"""The plans beside the Pareto front: those for a purchase budget, and those that lift the worst base."""

from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.analysis.base_availability import machines_by_base
from sparefront.analysis.details import tallies_of
from sparefront.analysis.marks import BALANCED, current_plan, mark_plans
from sparefront.analysis.validation import validate
from sparefront.demand.steady import steady
from sparefront.model.plans import Plans
from sparefront.model.shop_work import may_be_offered
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.bases import base_plans
from sparefront.search.families.purchase import combine_purchases, purchase_tasks
from sparefront.search.operations.budget import affordable
from sparefront.search.operations.steering import steer
from sparefront.shares import stretch, tell_share
from sparefront.steps.families import task_results
from sparefront.steps.job import Job

PURCHASE, BASES = "purchase", "bases"  # these plans' names, and what stands for their method


class Validated(NamedTuple):
    plans: Plans
    rows: pl.DataFrame  # for each plan, what `validate` gives

    def pick(self, which: Ints) -> "Validated":
        return Validated(self.plans[which], self.rows[which])


def plan_names(prefix: str, count: int) -> list[str]:
    digits = max(3, len(str(count)))
    return [f"{prefix}-{number:0{digits}}" for number in range(1, count + 1)]


def purchase_front(job: Job, front: Validated) -> Validated | None:
    """Non-dominated on purchase and downtime. None unless something is owned."""
    study = job.study()
    if not study.owned.any():
        return None
    job.say("Searching for the best use of the stock that is owned.")
    if (kept := current_plan(study)) is None:
        balanced = dict(mark_plans(front.rows, front.rows.clear()).rows())[BALANCED]
        kept = front.plans[[front.rows["plan"].to_list().index(balanced)]]
    tasks = purchase_tasks(study, kept)
    with stretch(0, searched := 0.15 if study.policies else 0.8):
        plans = combine_purchases(study, kept, tasks, task_results(job, tasks))
    with stretch(searched, 0.8):
        plans = steer(study, plans, tell_share, by_purchase=True)
    with stretch(0.8, 1):
        found = Validated(plans, validate(study, plan_names(PURCHASE, len(plans)), plans))
    return found.pick(front_of(found.rows["purchase"].to_numpy(), found.rows["downtime"].to_numpy(), found.plans.units))


def base_candidates(study: Study, plans: Plans, figures: pl.DataFrame) -> Plans:
    """Plans that lift the worst base, from the searches' plans and their figures on the search scenarios."""
    if not _has_several_fleets(study):
        return plans[:0]
    objectives = figures.select("cost", "downtime").to_numpy()
    among = np.flatnonzero(may_be_offered(study, plans))
    front = among[front_of(objectives[among, 0], objectives[among, 1], plans.units[among])]
    lifted = base_plans(steady(study), plans[front], objectives[front], machines_by_base(study))
    return affordable(study, lifted, share=0.4)


def base_front(study: Study, front: Validated, found: Validated) -> Validated | None:
    """Those found that are cheaper than any other whose worst base does as well. None with fewer than two bases."""
    if not _has_several_fleets(study):
        return None
    both = pl.concat([own.rows.select("cost", "by_place") for own in (front, found)])
    best = front_of(both["cost"].to_numpy(), _worst_base(study, both), np.arange(len(both)))
    return found.pick(best[best >= len(front.rows)] - len(front.rows))


def _has_several_fleets(study: Study) -> bool:
    return bool(np.count_nonzero(machines_by_base(study)) > 1)


def _worst_base(study: Study, rows: pl.DataFrame) -> Reals:
    """[plan] the most down days that a machine has at any base."""
    machines, down_days = machines_by_base(study), tallies_of(study, rows, "by_place")["down_days"].sum(axis=-1)
    return np.asarray((down_days[:, machines > 0] / machines[machines > 0]).max(axis=1))
