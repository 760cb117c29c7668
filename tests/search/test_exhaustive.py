"""The exhaustive method, against the plain simulator on every single plan."""

import subprocess
import sys
from itertools import islice

import numpy as np
import pytest
from helpers.brute_force import all_plans, assert_in_search_space
from helpers.generated import random_study, study_of
from helpers.places import STUDIES
from helpers.plain_simulator import plain_figures
from helpers.searching import flat_study
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from sparefront.demand.sampling import draw_failures
from sparefront.errors import InputError
from sparefront.search import exhaustive, objectives
from sparefront.search.exhaustive import check_size, exhaustive_front
from sparefront.search.space import space_size
from sparefront.tables.loading import load_study


def points(study, plans, failures):
    figures = plain_figures(study, plans, failures)
    return np.column_stack([figures["cost"].round(6), figures["downtime"].round(6), plans.units])


@pytest.mark.slow
@pytest.mark.parametrize("new", [False, True], ids=["plain", "lots and money"])
def test_it_gives_the_front_of_all_plans(monkeypatch, new):
    monkeypatch.setattr(objectives, "_CELLS_AT_ONCE", 1)
    monkeypatch.setattr(exhaustive, "_SUMS_AT_ONCE", 5)
    small = {"bases": 2, "failure_scale": 0.3, "stock_confidence": 0.6, "scenarios": 3}
    small |= {"lots": True, "money": True, "failure_scale": 0.2} if new else {}
    studies = (random_study(seed, spares=2 + seed % (2 if new else 3), **small) for seed in range(900))
    studies = list(
        islice((own for own in studies if 1.8 < space_size(own) < 2.9 and own.rate.any()), 24 if new else 30)
    )
    assert not new or sum((study.min_order > 1).any() for study in studies) >= 5
    assert sum(study.needs.any() and len(study.families) > 1 for study in studies) >= 3
    assert sum(len(study.network.hubs) > 0 for study in studies) >= 3
    for study in studies:
        failures = draw_failures(study, "search")
        every = np.unique(points(study, all_plans(study), failures), axis=0)
        fewest_units = every[np.unique(every[:, :2], axis=0, return_index=True)[1]]
        expected = fewest_units[np.sort(NonDominatedSorting().do(fewest_units[:, :2])[0])]
        front = exhaustive_front(study, failures)
        assert_in_search_space(study, front)
        np.testing.assert_allclose(points(study, front, failures), expected, err_msg=f"seed {study.settings.seed}")


@pytest.mark.parametrize(("bench", "level"), [(1500, 1), (2500, 4)])
def test_a_bench_is_bought_only_if_its_parts_together_pay_for_it(bench, level):
    # Repair saves each part about 100 failures x 10 = 1000. With no lead time and instant repair, stock gains nothing.
    study = study_of(
        {"scenarios": 5, "stock_confidence": 1e-40},
        parts=[{"part": "E"}] + [{"part": p, "failures_per_year": 100, "unit_price": 10, "lead_days": 0} for p in "AB"],
        structure=[{"parent": "E", "child": part} for part in "AB"],
        repairs=[{"part": part, "echelon": 1, "days": 0} for part in "AB"],
        resources=[{"resource": "bench", "echelon": 1, "cost": bench}],
        needs=[{"part": part, "resource": "bench"} for part in "AB"],
    )
    assert exhaustive_front(study, draw_failures(study, "search")).level[:, :2].tolist() == [[level, level]]


def test_a_large_study_is_refused_with_its_size_and_the_limit():
    with pytest.raises(InputError, match=r"about 10\^\d{3}\.\d plans, and the limit is 1,000,000,000,000,000 plans"):
        check_size(load_study(STUDIES / "paper-large"))


def test_one_large_family_is_refused():
    # Two echelons with targets from 10,000 to 10,000, and so 10,000 reorder points each.
    study = random_study(0, spares=1, echelons=2, bases=1, min_stock=10_000)
    size = f"{10**8 * study.level_choices[study.spares].sum():,}"
    with pytest.raises(InputError, match=f"has {size} plans, with {size} plans of .* the limit is 20,000,000"):
        exhaustive_front(study, draw_failures(study, "search"))


def test_large_lots_are_refused_with_the_part_that_has_them():
    study = flat_study([{"failures_per_year": 5, "lead_days": 30, "units_per_failure": mean} for mean in (1, 50_000)])
    with pytest.raises(
        InputError, match=r"too large for exhaustive.* The target of 'P0001' alone runs to [\d,]{7,9}\. "
    ):
        check_size(study)


def test_the_size_is_checked_without_loading_jax():
    code = "import sys, sparefront.search.exhaustive; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
