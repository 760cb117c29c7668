"""How plans fare beyond the mean: in a bad year, over the horizon, and if the failure rates are wrong."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from sparefront.analysis.contents import labels
from sparefront.analysis.effort import PERIODS
from sparefront.model.figures import Flows, availability
from sparefront.model.investment import investment
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY
from sparefront.simulation.by_family import family_flows

BAD_YEAR = 0.9
FAILURE_SCALES = (0.8, 1.25, 1.5)


def bad_years_and_periods(study: Study, names: Sequence[str], plans: Plans) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The figures that only one scenario in ten exceeds, and the mean downtime in each tenth of the window."""
    flows = family_flows(study, plans, "validation", by=("scenario",), periods=PERIODS)
    figures = Flows(flows.values.sum(axis=2)).figures(study, investment(study, plans))
    bad = {name: np.quantile(figures[name], BAD_YEAR, axis=1) for name in ("cost", "downtime", "down_days")}
    bad["availability"] = availability(study, bad["down_days"])

    plan, period = np.indices((len(plans), PERIODS)).reshape(2, -1)
    edges = np.arange(PERIODS + 1) * study.horizon_hours // PERIODS / HOURS_A_DAY
    downtime, down_days = (flows[name].mean(axis=-1).ravel() for name in ("downtime", "down_days"))
    periods = {
        "plan": labels(names, plan),
        "from_day": edges[period],
        "to_day": edges[period + 1],
        "downtime": downtime,
        "down_days": down_days,
        "availability": availability(study, down_days * study.horizon_days / np.diff(edges)[period]),
    }
    return pl.DataFrame({"plan": names, **bad}, nan_to_null=True), pl.DataFrame(periods, nan_to_null=True)


def under_other_rates(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """plan, failure_scale and the figures, with every rate of the study multiplied by each scale."""
    bought, frames = investment(study, plans), []
    for scale in FAILURE_SCALES:
        figures = family_flows(replace(study, rate=study.rate * scale), plans, "validation").figures(study, bought)
        frames.append(pl.DataFrame({"plan": names, "failure_scale": scale, **figures}, nan_to_null=True))
    return pl.concat(frames).sort(pl.col("plan").cast(pl.Enum(names)), "failure_scale")
