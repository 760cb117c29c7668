"""Which edits reach which rules. What nobody has declared harmless reaches them all."""

from dataclasses import replace

import polars as pl
import pytest
from helpers.running import edit, write_study
from pydantic import Field, create_model

from sparefront import load_study
from sparefront.model.settings import FamiliesSettings, Settings
from sparefront.runner.keys import request_for

SEARCHES = {"scenarios", "paper_run", "families"}


@pytest.fixture
def study(tmp_path):
    return load_study(write_study(tmp_path))


def redone(before, after, what="key"):
    before, after = (request_for(study)[0].params for study in (before, after))
    return {rule for rule in after if before[rule][what] != after[rule][what]}


@pytest.mark.parametrize(
    ("setting", "searched"),
    [
        ("seed=1", SEARCHES),
        ("scenarios=11", SEARCHES),
        ("failure_scale=1.25", SEARCHES),
        ("paper.generations=9", {"paper_run"}),
        ("families.effort=normal", {"families"}),
        ("paper.runs=3", set()),
        ("validation_scenarios=21", set()),
        ("device=cpu", set()),
        ("methods=[paper]", set()),
    ],
)
def test_each_setting_reaches_only_the_searches_that_use_it(study, tmp_path, setting, searched):
    rules = redone(study, load_study(tmp_path, [setting]))
    assert rules & SEARCHES == searched and rules > {"tables", "validate_front", "documents"}


@pytest.mark.parametrize("order_cost", [False, True])
def test_a_price_reaches_the_scenarios_and_bounds_only_where_it_sets_the_size_of_orders(tmp_path, order_cost):
    parts = pl.read_csv(write_study(tmp_path) / "parts.csv")
    parts.with_columns(order_cost=pl.col("lead_days") * order_cost).write_csv(tmp_path / "parts.csv")
    before = load_study(tmp_path)
    edit(tmp_path / "parts.csv", "0.5,900", "0.5,9")
    assert redone(before, load_study(tmp_path)) & SEARCHES == SEARCHES - (set() if order_cost else {"scenarios"})


def test_a_name_reaches_no_search(study, tmp_path):
    edit(tmp_path / "parts.csv", "Seal kit", "Seals")
    assert redone(study, load_study(tmp_path)) & {*SEARCHES, "documents"} == {"documents"}


@pytest.mark.parametrize("declared", [None, {"affects": "steps"}])
def test_a_new_setting_reaches_every_rule_and_all_that_is_saved(study, declared):
    extended = create_model("Extended", __base__=Settings, novel=(int, Field(0, json_schema_extra=declared)))
    before, after = (replace(study, settings=extended(**study.settings.model_dump(), novel=n)) for n in (0, 1))
    every_rule = set(request_for(study)[0].params)
    assert redone(before, after) == every_rule
    # What is saved lies under the store's version and a digest.
    assert redone(before, after, "store_version") == every_rule if declared else before.digest() != after.digest()


def test_a_new_setting_of_a_method_reaches_its_saved_searches(study):
    section = create_model("Section", __base__=FamiliesSettings, novel=(int, 0))
    field = Field(section(), json_schema_extra={"affects": "steps"})
    extended = create_model("Extended", __base__=Settings, families=(section, field))
    before, after = (replace(study, settings=extended(families=section(novel=n))) for n in (0, 1))
    assert redone(before, after, "store_version") == {"families"}


def test_a_new_column_reaches_every_rule_even_if_no_array_holds_it(study):
    before, after = (
        replace(study, tables=study.tables | {"sites": study.tables["sites"].with_columns(novel=pl.lit(n))})
        for n in (0, 1)
    )
    assert redone(before, after) == set(request_for(study)[0].params)
