"""Each base's availability. A fleet's mean can hide a base that is starved."""

import numpy as np
import polars as pl

from sparefront.model.build import numbers
from sparefront.model.study import Study
from sparefront.model.units import Reals


def machines_by_base(study: Study) -> Reals:
    """[base] the machines of all kinds there; 0 without a fleet table."""
    fleet, bases = study.tables["fleet"], [study.sites[base] for base in study.network.bases]
    return np.bincount(numbers(fleet["site"], bases), fleet["count"].to_numpy(), len(bases)).astype(float)


def base_availability(study: Study, down_days: Reals) -> Reals:
    """A = max(0, 1 - down days / (the base's machines x horizon days)), as for the whole fleet.

    Both arrays are [..., base]. A base without machines gets NaN.
    """
    machines = machines_by_base(study)
    return np.maximum(0, 1 - down_days / (np.where(machines > 0, machines, np.nan) * study.horizon_days))


def with_availability(study: Study, by_base: pl.DataFrame) -> pl.DataFrame:
    """The table `drivers_by_base`, which has every base of each plan in order, with the column `availability`."""
    down_days = by_base["down_days"].to_numpy().reshape(-1, len(study.network.bases))
    return by_base.with_columns(availability=pl.Series(base_availability(study, down_days).ravel(), nan_to_null=True))
