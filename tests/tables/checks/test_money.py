"""Owned stock, installed resources, values without effect, and least orders."""

import polars as pl
import pytest
from helpers.input_files import ONE_LIST, assert_says, refusal, write

from sparefront.tables.checks.money import warn_of_small_orders
from sparefront.tables.loading import examine_study, load_study
from sparefront.tables.plans import read_plans

PARTS = "part,parent,failures_per_year,unit_price,lead_days,{}\nE,,,,,{}\nL,E,2,900,30,{}\nS,L,5,50,30,{}\n"
FILES = {
    "parts": PARTS.format("name", "", "", ""),
    "sites": "site,echelon\nDepot,2\nNorth,1\n",
    "lanes": "site,supplier,days\nNorth,Depot,1\n",
    "repairs": "part,echelon,days\nL,2,5\n",
    "resources": "resource,echelon,cost\nbench,2,100\n",
    "needs": "part,resource\nL,bench\n",
}
OWNED, INSTALLED = "part,site,units\n", "resource,site\n"


def test_bins_are_added_and_the_table_outranks_the_column(tmp_path):
    owned = "Part No,Location,Bin,On hand\nL,Depot,a,2\nL,North,a,1\nL,Depot,b,4\n"
    files = {"parts": PARTS.format("owned", "", 7, 3), "owned": owned, "installed": INSTALLED + "bench,Depot\n"}
    study, findings = examine_study(write(tmp_path, FILES | files))
    assert study.tables["owned"].rows() == [("L", "Depot", 6), ("L", "North", 1)]
    assert (study.owned.tolist(), study.installed.tolist()) == ([0, 7, 0], [[True, False]])
    (warning,) = findings.warnings
    assert_says(warning, 'row 4, column "owned": "3" is ignored', "has 0 units")


@pytest.mark.parametrize(
    ("table", "text", "phrase"),
    [
        ("owned", OWNED + "LL,Depot,1\n", 'is not in parts.csv. The nearest is "L"'),
        ("owned", OWNED + "L,Nort,1\n", 'is not in sites.csv. The nearest is "North"'),
        ("owned", OWNED + "L,North,-1\n", "negative"),
        ("owned", OWNED + "L,North,1.5\n", "whole"),
        ("installed", INSTALLED + "benc,Depot\n", 'The nearest is "bench"'),
        ("installed", INSTALLED + "bench,Depo\n", 'The nearest is "Depot"'),
    ],
)
def test_faults(table, text, phrase, tmp_path):
    message = refusal(write(tmp_path, FILES | {table: text}))
    assert_says(message, f"{table}.csv, row 2", phrase)
    assert "\n" not in message


@pytest.mark.parametrize(
    ("files", "phrase"),
    [
        ({"owned": OWNED + "E,North,3\n"}, "is equipment"),
        ({"owned": OWNED + "L,North,3\nL,North,3\n"}, "Both count"),
        ({"installed": INSTALLED + "bench,Depot\nbench,Depot\n"}, "counts once"),
        ({"installed": INSTALLED + "bench,North\n"}, "no row at echelon 1"),
        ({"parts": PARTS.format("criticality", "", 0.5, 0)}, 'row 4, column "criticality": "0" is ignored'),
        ({"parts": PARTS.format("order_cost", 5, 5, 5)}, "this is equipment"),
        ({"repairs": "part,echelon,days,test_days\nL,2,5,1\n"}, "no no_fault_share"),
        ({"study.yaml": "discount_rate: 0.08"}, "without life_years"),
        ({"study.yaml": "life_years: 4\ncapital_charge: 0.1"}, "capital_charge 0.25, which overrides the given 0.1"),
    ],
)
def test_warnings(files, phrase, tmp_path):
    (warning,) = examine_study(write(tmp_path, FILES | files))[1].warnings
    assert_says(warning, phrase)


def test_one_store_may_have_any_name(tmp_path):
    study = load_study(write(tmp_path, {"parts": ONE_LIST, "owned": OWNED + "A,Main,3\n"}))
    assert study.tables["owned"].rows() == [("A", study.sites[0], 3)]
    assert_says(refusal(write(tmp_path, {"owned": OWNED + "A,Main,3\nB,Shed,1\n"})), "row 3", "a second site")


@pytest.mark.parametrize(("reorder", "is_warned"), [(3, True), (2, False)])
def test_a_plan_below_the_least_order(reorder, is_warned, tmp_path, caplog):
    # L is always repaired, so it is never bought, and its least order does not bind.
    study = load_study(write(tmp_path, FILES | {"parts": PARTS.format("min_order", "", 10, 10)}))
    plan = {"part": ["L", "S"], "site": "Depot", "target": [1, 12], "reorder": [0, reorder], "level": ["2", "discard"]}
    warn_of_small_orders(study, *read_plans(study, pl.DataFrame(plan)))
    assert ('orders "S" 9 at a time at "Depot", below its min_order of 10' in caplog.text) == is_warned
    assert '"L"' not in caplog.text


@pytest.mark.parametrize(
    ("files", "phrases"),
    [
        ({"parts": PARTS.format("owned", "", 2, -1)}, ['row 4, column "owned": "-1" is negative']),
        ({"parts": PARTS.format("no_fault_share", "", 1, "")}, ['row 3, column "no_fault_share": "1"', "below 1"]),
        ({"study.yaml": "life_years: 9\ndiscount_rate: 8"}, ["line 2: discount_rate", "write 8% or 0.08"]),
    ],
)
def test_a_bad_value_gets_one_fault(files, phrases, tmp_path):
    message = refusal(write(tmp_path, FILES | files))
    assert_says(message, *phrases)
    assert "\n" not in message


@pytest.mark.parametrize("rate", ["8%", "0.08"])
def test_a_discount_rate_as_advised(rate, tmp_path):
    study = load_study(write(tmp_path, FILES | {"study.yaml": f"life_years: 9\ndiscount_rate: {rate}"}))
    assert study.settings.discount_rate == 0.08


def test_an_id_like_no_other_is_not_matched_with_the_implied_equipment(tmp_path):
    message = refusal(write(tmp_path, {"parts": ONE_LIST, "owned": OWNED + "Z,BASE,1\n"}))
    assert_says(message, 'row 2, column "part": "Z" is not in parts.csv. The nearest is "B"')
