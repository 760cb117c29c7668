import polars as pl

from sparefront.analysis.marks import against_current, compared_pairs, mark_plans


def figures(*rows):
    schema = {"plan": pl.String, "cost": pl.Float64, "downtime": pl.Float64, "availability": pl.Float64}
    return pl.DataFrame(list(rows), schema, orient="row").with_columns(investment=2 * pl.col("cost"))


FRONT = figures(("a", 0, 900, 0.1), ("b", 10, 100, 0.9), ("c", 12, 20, 0.98), ("d", 20, 10, 0.99), ("e", 40, 0, 1))


def test_the_balanced_plan_is_the_knee_of_the_plans_that_keep_the_fleet_up():
    ends = {"cheapest": "a", "least downtime": "e"}
    assert dict(mark_plans(FRONT, figures()).rows()) == ends | {"balanced": "c"}
    steep = FRONT.with_columns(downtime=pl.Series([9000.0, 100, 20, 10, 0]))
    assert dict(mark_plans(steep, figures()).rows())["balanced"] == "c"
    assert dict(mark_plans(steep.with_columns(availability=None), figures()).rows())["balanced"] == "b"
    assert mark_plans(FRONT[:1], figures())["plan"].to_list() == ["a"] * 3


def test_the_current_plan_against_the_front():
    current = figures(("current", 25, 50, 0.95))
    marks = mark_plans(FRONT, current)
    compared = against_current(FRONT, current, marks).select("mark", "plan", "cost_change", "downtime_change")
    assert compared.rows() == [
        ("current", "current", 0, 0),
        ("same cost", "d", -5, -40),
        ("same downtime", "c", -13, -30),
    ]
    assert compared_pairs(FRONT, marks) == [*(("current", n) for n in "acde"), ("a", "c"), ("c", "d"), ("d", "e")]
    unbeaten = mark_plans(FRONT[1:4], figures(("current", 5, 5, 0.995)))
    assert not {"same cost", "same downtime"} & set(unbeaten["mark"])
