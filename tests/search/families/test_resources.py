"""Where the searches put the test benches."""

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_study, study_of
from helpers.plain_simulator import Plan
from helpers.searching import assert_no_worse, method_front, task_keys

from sparefront.model.build import build_study
from sparefront.model.schema import SCHEMAS
from sparefront.model.units import DISCARD
from sparefront.search.families import choose_designs, designs, levels
from sparefront.search.families.placements import PlacementSearch
from sparefront.tables.saved import saving_in

METHODS = ["families", "paper", "exhaustive"]
SETTINGS = {
    "warmup_days": 60,
    "stock_by": "echelon",
    "stock_confidence": 0.01,  # leaves no room for stock, so that the levels decide everything
    "scenarios": 200,
    "paper": {"population": 40, "generations": 15, "mutation_rate": 0.8, "gene_mutation_rate": 0.3},
    "families": {"effort": "quick"},
}
BASES = ["B1", "B2", "B3"]
TO_DEPOT = np.array([3, 3, 3, -1])


def workshop(needs, costs, at_bases=False, **settings):
    """Three bases, each 5 days from a depot. Every part fails 3 times a year.

    A new unit costs 1,000 and takes 20 + 5 days. A repair at the depot costs 100 and takes 5 + 5 + 5 days, which saves
    3 x 900 = 2,700 a part and year. One at a base costs 90 and takes a day. The investment counts in full.
    """
    repairs = [{"echelon": 2, "days": 5, "cost": 100}, {"echelon": 1, "days": 1, "cost": 90}][: 1 + at_bases]
    part = {"failures_per_year": 3, "unit_price": 1000, "lead_days": 20}
    return study_of(
        SETTINGS | settings,
        parts=[{"part": "E"}, *({"part": name} | part for name in needs)],
        structure=[{"parent": "E", "child": name} for name in needs],
        sites=[{"site": "depot", "echelon": 2}, *({"site": base, "echelon": 1} for base in BASES)],
        lanes=[{"site": base, "supplier": "depot", "days": 5} for base in BASES],
        repairs=[{"part": name} | row for name in needs for row in repairs],
        resources=[{"resource": name, "echelon": e, "cost": cost} for name, cost in costs.items() for e in (1, 2)],
        needs=[{"part": name, "resource": resource} for name, own in needs.items() for resource in own],
    )


def purchases(study, plans):
    """For each plan, cheapest first, the (resource, site) that it buys."""
    bought = (Plan(study, plans, number).resources() for number in range(len(plans)))
    return [{(study.resources[resource], study.sites[site]) for resource, site in own} for own in bought]


def sharing(count, resources=("bench",), prefix="P"):
    return {f"{prefix}{number:02}": resources for number in range(count)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("parts", "pays"), [(1, False), (2, False), (3, True)])
