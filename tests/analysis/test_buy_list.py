from collections import Counter

import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans, random_study, study_of
from helpers.reported import BENCH, DEPOT, HUB, MARKUP, NORTH, SOUTH, awkward_study, owning, plan_rows
from scipy.stats import poisson

from sparefront.analysis.buy_list import buy_list
from sparefront.analysis.owned_stock import owned_by_site
from sparefront.model.investment import outlay
from sparefront.model.plans import Plans
from sparefront.tables.plans import read_plans


@pytest.mark.parametrize("seed", range(20))
def test_a_list_adds_up(seed):
    study, rng = random_study(seed, lots=seed % 4 == 0, money=seed % 5 > 0), np.random.default_rng(seed)
    stock = Counter()
    if seed % 2:
        stock.update({(study.parts[p], site): int(rng.integers(5)) for p in study.spares for site in study.sites})
        study = owning(study, [(*key, units) for key, units in stock.items()], None, study.tables["installed"].rows())
    else:
        place = study.sites[0] if len(study.sites) == 1 else None
        stock.update({(part, place): units for part, units in zip(study.parts, study.owned, strict=True)})
    plans = random_plans(study, seed, count=2, most=6)
    for plan in (plans[:1], plans[1:]):
        lines, shelves = buy_list(study, plan), stock.copy()
        for line in lines.drop_nulls("part").iter_rows(named=True):
            assert line["units"] > 0 and (line["action"] != "move" or line["from_site"] != line["to_site"])
            shelves[line["part"], line["from_site"]] -= line["units"] * (line["action"] != "buy")
            shelves[line["part"], line["to_site"]] += line["units"] * (line["action"] != "left over")
        targets = np.ndenumerate(plan.without_closed_stock(study).target[0])
        assert shelves == Counter({(study.parts[part], study.sites[site]): n for (part, site), n in targets})
        purchase = outlay(study, plan).purchase[0]
        assert lines["purchase"].sum() == pytest.approx(purchase)
        assert lines.is_empty() or lines["running_total"][-1] == pytest.approx(purchase)
        bought = lines.filter(action="buy").drop_nulls("part")
        worth = (bought["downtime_removed"] / bought["purchase"]).to_numpy()
        assert (worth >= 0).all() and (worth[1:] <= worth[:-1] * (1 + 1e-6) + 1e-30).all()


def store(targets, **columns):
    """Consumables at one site, with a year's lead time. So a part's pipeline is Poisson, with its rate as the mean."""
    rows = pl.DataFrame(columns).with_columns(part=pl.format("P{}", pl.int_range(10, pl.len() + 10)), lead_days=365)
    structure = [{"parent": "E", "child": part} for part in rows["part"]]
    study = study_of({"warmup_days": 365}, parts=[{"part": "E"}, *rows.to_dicts()], structure=structure)
    target = np.array([0, *targets])[None, :, None]
    return study, Plans(target, target - 1, np.array([[1] + [4] * len(targets)]), np.array([[-1]]))


def test_a_list_that_is_cut_short_is_as_good_as_marginal_analysis():
    rng = np.random.default_rng(0)
    rate, price = rng.uniform(0.2, 12, 40), np.exp(rng.uniform(2, 7, 40))
    weight, owned, targets = rng.choice([0.2, 1], 40), rng.integers(3, size=40), poisson.ppf(0.97, rate).astype(int)
    study, plan = store(targets, failures_per_year=rate, unit_price=price, criticality=weight, owned=owned)
    # The k-th unit removes P(X >= k) backorders.
    part, unit = np.array([(p, k) for p in range(40) for k in range(owned[p] + 1, targets[p] + 1)]).T
    gain = 365 * weight[part] * poisson.sf(unit - 1, rate[part])
    best = np.argsort(-gain / price[part])

    lines = buy_list(study, plan).filter(action="buy")
    assert len(lines) < 0.6 * len(part)
    stock, gained = owned.copy(), []
    for name, units in lines.select("part", "units").rows():
        stock[int(name[1:]) - 10] += units
        gained.append(gain[unit <= stock[part]].sum())
    optimum = np.interp(
        lines["running_total"], np.append(0, price[part][best].cumsum()), np.append(0, gain[best].cumsum())
    )
    assert (optimum - gained < 0.01 * gain.sum()).all()
    assert lines["downtime_removed"].cum_sum().to_numpy() == pytest.approx(gained, rel=0.02)


def test_a_parts_first_line_holds_its_least_order():
    study, plan = store([9, 9], failures_per_year=[3, 3], unit_price=[10, 10], min_order=[1, 6])
    lines = buy_list(study, plan)
    assert lines.filter(part="P10")["units"][0] < 6 <= lines.filter(part="P11")["units"][0]
    assert set(lines.select("part", "min_order", "units_in_all", "lead_days").rows()) == {
        ("P10", 1, 9, 365),
        ("P11", 6, 9, 365),
    }


def test_a_target_of_tens_of_thousands_takes_a_few_lines():
    study, plan = store([40_000], failures_per_year=[5], units_per_failure=[2000], unit_price=[0.1])
    lines = buy_list(study, plan)
    assert len(lines) < 15 and lines["units"].sum() == 40_000


def test_moves_take_the_nearest_units_and_resources_come_before_parts():
    owned = [(MARKUP, DEPOT, 2), (MARKUP, HUB, 1), (MARKUP, NORTH, 2)]
    study = owning(awkward_study(), owned, installed=[(BENCH, DEPOT), (BENCH, NORTH)])
    plan = read_plans(study, pl.DataFrame(plan_rows("a", {NORTH: 1, SOUTH: 2}, "1", DEPOT)))[1]
    lines = buy_list(study, plan).select("action", "part", "resource", "from_site", "to_site", "units", "lead_days")
    # The hub is 2 days from the south, and the depot 5 by way of the hub.
    assert lines.rows()[:3] == [
        ("move", MARKUP, None, HUB, SOUTH, 1, 2),
        ("move", MARKUP, None, DEPOT, SOUTH, 1, 5),
        ("buy", None, BENCH, None, SOUTH, 1, None),
    ]
    assert lines.rows()[-3:] == [
        ("left over", MARKUP, None, NORTH, None, 1, None),
        ("left over", MARKUP, None, DEPOT, None, 1, None),
        ("left over", None, BENCH, DEPOT, None, 1, None),
    ]


def test_an_owned_column_is_where_the_current_plan_keeps_it_if_it_fills_that_plan():
    study = owning(awkward_study(), column={MARKUP: 5, "00123": 3})  # the current plan has 4 of each at the depot
    places = [*study.sites, None]
    owned = {(study.parts[p], places[s]): units for (p, s), units in np.ndenumerate(owned_by_site(study)) if units}
    assert owned == {(MARKUP, DEPOT): 4, (MARKUP, None): 1, ("00123", None): 3}
