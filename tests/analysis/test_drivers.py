import numpy as np
import polars as pl
import pytest
from helpers.generated import random_plans, random_study
from helpers.reported import DEPOT, NORTH, SOUTH, awkward_study, plan_rows

from sparefront.analysis.drivers import driver_tables
from sparefront.analysis.validation import validate
from sparefront.demand.sampling import draw_failures
from sparefront.model.figures import COSTS
from sparefront.model.investment import resource_outlay
from sparefront.simulation.evaluator import Evaluator
from sparefront.tables.plans import read_plans

pytestmark = pytest.mark.slow

NAMES = ["b", "c", "a"]


def close(values):
    return pytest.approx(values, rel=1e-9, abs=1e-7)


def drivers(study, names, plans):
    return driver_tables(study, validate(study, names, plans), plans)


@pytest.mark.parametrize("seed", range(12))
def test_drivers_add_up_to_the_totals(seed):
    study = random_study(seed, money=seed % 2 == 1)
    plans = random_plans(study, seed, len(NAMES)).without_closed_stock(study)
    totals, tables = Evaluator(study, draw_failures(study, "validation")).figures(plans), drivers(study, NAMES, plans)

    def summed(table, column):
        return np.array([tables[table].filter(plan=name)[column].sum() for name in NAMES])

    for axis in ("part", "base", "equipment"):
        for figure in ("downtime", "down_days"):
            assert summed(f"drivers_by_{axis}", figure) == close(totals[figure])
    for kind in (*COSTS, "drawdown"):
        assert summed("drivers_by_part", kind) == close(totals[kind])
    assert summed("drivers_by_part", "investment") + summed("resources", "cost") == close(totals["investment"])
    resources = resource_outlay(study, plans.level, plans.supplier)
    assert summed("drivers_by_part", "purchase") + resources.purchase == close(totals["purchase"])
    of_resources = study.capital_charge * resources.purchase + resources.upkeep
    assert summed("drivers_by_part", "cost") + of_resources == close(totals["cost"])


def test_downtime_goes_to_the_one_part_and_base_without_stock():
    study = awkward_study()
    plan = read_plans(study, pl.DataFrame(plan_rows("a", {NORTH: 20, SOUTH: 20}, "3", DEPOT)))[1]
    shelf = 0, study.parts.index("00123"), study.sites.index(SOUTH)
    plan.target[shelf], plan.reorder[shelf] = 0, -1
    by_part, by_base, *_ = drivers(study, ["a"], plan).values()
    assert by_part.filter(pl.col("downtime") > 0)["part"].to_list() == ["00123"]
    assert by_part.filter(pl.col("fill_rate") < 1)["part"].to_list() == ["00123"]
    south = 1 - by_part["down_days"].sum() / (5 * 365)
    assert dict(by_base.select("base", "availability").rows()) == close({NORTH: 1, SOUTH: south})
