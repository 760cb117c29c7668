"""Backtests, against arithmetic and the plain simulator."""

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans
from helpers.histories import dated, day, month, monthly, poisson_movements, pump_network, store
from helpers.plain_simulator import plain_figures
from helpers.running import assert_same_tables

import sparefront
from sparefront.analysis.backtest import backtest_tables
from sparefront.analysis.validation import validate
from sparefront.demand.replay import replay
from sparefront.tables.plans import read_plans

pytestmark = pytest.mark.slow


def test_waiting_counts_from_the_date_to_the_end_and_the_promise_is_for_those_days():
    """From 1 March (day 60) to day 152. A's totals stand on days 15.5, 45.5, 75.5 and 136.5, and orders take 40 days.

    With 4 in stock, the lot of 3 is served before the date, that of 4 on day 85.5, and that of 5 after the end.
    """
    totals = {"A": [2, 3, 4, 0, 5], "B": [0, 0, 0, 1, 0]}
    tables = store({"part": "A", "lead_days": 40}, "B")
    study = monthly(tables, totals, before=month(2), validation_scenarios=20)
    rows = {"plan": ["none", "some", "some"], "part": ["A", "A", "B"], "site": "base", "target": [0, 4, 1]}
    names, plans = read_plans(study, pl.DataFrame(rows))
    validated = validate(study, names, plans)
    backtest, by_part = backtest_tables(study, validated, plans).values()

    assert backtest.select("plan", "investment", "realised_down_days", "realised_fill_rate").rows() == [
        ("none", 0, 25.5 + 40 + 15.5 + 30, 0),
        ("some", 50, 10 + 15.5, 1 / 3),
    ]
    assert backtest["promised_down_days"].to_numpy() == pytest.approx(validated["down_days"].to_numpy() * 92 / 365)
    assert backtest["promised_fill_rate"].to_list() == validated["fill_rate"].to_list()
    part = by_part.row(by_predicate=(pl.col("plan") == "some") & (pl.col("part") == "A"), named=True)
    shown = ("stock", "realised_down_days", "realised_demands", "largest_lot_before", "largest_lot_after")
    assert [part[name] for name in shown] == [4, 25.5, 2, 3, 5]


@pytest.mark.parametrize("sites", [(), ("North", "South")])
def test_a_network_with_repairs_and_indentures_replays_as_in_the_plain_simulator(sites):
    rng = np.random.default_rng(0)
    movements = poisson_movements(rng, {"PUMP": 9, "SEAL": 14, "RADIO": 5}, 900, lambda _, n: rng.geometric(0.6, n))
    movements = [(*own, *sites[number % 2 :][:1]) for number, own in enumerate(movements)]
    study = dated(pump_network(no_fault_share=0.2), movements, 900, before=day(600), validation_scenarios=20)
    plans = random_plans(study, 0, count=4)
    backtest, by_part = backtest_tables(study, validate(study, list("abcd"), plans), plans).values()

    window, failures = replay(study)
    expected = plain_figures(window, plans, failures)
    assert backtest["realised_down_days"].to_numpy() == pytest.approx(expected["down_days"])
    assert backtest["realised_fill_rate"].to_numpy() == pytest.approx(expected["fill_rate"])
    assert expected["down_days"].min() > 0 and (~failures.no_fault).sum() == len(movements)
    for kind in ("promised_down_days", "realised_down_days"):
        assert by_part[kind].sum() == pytest.approx(backtest[kind].sum())


def test_a_rerun_with_a_month_added_equals_a_fresh_run(tmp_path):
    def backtest(months, out):
        totals = {"A": [2, 0, 3, 0, 0, 7, 1, 0, 4, 9], "B": [0, 1, 0, 0, 1, 0, 0, 1, 0, 2]}
        lines = [["part", "unit_price", "lead_days", *(f"2020-{number + 1:02}" for number in range(months))]]
        lines += [[part, 10, 45, *own[:months]] for part, own in totals.items()]
        (tmp_path / "parts.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        few = {"scenarios": 10, "validation_scenarios": 20, "families.effort": "quick"}
        options = {"cores": 1, "overrides": few, "snakemake_options": ["--until", "backtest"]}
        return sparefront.backtest(tmp_path / "parts.csv", "2020-07-01", tmp_path / out, **options)

    shorter, rerun = backtest(9, "out"), backtest(10, "out")
    assert rerun.equals(backtest(10, "fresh"))
    assert_same_tables(tmp_path / "out", tmp_path / "fresh")
    # The month lies after the date, so it changes what happened to the plans, and not the plans.
    assert rerun["investment"].equals(shorter["investment"])
    assert rerun["realised_down_days"][0] > shorter["realised_down_days"][0]
