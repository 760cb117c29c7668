"""The example that docs/evaluator.md works out on paper."""

import numpy as np
import pytest
from helpers.generated import study_of

from sparefront.model.failures import Failures
from sparefront.model.plans import Plans
from sparefront.simulation.evaluator import Evaluator

pytestmark = pytest.mark.slow


def figures(first_lot):
    study = study_of(
        {"horizon_days": 20, "warmup_days": 0},
        parts=[{"part": "E"}, {"part": "P", "lead_days": 10, "holding_cost": 1}],
        structure=[{"parent": "E", "child": "P"}],
        repairs=[{"part": "P", "echelon": 1, "days": 3, "success": 0.5}],
        sites=[{"site": "base", "echelon": 1}, {"site": "top", "echelon": 2}],
        lanes=[{"site": "base", "supplier": "top", "days": 2, "cost": 1}],
    )
    zero, damage = np.zeros(3, int), np.array([[0.9], [0.1], [0.8]])
    failures = Failures(1, zero, 24 * np.array([0, 1, 3]), zero, zero + 1, damage, np.array([first_lot, 1, 1]))
    target = np.array([[[0, 0], [1, 1]]])
    found = Evaluator(study, failures).figures(Plans(target, target - 1, np.array([[1, 1]]), np.array([[1, -1]])))
    return [found[name][0] for name in ("down_days", "fill_rate", "holding", "shipping")]


def test_three_single_units():
    assert figures(1) == pytest.approx([2, 1 / 3, 15, 4])


def test_with_a_lot():
    assert figures(3)[:2] == pytest.approx([24, 0])
