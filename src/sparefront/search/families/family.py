"""One family's Pareto front: by the formulas where their assumptions hold, and with simulation where they do not."""

import numpy as np

from sparefront.metric.vari_metric import Metric
from sparefront.model.study import Study
from sparefront.model.units import Ints
from sparefront.search.families.effort import effort_of
from sparefront.search.families.formulas import Candidates, hull_plans, with_plans_between
from sparefront.search.families.prices import family_prices
from sparefront.search.families.refinement import Refinement
from sparefront.search.families.spacing import spaced
from sparefront.shares import stretch, tell_share

_UNSETTLED_SHARE = 0.1  # of the horizon, in which the longest pipeline may still be filling


def needs_simulation(study: Study) -> bool:
    """VARI-METRIC is close for single units at known, steady rates, once the pipelines have filled.

    There, simulating a family's plans and their neighbours takes most of the time and finds nothing better.
    """
    longest = study.lead_hours.max(initial=0) + study.repair_hours.max() + 2 * study.lane_hours.max()
    is_settled = longest <= study.warmup_hours + _UNSETTLED_SHARE * study.horizon_hours
    is_poisson = study.lots.are_single and not study.rate_cv.any() and study.tempo is None
    return not (is_settled and is_poisson) or study.settings.whole_days or effort_of(study).always_simulates


def family_front(study: Study, supplier: Ints, price_range: tuple[float, float], simulates: bool) -> Candidates:
    """On one network, cheapest first. Its cost leaves the resources out."""
    effort, metric = effort_of(study), Metric(study, supplier, progress=tell_share)
    prices = family_prices(study, effort.prices_a_decade, price_range)
    if simulates:
        with stretch(0, 0.6):
            refinement = Refinement(metric, prices)
        with stretch(0.6, 1):
            found = refinement.front()
    else:
        with stretch(0, 0.7):
            hull = hull_plans(metric, prices, level_rounds=0)
        with stretch(0.7, 1):
            found = with_plans_between(metric, hull)
    found = found.pick(found.front())
    if len(study.sites) == 1:
        return found
    return found.pick(np.union1d(found.values(prices).argmin(axis=1), spaced(found.figures, near=0.02, far=0.25)))
