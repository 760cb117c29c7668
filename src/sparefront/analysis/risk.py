"""How plans fare beyond the mean: in a bad year, over the horizon, and if the failure rates are wrong."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from sparefront.analysis.details import BAD_YEAR_FIGURES, tallies_of
from sparefront.analysis.effort import on_fewer_scenarios
from sparefront.model.figures import availability
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import HOURS_A_DAY
from sparefront.shares import stretch
from sparefront.simulation.breakdowns import period_edges
from sparefront.simulation.by_family import family_tallies

FAILURE_SCALES = (0.8, 1.25, 1.5)


def risk_tables(study: Study, validated: pl.DataFrame, plans: Plans) -> dict[str, pl.DataFrame]:
    return {
        "bad_years": _bad_years(study, validated),
        "periods": _periods(study, validated),
        "failure_scales": _under_other_rates(on_fewer_scenarios(study), validated["plan"].to_list(), plans),
    }


def _bad_years(study: Study, validated: pl.DataFrame) -> pl.DataFrame:
    """The figures that only one scenario in ten exceeds."""
    bad = dict(zip(BAD_YEAR_FIGURES, validated["bad_year"].to_numpy().T, strict=True))
    bad["availability"] = availability(study, bad["down_days"])
    return pl.DataFrame({"plan": validated["plan"], **bad}, nan_to_null=True)


def _periods(study: Study, validated: pl.DataFrame) -> pl.DataFrame:
    """The mean downtime in each tenth of the window."""
    tallies, edges = tallies_of(study, validated, "by_period"), period_edges(study) / HOURS_A_DAY
    plan, period = np.indices(tallies["downtime"].shape).reshape(2, -1)
    downtime, down_days = tallies["downtime"].ravel(), tallies["down_days"].ravel()
    periods = {
        "plan": validated["plan"].gather(plan),
        "from_day": edges[period],
        "to_day": edges[period + 1],
        "downtime": downtime,
        "down_days": down_days,
        "availability": availability(study, down_days * study.horizon_days / np.diff(edges)[period]),
    }
    return pl.DataFrame(periods, nan_to_null=True)


def _under_other_rates(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """plan, failure_scale and the figures, with every rate of the study multiplied by each scale."""
    bought, frames = outlay(study, plans), []
    for number, scale in enumerate(FAILURE_SCALES):
        with stretch(number / len(FAILURE_SCALES), (number + 1) / len(FAILURE_SCALES)):
            figures = family_tallies(study, plans, "validation", failure_scale=scale).figures(study, bought)
        frames.append(pl.DataFrame({"plan": names, "failure_scale": scale, **figures}, nan_to_null=True))
    return pl.concat(frames).sort(pl.col("plan").cast(pl.Enum(names)), "failure_scale")
