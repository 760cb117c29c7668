"""The plans that are offered beside the Pareto front: those for a purchase budget, and those that lift the worst base."""

from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.analysis.base_availability import machines_by_base
from sparefront.analysis.details import tallies_of
from sparefront.analysis.marks import BALANCED, current_plan, mark_plans
from sparefront.analysis.validation import validate
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of
from sparefront.search.families.bases import base_plans
from sparefront.search.families.purchase import combine_purchases, purchase_tasks
from sparefront.steps.families import task_results
from sparefront.steps.job import Job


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
    found = _validated(study, "purchase", combine_purchases(study, kept, tasks, task_results(job, tasks)))
    return found.pick(front_of(found.rows["purchase"].to_numpy(), found.rows["downtime"].to_numpy(), found.plans.units))


def base_front(job: Job, front: Validated) -> Validated | None:
    """Plans that cost less than any of the front whose worst base does as well. None without several bases' fleets."""
    study = job.study()
    machines = machines_by_base(study)
    if (machines > 0).sum() < 2:
        return None
    plans = base_plans(study, front.plans, front.rows.select("cost", "downtime").to_numpy(), machines)
    if not len(plans):
        return Validated(plans, front.rows.clear())
    found = _validated(study, "bases", plans)
    both = pl.concat([front.rows, found.rows])
    best = front_of(both["cost"].to_numpy(), _worst_base(study, both, machines), np.arange(len(both)))
    return found.pick(best[best >= len(front.rows)] - len(front.rows))


def _worst_base(study: Study, rows: pl.DataFrame, machines: Reals) -> Reals:
    """[plan] the most down days that a machine has at any base."""
    down_days = tallies_of(study, rows, "by_place")["down_days"].sum(axis=-1)
    return np.asarray((down_days[:, machines > 0] / machines[machines > 0]).max(axis=1))


def _validated(study: Study, prefix: str, plans: Plans) -> Validated:
    return Validated(plans, validate(study, plan_names(prefix, len(plans)), plans))
