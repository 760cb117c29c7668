"""How plans fare while the tempo changes, in finer periods than the tenths of `risk`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from sparefront.analysis.contents import labels
from sparefront.analysis.effort import on_fewer_scenarios
from sparefront.model.figures import availability
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.tempo import Tempo
from sparefront.model.units import HOURS_A_DAY, Ints, Reals
from sparefront.simulation.by_family import family_tallies

_PERIODS = 36  # about


def surge_tables(study: Study, names: Sequence[str], plans: Plans) -> dict[str, pl.DataFrame]:
    """`surge`: for each plan and period, the fleet's tempo and the means of its figures. None without a tempo."""
    if study.tempo is None:
        return {}
    edges = _edges(study.tempo, study.horizon_hours)
    tallies = family_tallies(replace(on_fewer_scenarios(study), period_edges=edges), plans, "validation", ("period",))
    machines_down = (tallies["down_days"] * HOURS_A_DAY / np.diff(edges)).ravel()
    plan, period = np.indices(tallies["down_days"].shape).reshape(2, -1)
    columns = {
        "plan": labels(names, plan),
        "from_day": edges[period] / HOURS_A_DAY,
        "to_day": edges[period + 1] / HOURS_A_DAY,
        "tempo": _fleet_tempo(study, study.tempo, edges)[period],
        "machines_down": machines_down,
        "availability": availability(study, machines_down * study.horizon_days),
    }
    return {"surge": pl.DataFrame(columns, nan_to_null=True)}


def _edges(tempo: Tempo, horizon: int) -> Ints:
    """Hours of the window. No period straddles a change of tempo, unless the changes are too many."""
    changes = tempo.between(0, horizon)[0]
    if len(changes) > _PERIODS:
        changes = changes[[0, -1]]
    day = HOURS_A_DAY if horizon >= _PERIODS * HOURS_A_DAY else 1
    spans = [
        start + np.linspace(0, hours, -(-hours * _PERIODS // horizon), endpoint=False) // day * day
        for start, hours in zip(changes, np.diff(changes), strict=False)
    ]
    return np.unique(np.concatenate([*spans, [horizon]])).astype(int)


def _fleet_tempo(study: Study, tempo: Tempo, edges: Ints) -> Reals:
    """[period] the whole fleet's rate of failures over its usual one."""
    usual = np.zeros(tempo.factor.shape[:2])
    np.add.at(usual, np.searchsorted(study.equipment, study.paths.equipment), study.rate)
    weights = usual if usual.any() else np.ones_like(usual)
    return np.array([np.average(tempo.mean(*span), weights=weights) for span in zip(edges, edges[1:], strict=False)])