def test_a_bench_that_pays_only_when_shared(method, parts, pays):
    """2 x 2,700 < 6,500 < 3 x 2,700"""
    study = workshop(sharing(parts), {"bench": 6500})
    plans = method_front(study, method)
    assert purchases(study, plans)[0] == ({("bench", "depot")} if pays else set())
    assert (plans.level[0, study.spares] == (2 if pays else DISCARD)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_bench_that_never_pays_is_in_no_plan(method):
    """With new units at the depot at once, a repair is slower too: 15 days against 5."""
    study = workshop(sharing(2), {"bench": 6500})
    study = edited(study, "parts", pl.col("lead_days") * 0)
    assert not any(purchases(study, method_front(study, method)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("each", "pays"), [(1000, True), (1800, False)])
def test_a_part_that_needs_two_resources_gets_both_or_neither(method, each, pays):
    """2 x 1,000 < 2,700 < 2 x 1,800, though either alone costs less than the saving."""
    study = workshop({"P": ["bench", "jig"]}, {"bench": each, "jig": each})
    both, bought = {("bench", "depot"), ("jig", "depot")}, purchases(study, method_front(study, method))
    assert bought[0] == (both if pays else set())
    assert all(own in (both, set()) for own in bought)


@pytest.mark.parametrize("method", METHODS)
def test_benches_at_the_bases_appear_only_where_downtime_is_dear(method):
    """Two parts, so 6 failures a year, and a bench for 7,000.

    No bench costs 6,000 for 150 days down, one at the depot 7,600 for 90, and one at each base 21,540 for 6.
    """
    study = workshop(sharing(2), {"bench": 7000}, at_bases=True)
    expected = [set(), {("bench", "depot")}, {("bench", base) for base in BASES}]
    assert purchases(study, method_front(study, method)) == expected


def two_shops(bench=25_000):
    """Too many parts to try every placement. Twelve save 32,400 with a bench and a jig, four 10,800 with an oven."""
    needs = sharing(12, ["bench", "jig"]) | sharing(4, ["oven"], "Q") | sharing(25, [], "R")
    return workshop(needs, {"bench": bench, "jig": 4000, "oven": 14_000}, at_bases=True)


@pytest.mark.parametrize(("bench", "pays"), [(25_000, True), (30_000, False)])
def test_the_placement_search_finds_resources_that_pay_only_together(bench, pays):
    study = two_shops(bench)
    values = PlacementSearch(study, TO_DEPOT, np.array([0.0, 1e4])).run()
    cheapest, fastest = (min(values, key=lambda placement: values[placement][price]) for price in (0, 1))
    assert values[cheapest][0] == pytest.approx(12_000 + min(36_000, 3600 + bench + 4000))
    assert (max(cheapest[:2]) == 2) == pays and cheapest[2] > 2
    assert fastest == (1, 1, 1)


def test_the_front_buys_a_shared_bench_that_the_placement_search_found(monkeypatch):
    monkeypatch.setattr(designs, "every_placement", lambda *_: [])
    study = workshop(sharing(3) | sharing(1, ["oven"], "Q"), {"bench": 6500, "oven": 6500}, at_bases=True)
    bought = purchases(study, method_front(study))
    assert bought[0] == {("bench", "depot")}
    assert bought[-1] == {(resource, base) for resource in ("bench", "oven") for base in BASES}


@pytest.mark.parametrize("bench", [25_001, 30_000, 500, 10**7])
def test_the_cost_of_a_resource_does_not_touch_the_families_that_need_none(bench):
    before, after = task_keys(two_shops()), task_keys(two_shops(bench))
    assert all(before[family] == after[family] for family in sharing(25, prefix="R"))


def test_after_an_edit_to_a_resource_no_level_is_valued_again(tmp_path, monkeypatch):
    expected, valued = choose_designs(two_shops(30_000)), []
    level_values = levels.level_values
    monkeypatch.setattr(levels, "level_values", lambda *given: valued.append(given[0]) or level_values(*given))

    def rerun(study):
        valued.clear()
        with saving_in(tmp_path / "store.sqlite", "1"):
            return choose_designs(study), {metric.study.parts[1] for metric in valued}

    assert len(rerun(two_shops())[1]) == 12 + 4
    found, families = rerun(two_shops(30_000))
    assert found.equals(expected) and not families
    longer = pl.col("days") * pl.when(pl.col("part") == "Q01").then(2).otherwise(1)
    assert rerun(edited(two_shops(30_000), "repairs", longer))[1] == {"Q01"}


def test_a_sample_of_many_like_parts_finds_which_bench_pays():
    """150 parts save 405,000 with either bench. A sample's own 30 or so would pay for neither."""
    needs = sharing(150) | sharing(150, ["oven"], "Q")
    search = PlacementSearch(workshop(needs, {"bench": 250_000, "oven": 600_000}), TO_DEPOT, np.zeros(1), size=60)
    ((bench, oven),) = search.run()
    assert len(search.study.spares) == 60
    assert bench <= 2 < oven


def test_the_cheapest_plan_has_the_cheapest_placement_however_little_it_saves():
    """A bench for 8,095 saves 8,100, and at any price of downtime above 0 it loses."""
    needs = sharing(3) | sharing(30, ["jig"], "Q") | sharing(9, ["oven"], "R")
    study = workshop(needs, {"bench": 8095, "jig": 1, "oven": 1})
    study = edited(study, "parts", pl.col("lead_days") * pl.col("part").str.starts_with("P").not_())
    assert ("bench", "depot") in purchases(study, method_front(study))[0]


@pytest.mark.parametrize(("needy", "kept"), [(10, {4, 2, 1}), (1600, {4, 1})])
def test_a_large_fleet_keeps_the_placements_that_take_two_searches_a_part(needy, kept):
    """Three searches of each part that needs the bench, and one of each other: 1,620 or 4,800, against 3,200."""
    study = workshop(sharing(needy) | sharing(1600 - needy, [], "R"), {"bench": 1}, at_bases=True)
    values = {(4,): np.array([100.0, 150, 300]), (2,): np.array([150.0, 100, 150]), (1,): np.array([200.0, 110, 100])}
    assert {level for (level,) in designs._affordable(study, values)} == kept


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 6, 7])
def test_no_worse_than_exhaustive_on_fresh_scenarios(seed):
    settings = {"stock_by": "echelon", "stock_confidence": 0.7, "scenarios": 30, "validation_scenarios": 1000}
    study = random_study(seed, spares=2, echelons=2, bases=3, resources=2, capital_charge=0.2, **settings)
    assert study.needs.any()
    assert_no_worse(study, method_front(study), method_front(study, "exhaustive"))


@pytest.mark.parametrize("method", METHODS)
def test_resources_that_nothing_needs_change_nothing(method):
    unused = workshop(sharing(2, []), {"bench": 500}, at_bases=True, stock_confidence=0.3, scenarios=20)
    empty = unused.tables | {"resources": SCHEMAS["resources"].to_frame()}
    absent = {name: table for name, table in unused.tables.items() if name not in ("resources", "needs")}
    first, *others = (method_front(build_study(own, unused.settings), method) for own in (absent, empty, unused.tables))
    assert len(first) > 1
    for other in others:
        np.testing.assert_equal(vars(other), vars(first))


@pytest.mark.parametrize("resources", [2, 9])
def test_resources_that_nothing_needs_leave_the_designs_alone(resources):
    study = random_study(5, spares=6, echelons=3, bases=3, resources=resources, families={"effort": "quick"})
    unused = study.tables | {"needs": SCHEMAS["needs"].to_frame()}
    one, other = (build_study(own, study.settings) for own in (unused, unused | {"resources": unused["resources"][:0]}))
    assert choose_designs(one).drop("placement").equals(choose_designs(other).drop("placement"))
    assert task_keys(one) == task_keys(other)


def edited(study, table, column):
    return build_study(study.tables | {table: study.tables[table].with_columns(column)}, study.settings)
