"""The size of the search space and the order of levels, against listing and arithmetic."""

import itertools
import math

import numpy as np
import pytest
from helpers.brute_force import (
    all_levels,
    all_plans,
    keeps_the_order,
    level_choices,
    policies,
    scrapped_parts,
    site_groups,
)
from helpers.generated import random_plans, random_study, study_of

from sparefront.model.plans import may_scrap
from sparefront.search.level_order import LevelOrder
from sparefront.search.space import count_plans, space_size


def graph_study(edges, top=3, pins=None, echelons=None, **settings):
    """Spares that never fail and cannot be bought, at a base under a top site. Each may take level 1, 2 or 3."""
    spares = sorted({part for edge in edges for part in edge})
    roots = sorted(set(spares) - {child for _, child in edges})
    return study_of(
        settings,
        parts=[{"part": "E"}] + [{"part": part} | (pins or {}).get(part, {}) for part in spares],
        structure=[{"parent": parent, "child": child} for parent, child in [("E", root) for root in roots] + edges],
        repairs=[{"part": p, "echelon": e, "days": 1} for p in spares for e in (echelons or {}).get(p, (1, 2, 3))],
        sites=[{"site": "base", "echelon": 1}, {"site": "top", "echelon": top}],
        lanes=[{"site": "base", "supplier": "top", "days": 1}],
    )


def test_size_of_generated_studies():
    for seed in range(80):
        study = random_study(seed)
        at_one_site = math.prod(len(policies(study, part)) for part in study.spares)
        networks = itertools.product(*study.network.suppliers)
        expected = len(all_levels(study)) * sum(at_one_site ** len(site_groups(study, s)) for s in networks)
        assert space_size(study) == pytest.approx(math.log10(expected), abs=1e-9), seed
        assert count_plans(study).exact


def test_size_is_the_number_of_distinct_plans():
    listed = 0
    for seed in range(30):
        study = random_study(seed, spares=2, bases=2, failure_scale=0.1, stock_confidence=0.9)
        if space_size(study) < 3.5:
            listed += 1
            assert round(10 ** space_size(study)) == len(all_plans(study).distinct()[0]), seed
    assert listed > 10


def test_large_orders_are_counted_exactly_or_said_to_be_bounded():
    small = {"spares": 2, "bases": 1, "failure_scale": 0.1, "stock_confidence": 0.7, "money": True}
    studies = [random_study(seed, **small) for seed in range(60)]
    seen = set()
    for study in (study for study in studies if study.orders_in_batches.any() and space_size(study) < 3.2):
        size, listed = count_plans(study), len(all_plans(study))
        assert round(10**size.plans) == listed if size.exact else round(10**size.plans) >= listed
        seen.add((size.exact, bool((study.min_order > 1).any())))
    assert seen == {(True, False), (True, True), (False, True)}


def test_a_part_may_be_scrapped_where_a_failure_can_find_no_repair():
    for seed in range(60):
        study = random_study(seed, money=True)
        plans = random_plans(study, seed, count=4)
        found = may_scrap(study, plans.level, plans.supplier)
        for flags, level, supplier in zip(found, plans.level, plans.supplier, strict=True):
            assert set(np.flatnonzero(flags)) == scrapped_parts(study, level, supplier), seed


def test_a_parent_and_its_child_have_six_pairs_of_levels():
    assert 10 ** space_size(graph_study([("L", "S")])) == pytest.approx(6)


def test_one_part_common_to_thousands_is_counted_exactly():
    n = 2000
    size = count_plans(graph_study([edge for k in range(n) for edge in ((f"L{k}", f"S{k}"), (f"S{k}", "C"))]))
    assert size.exact
    assert size.plans == pytest.approx(math.log10(1 + 3**n + 6**n))  # with C at level 1, 2 and 3


@pytest.mark.parametrize(("n", "exact"), [(6, True), (12, False)])
def test_entangled_common_parts_give_a_bound_and_say_so(n, exact):
    size = count_plans(graph_study([(f"L{a}", f"S{b}") for a in range(n) for b in range(n)]))
    true = math.log10(sum((highest**n - (highest - 1) ** n) * (4 - highest) ** n for highest in (1, 2, 3)))
    assert size.exact == exact
    assert size.plans == pytest.approx(true) if exact else true <= size.plans <= 2 * n * math.log10(3)


def test_many_hubs_give_a_bound_and_say_so():
    hubs = [f"H{n}" for n in range(20)]
    study = study_of(
        {"stock_confidence": 0.5, "warmup_days": 0},
        parts=[{"part": "E"}, {"part": "P", "failures_per_year": 1, "lead_days": 1}],  # two policies a site
        structure=[{"parent": "E", "child": "P"}],
        sites=[{"site": "B", "echelon": 1}, {"site": "T", "echelon": 3}] + [{"site": h, "echelon": 2} for h in hubs],
        lanes=[{"site": a, "supplier": b, "days": 1} for hub in hubs for a, b in (("B", hub), (hub, "T"))],
    )
    size = count_plans(study)
    assert not size.exact
    assert size.plans >= math.log10(20 * 2**3)


def test_assignments_are_all_the_valid_ones():
    for seed in range(60):
        study = random_study(seed)
        valid = np.array(all_levels(study))
        for family in study.families:
            listed = LevelOrder(study).assignments(family)[:, family]
            assert sorted(listed.tolist()) == np.unique(valid[:, family], axis=0).tolist(), seed


def test_a_part_may_move_to_exactly_the_levels_that_keep_the_order():
    for seed in range(40):
        study = random_study(seed)
        valid = np.array(all_levels(study))[::5][:10]
        for level, open_to in zip(valid, LevelOrder(study).between_relatives(valid), strict=True):
            for part in study.spares:
                moves = [np.where(np.arange(len(level)) == part, new, level) for new in level_choices(study, part)]
                expected = [move[part] for move in moves if keeps_the_order(study, move)]
                assert list(np.flatnonzero(open_to[part]) + 1) == expected, seed


def test_a_parent_takes_no_level_that_its_child_cannot_follow():
    study = graph_study([("L", "S")], top=2, pins={"L": {"lead_days": 5}}, echelons={"S": (1, 2)})
    pairs = LevelOrder(study).assignments(study.families[0])[:, 1:].tolist()
    assert pairs == [[1, 1], [1, 2], [2, 2], [4, 1], [4, 2]]


def test_a_pin_overrides_the_order():
    child_pinned = graph_study([("L", "S")], pins={"S": {"level": "1"}})
    assert LevelOrder(child_pinned).assignments(np.array([1, 2]))[:, 1:].tolist() == [[1, 1], [2, 1], [3, 1]]
    out_of_reach = graph_study([("L", "S")], top=2, pins={"L": {"level": "3", "lead_days": 5}}, echelons={"S": (1, 2)})
    assert LevelOrder(out_of_reach).assignments(np.array([1, 2]))[:, 1:].tolist() == [[3, 2]]
    assert space_size(out_of_reach) == 0
