"""The analyses in two groups, each giving its tables by name."""

from collections.abc import Sequence

import polars as pl

from sparefront.analysis.contents import resource_list
from sparefront.analysis.drivers import driver_tables
from sparefront.analysis.risk import bad_years_and_periods, under_other_rates
from sparefront.model.plans import Plans
from sparefront.model.study import Study


def drivers(study: Study, names: Sequence[str], plans: Plans) -> dict[str, pl.DataFrame]:
    """What a whole front can be given."""
    return driver_tables(study, names, plans) | {"resources": resource_list(study, names, plans)}


def risks(study: Study, names: Sequence[str], plans: Plans) -> dict[str, pl.DataFrame]:
    """These take many evaluations of each plan."""
    bad_years, periods = bad_years_and_periods(study, names, plans)
    return {
        "bad_years": bad_years,
        "periods": periods,
        "failure_scales": under_other_rates(study, names, plans),
    }
