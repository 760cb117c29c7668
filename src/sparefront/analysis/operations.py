"""What the operations did under a plan, and what each policy is worth. All of it is on the validation scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from sparefront.analysis.contents import labels
from sparefront.analysis.validation import margin_of_error
from sparefront.demand.sampling import draw_failures
from sparefront.model.failures import Failures
from sparefront.model.figures import Tallies
from sparefront.model.investment import outlay
from sparefront.model.operations import NO_SHOP
from sparefront.model.plans import Plans
from sparefront.model.shop_work import cannot_keep_up, shop_loads
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY, Reals
from sparefront.shares import tell_share
from sparefront.simulation.choice import evaluator_for

if TYPE_CHECKING:
    from sparefront.simulation.events.evaluator import Outcome


def operations_tables(study: Study, names: Sequence[str], plans: Plans) -> dict[str, pl.DataFrame]:
    """`policies`, and a table for each of shops, loans and cannibalisation that is on. None without a policy."""
    if not study.policies:
        return {}
    from sparefront.simulation.events.evaluator import EventEvaluator

    failures = draw_failures(study, "validation")
    outcome = EventEvaluator(study, failures, ("scenario",), ("part",)).outcome(plans)
    by_scenario, by_part = outcome.tallies
    tables = {"policies": _policies(study, names, plans, failures, by_scenario)}
    if "shops" in study.policies:
        tables["shops"] = _shops(study, names, plans, outcome)
    if "loans" in study.policies:
        tables["loans_by_lane"] = _loans(study, names, outcome.loans)
    if "cannibalisation" in study.policies:
        tables["cannibalisations_by_part"] = _cannibalisations(study, names, by_part["cannibalisations"])
    return tables


def _policies(study: Study, names: Sequence[str], plans: Plans, failures: Failures, given: Tallies) -> pl.DataFrame:
    """Each plan's figures with one policy off, and what that adds to them. `given` are its tallies by scenario.

    Both simulations meet the same failures, so the margin of error is that of the differences, scenario by scenario.
    """
    assert study.operations is not None
    spent, frames = outlay(study, plans), []
    for number, policy in enumerate(study.policies, 1):
        tell_share(number / (len(study.policies) + 1))  # the plans as they are have been simulated already
        other = replace(study, operations=study.operations.without(policy))
        off = evaluator_for(other, failures, ("scenario",)).tallies(plans)
        figures, added = Tallies(off.values.mean(axis=-1)).figures(study, spent), Tallies(off.values - given.values)
        columns = {
            **{name: figures[name] for name in ("cost", "downtime", "availability")},
            "cost_change": added.cost(study).mean(axis=-1),
            "downtime_change": added["downtime"].mean(axis=-1),
            "downtime_margin": margin_of_error(added["downtime"]),
        }
        frames.append(pl.DataFrame({"plan": names, "policy": policy, **columns}, nan_to_null=True))
    return pl.concat(frames).sort(pl.col("plan").cast(pl.Enum(names)), maintain_order=True)


def _shops(study: Study, names: Sequence[str], plans: Plans, outcome: "Outcome") -> pl.DataFrame:
    """`load` is the work that the plan sends at the usual tempo with every machine up, over the capacity.

    The mean wait is the mean queue over the rate of repairs (Little's law).
    """
    operations, sums = study.operations, outcome.shops
    assert operations is not None
    waited, repairs = sums["queue_hours"] / HOURS_A_DAY, sums["repairs"]
    shops = pl.DataFrame(
        {"shop": operations.shops, "site": labels(study.sites, operations.shop_site), "capacity": operations.capacity}
    )
    figures = {
        "load": shop_loads(study, plans),
        "utilisation": sums["busy_hours"] / study.horizon_hours / operations.capacity,
        "repairs": repairs,
        "queue": waited / study.horizon_days,
        "wait_days": np.divide(waited, repairs, out=np.full_like(waited, np.nan), where=repairs > 0),
        "keeps_up": ~cannot_keep_up(study, plans),
    }
    is_used = np.isin(np.arange(len(shops)), operations.shop_of[operations.shop_of != NO_SHOP])
    return _for_each_plan(names, shops, figures).filter(np.tile(is_used, len(names)))


def _loans(study: Study, names: Sequence[str], loans: Reals) -> pl.DataFrame:
    operations = study.operations
    assert operations is not None
    ends = {"site": labels(study.sites, operations.loan_site), "lender": labels(study.sites, operations.loan_lender)}
    return _for_each_plan(names, pl.DataFrame(ends | {"days": operations.loan_hours / HOURS_A_DAY}), {"loans": loans})


def _cannibalisations(study: Study, names: Sequence[str], moves: Reals) -> pl.DataFrame:
    operations = study.operations
    assert operations is not None
    parts = np.flatnonzero(operations.cannibalise)
    figures = {"cannibalisations": moves[:, parts], "cost": (moves * operations.cannibalise_cost)[:, parts]}
    return _for_each_plan(names, pl.DataFrame({"part": labels(study.parts, parts)}), figures)


def _for_each_plan(names: Sequence[str], rows: pl.DataFrame, figures: dict[str, np.ndarray]) -> pl.DataFrame:
    """These rows once for each plan, with figures [plan, row]."""
    plan, row = np.indices((len(names), len(rows))).reshape(2, -1)
    columns = pl.DataFrame({name: values.ravel() for name, values in figures.items()}, nan_to_null=True)
    return pl.DataFrame({"plan": labels(names, plan)}).hstack(rows[row]).hstack(columns)
