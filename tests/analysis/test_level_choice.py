"""Why this level? The options against textbook arithmetic, and the break-evens against a new search."""

import numpy as np
import polars as pl
import pytest
from helpers.depot_and_bases import depot_and_bases, plans_of
from helpers.generated import random_plans, random_study
from helpers.searching import method_front, poisson_backorders

from sparefront.analysis import level_choice
from sparefront.analysis.level_choice import implied_price, level_tables, part_tables
from sparefront.analysis.validation import figures_frame
from sparefront.model.units import DISCARD, LEVEL_NAMES

PRICE = 30  # of a day's downtime


def one_site(unit_price=100, failures_per_year=20, repair_cost=95, **tables):
    """Repair takes 10 days, and a new unit 40."""
    part = {"unit_price": unit_price, "failures_per_year": failures_per_year}
    repairs = [{"part": "L", "echelon": 1, "days": 10, "cost": repair_cost}]
    return depot_and_bases(part, bases=0, repairs=repairs, **tables)


def textbook_totals(unit_price=100, failures_per_year=20, repair_cost=95, bench=0):
    """Of repair and of discard, each with its best stock. By Palm's theorem the pipelines are Poisson."""
    stock = np.arange(200)
    return [
        (unit_price * stock + PRICE * 365 * poisson_backorders(failures_per_year * days / 365, stock)).min() + running
        for days, running in ((10, failures_per_year * repair_cost + bench), (40, failures_per_year * unit_price))
    ]


def bench(cost):
    return {
        "resources": [{"resource": "bench", "echelon": 1, "cost": cost}],
        "needs": [{"part": "L", "resource": "bench"}],
    }


def tables_of(study, level, price=PRICE):
    plan = plans_of(study, [level], [[[2]]])
    return part_tables(study, "plan", plan, price, study.parts.index("L")).values()


def test_each_level_has_its_own_best_stock():
    options, _ = tables_of(one_site(**bench(250)), DISCARD)
    assert options["level"].to_list() == ["1", "discard"]
    assert options["total"].to_list() == pytest.approx(textbook_totals(bench=250), rel=1e-3)
    assert (options["cost"] + PRICE * options["downtime"]).to_list() == pytest.approx(options["total"].to_list())
    assert options.select("chosen", "best", "resource_cost").rows() == [(False, True, 250), (True, False, 0)]
    assert options["close_call"].all()  # since the formulas prefer another level


def test_the_textbooks_totals_are_equal_at_each_break_even():
    _, break_evens = tables_of(one_site(**bench(250)), 1)
    assert set(break_evens["quantity"]) == {"unit_price", "failures_per_year", "repair_cost"}
    for quantity, break_even in break_evens.select("quantity", "break_even").rows():
        below, above = (np.subtract(*textbook_totals(**{quantity: break_even * by}, bench=250)) for by in (0.98, 1.02))
        assert below * above < 0


@pytest.mark.parametrize(("repair_cost", "is_close"), [(110, True), (30, False)])
def test_a_close_call_has_a_break_even_within_a_fifth(repair_cost, is_close):
    options, _ = tables_of(one_site(repair_cost=repair_cost), 1)
    assert options["best"][0] and options["close_call"].to_list() == [is_close] * 2
    assert (np.subtract(*textbook_totals(repair_cost=1.2 * repair_cost)) > 0) == is_close


def on_a_network(unit_price=400, failures_per_year=40, repair_cost=150):
    """Repair at a base is quick, but each base needs a bench. The depot has its own, and is cheaper."""
    repairs = [
        {"part": "L", "echelon": 1, "days": 3, "cost": repair_cost},
        {"part": "L", "echelon": 2, "days": 25, "cost": 140},
    ]
    tables = bench(1000)
    tables["resources"].append({"resource": "bench", "echelon": 2, "cost": 0})
    part = {"unit_price": unit_price, "failures_per_year": failures_per_year, "lead_days": 120}
    settings = {"validation_scenarios": 600, "families": {"effort": "quick"}}
    return depot_and_bases(part, repairs=repairs, settings=settings, **tables)


def searched_plan(study):
    """The plan of a new search that is best at PRICE, by simulation."""
    plans = method_front(study)
    figures = figures_frame(study, [str(number) for number in range(len(plans))], plans, "validation")
    return plans[[(figures["cost"] + PRICE * figures["downtime"]).arg_min()]]


@pytest.mark.slow
def test_a_new_search_changes_its_choice_at_each_break_even():
    study, part = on_a_network(), 1
    _, break_evens = part_tables(study, "plan", searched_plan(study), PRICE, part).values()
    break_evens = break_evens.filter(pl.col("echelon").fill_null(1) == 1).unique("quantity", keep="first")
    assert len(break_evens) == 3
    for row in break_evens.iter_rows(named=True):
        step = 0.08 * np.sign(row["break_even"] - row["value"])
        studies = (on_a_network(**{row["quantity"]: row["break_even"] * (1 + side * step)}) for side in (-1, 1))
        levels = [LEVEL_NAMES[searched_plan(own).level[0, part]] for own in studies]
        assert levels == [row["from_level"], row["to_level"]], row


def test_beyond_the_allowance_of_work_break_evens_are_rough_and_say_so(monkeypatch):
    study = on_a_network()
    plan = plans_of(study, [1], [[[1, 1, 0]]])
    exact = level_tables(study, ["plan"], plan, [PRICE])["level_break_evens"]
    monkeypatch.setattr(level_choice, "_MOST_RESTOCKED", 0)
    rough = level_tables(study, ["plan"], plan, [PRICE])["level_break_evens"]
    assert not exact["rough"].any() and rough["rough"].to_list() == (rough["quantity"] != "repair_cost").to_list()
    assert rough["break_even"].to_list() == pytest.approx(exact["break_even"].to_list(), rel=0.2)


@pytest.mark.parametrize("seed", range(10))
def test_any_part_has_one_chosen_and_one_best_level(seed):
    study = random_study(seed, spares=5, lots=seed % 2 == 0, money=seed % 3 == 0)
    options, break_evens = level_tables(study, ["plan"], random_plans(study, seed, 1), [PRICE]).values()
    assert set(options.group_by("part").agg(pl.sum("chosen", "best")).drop("part").rows()) <= {(1, 1)}
    assert options.select(pl.col(pl.Float64).is_finite().all()).row(0) == (True,) * 6
    assert options.filter("best")["extra"].le(0).all() and break_evens["break_even"].ge(0).all()


def test_the_price_of_a_day_is_the_slope_of_the_front():
    front = pl.DataFrame({"cost": [0.0, 100, 190, 500], "downtime": [30.0, 20, 19.5, 10]})
    assert [implied_price(front, downtime) for downtime in (30, 25, 20, 19.5, 10)] == [0, 10, 20, 40, 40]
