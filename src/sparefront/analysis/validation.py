"""Plans' figures on a study's scenarios, and how far other scenarios could move them."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy.special import stdtrit

from sparefront.model.figures import FIGURES, Figures, Flows, availability
from sparefront.model.investment import investment
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.scenarios.sampling import Purpose, scenario_count
from sparefront.simulation.by_family import family_flows

_CONFIDENCE = 0.95
_CELLS_AT_ONCE = 4_000_000  # plans x scenarios, at about 100 bytes each


def figures_frame(
    study: Study, names: Sequence[str], plans: Plans, purpose: Purpose, intervals: bool = False
) -> pl.DataFrame:
    """A row a plan: plan, the figures and, with `intervals`, <figure>_low and <figure>_high.

    Availability is null without a fleet table.
    """
    invested = investment(study, plans)
    if intervals:
        size = max(1, _CELLS_AT_ONCE // scenario_count(study, purpose))
        batches = [
            with_intervals(study, family_flows(study, plans[batch], purpose, by=("scenario",)), invested[batch])
            for batch in (slice(first, first + size) for first in range(0, len(plans), size))
        ]
        columns = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    else:
        columns = family_flows(study, plans, purpose).figures(study, invested)
    return pl.DataFrame({"plan": pl.Series(names, dtype=pl.String), **columns}).fill_nan(None)


def with_intervals(study: Study, by_scenario: Flows, invested: Reals) -> Figures:
    """The figures and Student's 95% interval for each, cut to the values that the figure can take.

    Scenarios are independent, so the interval is mean +- t s / sqrt(n). One scenario gives none: NaN.
    """
    means = Flows(by_scenario.values.mean(axis=-1)).figures(study, invested)
    samples = by_scenario.figures(study, invested)
    least = {"cost": study.settings.capital_charge * invested}
    ends = {"investment": (invested, invested)}
    for name in set(FIGURES) - {"investment", "availability"}:
        margin = _margin(samples[name])
        ends[name] = np.maximum(means[name] - margin, least.get(name, 0)), means[name] + margin
    # Availability is a function of the mean down_days, not a mean of the scenarios' availabilities.
    ends["availability"] = availability(study, ends["down_days"][1]), availability(study, ends["down_days"][0])
    return means | {f"{name}_{end}": ends[name][side] for name in FIGURES for side, end in enumerate(("low", "high"))}


def _margin(samples: Reals) -> Reals:
    scenarios = samples.shape[1]
    if scenarios == 1:
        return np.full(len(samples), np.nan)
    return stdtrit(scenarios - 1, (1 + _CONFIDENCE) / 2) * samples.std(axis=1, ddof=1) / np.sqrt(scenarios)
