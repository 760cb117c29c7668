"""The estimator on synthetic histories whose rates and lots are known."""

import numpy as np
import pytest
from helpers.histories import chance_above, dated, estimate, monthly, poisson_movements, store

from sparefront.demand.summary import demand_frame

SIX_YEARS = 6 * 365
PARTS = [f"P{number:03}" for number in range(300)]


def test_known_rates_and_lots_are_recovered_better_than_by_each_parts_average():
    rng = np.random.default_rng(0)
    rate, price = rng.gamma(2, 1, len(PARTS)), rng.lognormal(3, 1.5, len(PARTS))
    lot = 1 + 40 / np.sqrt(price) * rng.lognormal(0, 0.3, len(PARTS))
    rates, lots = (dict(zip(PARTS, own, strict=True)) for own in (rate, lot))
    movements = poisson_movements(rng, rates, SIX_YEARS, lambda part, count: rng.geometric(1 / lots[part], count))
    tables = store(*({"part": part, "unit_price": own} for part, own in zip(PARTS, price, strict=True)))
    study = dated(tables, movements, SIX_YEARS)
    found_rate, cv, found_lot = demand_frame(study).drop("part").to_numpy().T

    part, units = np.array([(PARTS.index(part), units) for part, _, units in movements], int).T
    seen = np.bincount(part, minlength=len(PARTS))
    average_lot = np.bincount(part, units, len(PARTS))[seen > 0] / seen[seen > 0]
    assert found_rate.sum() == pytest.approx(rate.sum(), rel=0.05)
    assert np.median(found_lot / lot) == pytest.approx(1, abs=0.1)
    assert np.std(found_rate - rate) < np.std(seen / 6 - rate)
    assert np.log(found_lot / lot)[seen > 0].std() < 0.85 * np.log(average_lot / lot[seen > 0]).std()
    # The true rates lie about one stated standard deviation from the estimates.
    assert np.std((rate - found_rate) / (cv * found_rate)) == pytest.approx(1, abs=0.25)
    true_tail = (1 - 1 / lot) ** np.ceil(3 * lot)
    tail = study.lots.survival(study.spares, np.ceil(3 * lot)[:, None])
    assert tail.mean() == pytest.approx(true_tail.mean(), rel=0.35)


def test_one_busy_part_alone_is_recovered():
    rng = np.random.default_rng(1)
    movements = poisson_movements(
        rng, {"A": 200}, SIX_YEARS, lambda _, count: rng.choice([10, 50], count, p=[0.8, 0.2])
    )
    study = dated(store("A"), movements, SIX_YEARS)
    rate, cv, lot = estimate(study, "A")
    assert (rate, lot) == pytest.approx((200, 18), rel=0.1) and cv < 0.15
    assert chance_above(study, "A", 49) == pytest.approx(0.2, abs=0.05) and chance_above(study, "A", 50) < 0.02


def test_where_parts_die_and_start_late_the_recent_past_counts_for_more():
    rng = np.random.default_rng(2)
    turn = dict(zip(PARTS, rng.integers(SIX_YEARS, size=len(PARTS)), strict=True))
    dying, starting = PARTS[:100], PARTS[100:200]
    turn[dying[0]] = turn[starting[0]] = 4 * 365
    steady = poisson_movements(rng, dict.fromkeys(PARTS, 12), SIX_YEARS)
    is_idle = dict.fromkeys(dying, np.greater) | dict.fromkeys(starting, np.less)
    drifting = [own for own in steady if own[0] not in is_idle or not is_idle[own[0]](own[1], turn[own[0]])]
    calm, moving = (dated(store(*PARTS), movements, SIX_YEARS) for movements in (steady, drifting))
    # Their averages are 8 and 4 a year.
    assert estimate(moving, dying[0])[0] < 3 and estimate(moving, starting[0])[0] > 8
    assert np.median(calm.rate_cv) < 0.1 < 0.2 < np.median(moving.rate_cv)


def test_parts_of_one_name_lend_their_lots_to_one_that_has_had_none():
    rng = np.random.default_rng(3)
    names = dict(zip(rng.permutation(PARTS[:80]).tolist(), ["Rivet, blind", "Gearbox"] * 40, strict=True))
    rivet, gearbox, *others = names

    def lots(part, count):
        return rng.integers(40, 160, count) if names[part] != "Gearbox" else np.ones(count)

    movements = poisson_movements(rng, dict.fromkeys(others, 1.5), SIX_YEARS, lots)
    study = dated(store(*({"part": part, "name": name} for part, name in names.items())), movements, SIX_YEARS)
    assert chance_above(study, rivet, 20) > 0.8 and chance_above(study, gearbox, 20) < 0.1


def test_a_part_that_is_asked_for_every_month_fails_once_a_month():
    rng = np.random.default_rng(4)
    totals = {part: 1 + rng.poisson(20, 24) for part in PARTS[:50]}
    found = demand_frame(monthly(store(*({"part": part, "lead_days": 91} for part in totals)), totals))
    assert found["failures_per_year"].is_between(11.5, 12).all() and found["rate_cv"].max() < 0.05
    assert found["units_per_failure"].mean() == pytest.approx(21, rel=0.1)
