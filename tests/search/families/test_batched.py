"""Many one-part families on a network in one pass, against the search of each on its own."""

import numpy as np
import pytest
from helpers.brute_force import assert_in_search_space
from helpers.searching import flat_study, method_front

from sparefront.analysis.validation import figures_frame
from sparefront.search.families import choose_designs, family_tasks, tasks


def network_study(count, **settings):
    rng, bases = np.random.default_rng(0), {"B0": 2, "B1": 5, "B2": 20}
    parts = [
        {"unit_price": price, "failures_per_year": rng.uniform(1, 8), "lead_days": rng.integers(20, 120)}
        | {"holding_cost": 0.02, "owned": number % 3, "min_order": 1 + 2 * (number % 4 == 1)}
        for number, price in enumerate(rng.lognormal(5, 1, count))
    ]
    return flat_study(
        parts,
        settings,
        sites=[{"site": "D", "echelon": 2}, *({"site": base, "echelon": 1} for base in bases)],
        lanes=[{"site": base, "supplier": "D", "days": days, "cost": 5} for base, days in bases.items()],
        repairs=[
            {"part": f"P{number:04}", "echelon": echelon, "days": 15 * echelon, "cost": 60, "success": 0.45 * echelon}
            for number in range(0, count, 2)
            for echelon in (1, 2)
        ],
    )


@pytest.mark.parametrize(
    ("settings", "sizes"),
    [({}, [250, 10]), ({"warmup_days": 0}, [1] * 260), ({"families": {"effort": "thorough"}}, [1] * 260)],
)
def test_hundreds_are_batched_unless_simulation_may_matter(settings, sizes):
    study = network_study(260, **settings)
    assert [len(task.families) for task in family_tasks(study, choose_designs(study))] == sizes


@pytest.mark.slow
def test_a_batch_is_within_two_percent_of_the_searches_one_by_one(monkeypatch):
    study, prices = network_study(6), np.geomspace(0.3, 300, 10)[:, None]

    def values():
        plans = method_front(study)
        assert_in_search_space(study, plans)
        figures = figures_frame(study, [""] * len(plans), plans, "validation")
        return (figures["cost"].to_numpy() + prices * figures["downtime"].to_numpy()).min(axis=1)

    one_by_one = values()
    monkeypatch.setattr(tasks, "MANY_FAMILIES", 0)
    assert len(family_tasks(study, choose_designs(study))) == 1
    assert (values() / one_by_one).max() < 1.02
