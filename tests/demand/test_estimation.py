"""What the estimator must do whatever its design."""

import numpy as np
import pytest
from helpers.histories import (
    chance_above,
    dated,
    day,
    estimate,
    month,
    monthly,
    poisson_movements,
    pump_network,
    rate_at_bases,
    store,
)

from sparefront.demand.estimation import with_estimates
from sparefront.demand.summary import demand_beside_history, demand_frame, estimate_lines
from sparefront.model.build import build_study
from sparefront.model.settings import Settings

FOUR_YEARS = 4 * 365
ELEVEN_FAILURES = [("A", 60 + 133 * n, 1) for n in range(11)]


def test_a_study_without_a_history_keeps_its_tables():
    tables = store({"part": "A", "failures_per_year": 2})
    assert with_estimates(tables, Settings()) is tables


@pytest.mark.parametrize("stated", [{"failures_per_year": 5}, {"mtbf_hours": 400}])
def test_a_stated_rate_and_cv_are_a_gamma_prior(stated):
    """Gamma(10, 2), and 11 failures in 4 years, give Gamma(21, 6)."""
    fleet = [{"equipment": "M", "site": "base", "count": 2, "hours_per_year": 1000}]
    study = dated(store({"part": "A", "rate_cv": 0.3162} | stated, fleet=fleet), ELEVEN_FAILURES, FOUR_YEARS)
    assert estimate(study, "A") == pytest.approx((3.5, 21**-0.5, 1), rel=1e-4)


def test_the_prior_counts_each_unit_of_a_total_and_failure_scale_comes_after():
    tables = store({"part": "A", "failures_per_year": 5, "rate_cv": 0.3162})
    study = monthly(tables, {"A": [4, 0, 7] + [0] * 45}, failure_scale=2)
    assert estimate(study, "A") == pytest.approx((7, 21**-0.5, 1), rel=1e-3)


def test_a_cv_of_0_keeps_the_rate_and_a_blank_one_lets_the_history_move_it():
    def rate(**stated):
        return estimate(dated(store({"part": "A"} | stated), ELEVEN_FAILURES, FOUR_YEARS), "A")[0]

    assert rate(failures_per_year=5, rate_cv=0) == 5
    assert 2.75 < rate(failures_per_year=5) < 4
    assert 1.5 < rate(failures_per_year=0.5) < 2.75
    assert rate(failures_per_year=0) == rate() == pytest.approx(2.75, rel=0.1)


def test_stated_rates_are_trusted_as_far_as_they_have_proved_right():
    rng = np.random.default_rng(0)
    true = {f"P{n}": rate for n, rate in enumerate(rng.lognormal(0.5, 1, 120))}
    movements = poisson_movements(rng, true, FOUR_YEARS)

    def quiet_parts_rate(errors):
        parts = [{"part": part, "failures_per_year": true[part] * e} for part, e in zip(true, errors, strict=True)]
        return estimate(dated(store(*parts, {"part": "Q", "failures_per_year": 1}), movements, FOUR_YEARS), "Q")[0]

    assert quiet_parts_rate(np.ones(120)) > 0.7 > 0.35 > quiet_parts_rate(rng.lognormal(0, 1.5, 120))


def test_a_part_without_demand_may_have_one_and_a_lot_may_be_the_largest_yet():
    study = dated(store("A", "B"), [("A", 30 * n, 12) for n in range(48)], FOUR_YEARS)
    assert 0 < estimate(study, "B")[0] < 1 and estimate(study, "B")[1] > estimate(study, "A")[1]
    assert 0 < chance_above(study, "A", 12) < 0.1
    assert chance_above(study, "A", 11) - chance_above(study, "A", 12) > 0.85


def test_a_stated_lot_is_a_prior_too():
    parts = [{"part": part, "units_per_failure": 4} for part in "ABC"]
    study = dated(store(*parts), [("A", 10 * n, 20) for n in range(100)] + [("B", 9, 20)], FOUR_YEARS)
    assert estimate(study, "A")[2] == pytest.approx(20, rel=0.1)
    assert 5 < estimate(study, "B")[2] < 12 and estimate(study, "C")[2] == 4


def test_totals_that_are_divided_keep_their_units():
    study = monthly(store({"part": "A", "units_per_failure": 4}), {"A": [5] * 48})
    rate, _, lot = estimate(study, "A")
    assert rate == pytest.approx(24, rel=0.03) and rate * lot == pytest.approx(60, rel=0.05)


def test_sites_split_a_rate_more_firmly_the_more_demands_there_are():
    def south(demands, site="South"):
        rates = rate_at_bases(dated(pump_network(), [("PUMP", n, 1, site) for n in range(demands)], 365), "PUMP")
        return rates[1] / rates.sum()

    assert south(40, None) == pytest.approx(0.25)
    assert 0.25 < south(1) < south(5) < south(40) < 1 and south(40) > 0.9


