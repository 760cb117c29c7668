"""The most stock of a part that a search considers at one site."""

import numpy as np
from scipy.special import pdtr, pdtrik

from sparefront.model.study import Study
from sparefront.model.units import Ints


def stock_bounds(study: Study) -> Ints:
    """[part] the least n with P(N <= n) >= stock_confidence, N being its Poisson removals; 0 for equipment."""
    mean, confidence = study.expected_removals, study.settings.stock_confidence
    # The inverse is continuous and approximate, so check the whole numbers around it.
    bound = np.maximum(np.nan_to_num(np.ceil(pdtrik(confidence, mean))) - 1, 0)
    for _ in range(2):
        bound += pdtr(bound, mean) < confidence
    return np.where(study.depth > 0, np.maximum(bound, study.settings.min_stock), 0).astype(np.int64)


def target_range(study: Study) -> tuple[Ints, Ints]:
    """[part] its least and its greatest target; 0 for equipment."""
    return np.where(study.depth > 0, study.settings.min_stock, 0), stock_bounds(study)
