import numpy as np
import pytest
from helpers.generated import study_of

from sparefront.analysis.base_availability import base_availability


def test_a_base_is_judged_by_its_own_machines():
    study = study_of(
        {"horizon_days": 100},
        parts=[{"part": "E"}, {"part": "F"}, {"part": "P", "lead_days": 1}],
        structure=[{"parent": "E", "child": "P"}, {"parent": "F", "child": "P"}],
        sites=[{"site": site, "echelon": 1 + (site == "a top")} for site in ("a top", "big", "empty", "small")],
        lanes=[{"site": site, "supplier": "a top", "days": 1} for site in ("big", "empty", "small")],
        fleet=[
            {"equipment": own, "site": site, "count": n}
            for own, site, n in [("E", "big", 30), ("F", "big", 20), ("E", "small", 2)]
        ],
    )
    found = base_availability(study, np.array([[50.0, 0, 50], [0, 0, 900]]))
    assert found == pytest.approx(np.array([[0.99, np.nan, 0.75], [1, np.nan, 0]]), nan_ok=True)
