"""Plans' figures on a study's scenarios, and how far other scenarios could move them."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy.special import stdtrit

from sparefront.analysis.details import BAD_YEAR_FIGURES, BREAKDOWNS
from sparefront.demand.sampling import Purpose
from sparefront.model.figures import FIGURES, Figures, Tallies, availability, fill_rate, life_cycle_cost
from sparefront.model.investment import Outlay, outlay
from sparefront.model.plans import Plans
from sparefront.model.study import Study
from sparefront.model.units import Reals
from sparefront.simulation.by_family import family_breakdowns, family_tallies

_CONFIDENCE, _BAD_YEAR = 0.95, 0.9
_CELLS_AT_ONCE = 2_000_000  # plans x scenarios, at about 300 bytes each


def figures_frame(study: Study, names: Sequence[str], plans: Plans, purpose: Purpose) -> pl.DataFrame:
    """A row a plan: plan, and the figures. Availability is null without a fleet table."""
    return _frame(names, family_tallies(study, plans, purpose).figures(study, outlay(study, plans)))


def validate(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    """All that one simulation of the validation scenarios tells: the figures, their intervals, and the `details`."""
    size = max(1, _CELLS_AT_ONCE // study.settings.validation_scenarios)
    batches = (slice(first, first + size) for first in range(0, len(plans), size))
    return pl.concat(_validated(study, names[batch], plans[batch]) for batch in batches)


def _validated(study: Study, names: Sequence[str], plans: Plans) -> pl.DataFrame:
    by_scenario, *others = family_breakdowns(study, plans, "validation", [("scenario",), *BREAKDOWNS.values()])
    spent = outlay(study, plans)
    means = Tallies(by_scenario.values.mean(axis=-1)).figures(study, spent)
    samples = by_scenario.figures(study, spent)
    details = {name: tallies.values.swapaxes(0, 1) for name, tallies in zip(BREAKDOWNS, others, strict=True)}
    details["bad_year"] = np.column_stack([np.quantile(samples[name], _BAD_YEAR, axis=1) for name in BAD_YEAR_FIGURES])
    columns = (pl.Series(name, values.reshape(len(plans), -1)) for name, values in details.items())
    return _frame(names, means | _intervals(study, means, samples, by_scenario)).with_columns(columns)


def _frame(names: Sequence[str], figures: Figures) -> pl.DataFrame:
    return pl.DataFrame({"plan": pl.Series(names, dtype=pl.String), **figures}).fill_nan(None)


def _intervals(study: Study, means: Figures, samples: Figures, by_scenario: Tallies) -> Figures:
    """<figure>_low and <figure>_high: Student's 95% interval, cut to the values that the figure can take.

    The drawdown rests on the mean units scrapped, so it is the same in every scenario and has no interval.
    """
    least = {"cost": study.capital_charge * (means["purchase"] - means["drawdown"]) + means["upkeep"]}
    ends = {name: (means[name], means[name]) for name in (*Outlay._fields, "drawdown")}
    for name in set(FIGURES) - {*ends, "availability", "fill_rate", "life_cycle_cost"}:
        margin = margin_of_error(samples[name])
        ends[name] = np.maximum(means[name] - margin, least.get(name, 0)), means[name] + margin
    # Availability is a function of the mean down_days, not a mean of the scenarios' availabilities.
    ends["availability"] = availability(study, ends["down_days"][1]), availability(study, ends["down_days"][0])
    ends["life_cycle_cost"] = life_cycle_cost(study, ends["cost"][0]), life_cycle_cost(study, ends["cost"][1])
    # The fill rate f is a ratio of means. Its error is that of the mean of filled - f x demands, over the mean of
    # demands (Cochran, Sampling Techniques, section 6.3).
    rate, demands = means["fill_rate"], by_scenario["demands"]
    margin = fill_rate(margin_of_error(by_scenario["filled"] - rate[:, None] * demands), demands.mean(axis=1))
    ends["fill_rate"] = np.maximum(rate - margin, 0), np.minimum(rate + margin, 1)
    return {f"{name}_{end}": ends[name][side] for name in FIGURES for side, end in enumerate(("low", "high"))}


def margin_of_error(samples: Reals) -> Reals:
    """[plan] t(0.975, n - 1) s / sqrt(n), from samples [plan, scenario] of n independent scenarios."""
    scenarios = samples.shape[1]
    return stdtrit(scenarios - 1, (1 + _CONFIDENCE) / 2) * samples.std(axis=1, ddof=1) / np.sqrt(scenarios)
