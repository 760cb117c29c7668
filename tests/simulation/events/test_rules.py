"""The rules and their ties, on logs of failures that are short enough to follow by hand."""

import pytest
from helpers.operating import BASE, fleet_of, replayed

pytestmark = pytest.mark.slow

WINDOW = {"warmup_days": 0, "horizon_days": 100}
TEN_DAYS = {"failures_per_year": 1, "days": 10}


def lending(*loans):
    rows = [{"site": "A", "lender": lender, "days": days, "cost": 7, "keep": keep} for lender, days, keep in loans]
    return fleet_of(5, {"P": TEN_DAYS}, "ABC", loans=rows, **WINDOW)


def test_the_quickest_lender_sends_and_gets_the_first_unit_left_over():
    figures = replayed(
        lending(("B", 3, 0), ("C", 1, 0)), {("P", "B"): 1, ("P", "C"): 1}, [(0, "P", "A"), (5, "P", "C")]
    )
    # A waits for a day. Its repair ends on day 10 and goes back to C, which has waited since day 5, by day 11.
    assert (figures["down_days"], figures["loans"], figures["shipping"]) == pytest.approx((1 + 6, 1, 14))


def test_a_lender_keeps_what_it_is_told_to():
    figures = replayed(lending(("B", 3, 0), ("C", 1, 1)), {("P", "B"): 1, ("P", "C"): 1}, [(0, "P", "A")])
    assert (figures["down_days"], figures["loans"]) == pytest.approx((3, 1))


def test_a_base_borrows_as_soon_as_a_lender_has_a_unit():
    figures = replayed(lending(("B", 1, 0)), {("P", "B"): 1}, [(0, "P", "B"), (6, "P", "A")])
    assert (figures["down_days"], figures["loans"]) == pytest.approx((5, 1))


@pytest.mark.parametrize(("days", "loans"), [(4, 1), (5, 0)])
def test_no_loan_is_made_if_a_unit_on_the_road_comes_as_soon(days, loans):
    rows = [{"site": "A", "lender": "B", "days": days}]
    study = fleet_of(5, {"P": {"failures_per_year": 1, "lead_days": 0}}, "AB", loans=rows, **WINDOW)
    figures = replayed(study, {("P", "B"): 1}, [(0, "P", "A")], "discard")
    assert (figures["down_days"], figures["loans"]) == pytest.approx((days, loans))


def test_units_take_a_shops_places_in_turn():
    parts = {"P": TEN_DAYS | {"shop": "S"}, "Q": {"failures_per_year": 1, "days": 2, "shop": "S"}}
    study = fleet_of(5, parts, shops=[{"shop": "S", "site": BASE, "capacity": 1}], **WINDOW)
    assert replayed(study, {}, [(0, "P"), (1, "P"), (2, "Q")])["down_days"] == pytest.approx(10 + 19 + 20)


def test_a_machine_that_is_down_does_not_fail():
    study = fleet_of(1, {"P": TEN_DAYS | {"cost": 5}, "Q": TEN_DAYS}, finite_fleet=True, **WINDOW)
    figures = replayed(study, {}, [(0, "P"), (4, "Q"), (9, "P"), (11, "P")])
    assert (figures["down_days"], figures["repair"]) == pytest.approx((20, 10))


def test_a_unit_is_robbed_only_if_that_puts_a_machine_up():
    part = TEN_DAYS | {"cannibalise": True, "cannibalise_cost": 40, "swap_hours": 6}
    study = fleet_of(10**6, {"P": part, "Q": part}, **WINDOW)
    alike = replayed(study, {}, [(0, "P"), (2, "P")])
    assert (alike["down_days"], alike["cannibalisations"]) == pytest.approx((20.5, 0))
    # One machine stands from day 0 to 12, and the swap of day 10 is within that. The other stands for its swap.
    unlike = replayed(study, {}, [(0, "P"), (2, "Q")])
    assert (unlike["down_days"], unlike["cannibalisations"], unlike["repair"]) == pytest.approx((12.25 + 0.25, 1, 40))
