"""A study with a tempo, as formulas for a steady state can take it."""

from dataclasses import replace

import numpy as np

from sparefront.demand.bounds import stock_bounds, top_bounds
from sparefront.model.study import Study
from sparefront.model.units import Reals

_MOMENTS = 96  # of the window, at which the pipelines are looked at
_LEAST_FACTOR = 1e-6  # so that a part that fails only before the window keeps a rate


def steady(study: Study) -> Study:
    """The study with each rate at its mean over the window, and with the tempo's swings as uncertainty of that rate.

    At a moment t a part's pipeline is Poisson, with a mean in proportion to g(t), the mean factor over the L hours
    before t for which a unit is away (Hillestad and Carrillo 1980). At a random moment of the window it is thus mixed
    Poisson, as under an uncertain rate. So with c the coefficient of variation of g over the window:

        1 + new rate_cv^2 = (1 + rate_cv^2) (1 + c^2)
    """
    if study.tempo is None:
        return study
    equipment = np.searchsorted(study.equipment, study.paths.equipment)  # [path]
    away = _hours_away(study)
    edges, factor = study.tempo.between(-int(away.max()) - 1, study.horizon_hours)
    rates = np.zeros((len(study.parts), *factor.shape[:2]))
    np.add.at(rates, (study.paths.part, equipment), study.rate)
    so_far = np.pad((np.tensordot(rates, factor) * np.diff(edges)).cumsum(axis=1), ((0, 0), (1, 0)))  # [part, edge]

    now = (np.arange(_MOMENTS) + 0.5) * study.horizon_hours / _MOMENTS
    pipeline = np.array(
        [
            np.interp(now, edges, own) - np.interp(now - hours, edges, own)
            for own, hours in zip(so_far, away, strict=True)
        ]
    )
    swing = (pipeline.var(axis=1) / np.maximum(pipeline.mean(axis=1) ** 2, 1e-300)).round(9)
    return replace(
        study,
        tempo=None,
        bounds=np.column_stack([stock_bounds(study), top_bounds(study)]),  # the search space stays as it is
        rate=study.rate * study.tempo.mean(0, study.horizon_hours).clip(_LEAST_FACTOR)[equipment],
        rate_cv=np.sqrt((1 + study.rate_cv**2) * (1 + swing) - 1),
    )


def _hours_away(study: Study) -> Reals:
    """[part] roughly, whatever the plan: its longest repair or else its lead time, and its longest lane."""
    repair_or_lead = np.where(study.repairable.any(axis=1), study.repair_hours.max(axis=1), study.lead_hours)
    return np.maximum(repair_or_lead + study.lane_hours.max(axis=1), 1.0)
