import polars as pl
from helpers.reported import BENCH, DEPOT, HUB, MARKUP, NORTH, PRICES, SOUTH, awkward_study, plan_rows

from sparefront.analysis.contents import differences, resource_list
from sparefront.tables.plans import read_plans


def test_differences_and_resources_of_two_plans():
    study = awkward_study()
    rows = plan_rows("a", {NORTH: 1}, "3", DEPOT) + plan_rows("b", {NORTH: 1, HUB: 2}, "1", HUB)
    names, plans = read_plans(study, pl.DataFrame(rows))
    found = differences(study, names, plans, [("a", "b")])
    suppliers = found.filter(change="supplier").select("site", "from_supplier", "to_supplier")
    assert suppliers.rows() == [(SOUTH, DEPOT, HUB), (HUB, None, DEPOT)]
    assert found.filter(change="level").select("part", "from_level", "to_level").rows() == [(MARKUP, "3", "1")]
    stock = found.filter(change="stock").select("part", "site", "from_target", "to_target", "value_change")
    assert set(stock.rows()) == {(part, HUB, 0, 2, 2 * price) for part, price in PRICES.items()}
    assert resource_list(study, names, plans).rows() == [
        ("a", BENCH, DEPOT, 200, [MARKUP]),
        ("b", BENCH, NORTH, 300, [MARKUP]),
        ("b", BENCH, SOUTH, 300, [MARKUP]),
    ]