def test_no_rate_goes_to_a_base_that_does_not_use_the_part():
    north, south = rate_at_bases(dated(pump_network(), [("RADIO", n, 1, "North") for n in range(9)], 365), "RADIO")
    assert north == 0 and south > 0


def test_an_assemblys_history_may_include_its_childrens():
    def removals(pumps, including):
        movements = [("PUMP", 1460 * n // pumps, 1) for n in range(pumps)] + [
            ("SEAL", 1460 * n // 200, 1) for n in range(200)
        ]
        study = dated(pump_network(), movements, FOUR_YEARS, rates_include_children=including)
        return study.through_rate[study.paths.part == study.parts.index("PUMP")].sum()

    # Four of the five seals in use are in pumps.
    assert removals(240, including=False) == pytest.approx(60 + 40, rel=0.06)
    assert removals(240, including=True) == pytest.approx(60, rel=0.06)
    assert removals(20, including=True) == pytest.approx(40, rel=0.1)


def test_equipment_keeps_its_stated_rate_unless_the_history_names_equipment():
    tables = store("A", machine={"failures_per_year": 5, "rate_cv": 0.3162})
    unnamed = dated(tables, ELEVEN_FAILURES, FOUR_YEARS)
    assert estimate(unnamed, "M")[0] == 5 and "names no equipment" in " ".join(estimate_lines(unnamed))
    assert estimate(dated(tables, [("M", 9, 11)], FOUR_YEARS), "M") == pytest.approx((3.5, 21**-0.5, 1), rel=1e-4)


def test_nothing_on_or_after_the_date_reaches_the_study_and_the_order_of_rows_does_not():
    rng = np.random.default_rng(1)
    rates = {"PUMP": 20, "SEAL": 9, "RADIO": 4}
    movements = poisson_movements(rng, rates, 700, lambda part, count: rng.geometric(0.2, count))
    movements = [(*own, "South" if own[1] % 3 else "North") for own in movements]
    later = [("PUMP", 700, -50, "North"), ("SEAL", 700, 9000, "South"), ("RADIO", 900, 1, "South"), ("TRUCK", 800, 1)]

    def digest(movements, days, **settings):
        return dated(pump_network(), movements, days, **settings).digest()

    assert digest(later + movements[::-1], 1000, before=day(700)) == digest(movements, 700)
    assert digest(later + movements, 1000, before=day(701)) != digest(movements, 701)


def test_a_total_that_includes_the_date_is_not_seen():
    earlier = [3, 0, 8, 1, 0, 0, 2, 5]
    cut = monthly(store("A"), {"A": [*earlier, 500, -7]}, before=month(8).replace(day=20))
    assert cut.digest() == monthly(store("A"), {"A": earlier}).digest()


@pytest.mark.parametrize("seed", range(12))
def test_any_small_history_gives_a_usable_study(seed):
    rng = np.random.default_rng(seed)
    states = [{}, {}, {"unit_price": 0}, {"lead_days": 0}, {"failures_per_year": 0}, {"failures_per_year": 3}]
    states += [{"units_per_failure": 1}, {"units_per_failure": 7.5}, {"rate_cv": 0.4}]
    parts = [{"part": f"P{n}"} | rng.choice(states) for n in range(rng.choice([1, 2, 6]))]
    sizes = [[0, 0, 0, 1], [1], [7], [0, 0.5, 3, -2], [0, 1, 50_000], [-1, 0]][seed % 6]
    totals = rng.choice(sizes, (len(parts), rng.choice([1, 2, 4, 30])))
    if seed < 6:
        study = monthly(store(*parts), {part["part"]: own for part, own in zip(parts, totals, strict=True)})
    else:
        movements = [(f"P{part}", when, totals[part, when]) for part, when in np.argwhere(totals)]
        study = dated(store(*parts), movements, totals.shape[1])
    found = demand_beside_history(study).drop("part").to_numpy()
    assert np.isfinite(found).all() and (found >= 0).all() and study.lots.chance.shape[1] <= 62
    assert demand_frame(study)["units_per_failure"].is_between(1, 200_000).all()
    assert "nan" not in " ".join(estimate_lines(study))


def test_the_demand_table_gives_stated_values_where_there_is_no_history():
    tables = store({"part": "A", "failures_per_year": 2, "rate_cv": 0.5, "units_per_failure": 3}, "B")
    study = build_study(tables, Settings(failure_scale=1.5))
    assert demand_frame(study).rows() == [("A", 3, 0.5, 3), ("B", 0, 0, 1)] and estimate_lines(study) == []
