"""A whole results folder that the first release wrote still opens, and a run carries on in it."""

import io
import shutil

import polars as pl
import pytest
from helpers.places import FIRST_RELEASE
from helpers.running import assert_all_have_receipts, dates, run, sparefront, table

pytestmark = pytest.mark.slow

RESULTS = FIRST_RELEASE / "results"


def test_pick_opens_it():
    wanted = table(RESULTS / "front.parquet").row(2, named=True)
    picked = pl.read_csv(io.StringIO(sparefront("pick", RESULTS, "--budget", wanted["cost"]).stdout))
    stored = table(RESULTS / "plans.parquet").filter(plan=wanted["plan"])
    assert set(picked["plan"]) == {wanted["plan"]}
    stock = [
        set(plan.filter(pl.col("target") > 0).select("part", "site", "target").rows()) for plan in (picked, stored)
    ]
    assert stock[0] == stock[1] != set()


def test_pick_refuses_a_newer_format(tmp_path):
    shutil.copytree(RESULTS, tmp_path / "out")
    for path in (tmp_path / "out").glob("*.parquet"):
        table(path).write_parquet(path, metadata={"sparefront_format_version": "2"})
    assert "format 2, which is newer" in sparefront("pick", tmp_path / "out", "--budget", 1e9, status=2).stderr


def test_explain_opens_it_and_changes_nothing():
    before, plan = dates(RESULTS), table(RESULTS / "front.parquet")["plan"][5]
    said = sparefront("explain", RESULTS, "--plan", plan, "--against", "current").stdout
    assert plan in said and "PUMP" in said and dates(RESULTS) == before


def test_a_run_carries_on_in_it_and_its_plans_keep_their_figures(tmp_path):
    out = shutil.copytree(RESULTS, tmp_path / "out")
    (out / "notes.txt").write_text("mine")
    run(FIRST_RELEASE / "study", out)
    assert (out / "notes.txt").read_text() == "mine" and (out / "demand.parquet").exists()
    assert_all_have_receipts(out, but={"notes.txt"})
    assert not {"families", "flows", "checkpoints"} & {path.name for path in (out / ".sparefront").iterdir()}
    then, now = (table(folder / "analysis/current.parquet") for folder in (RESULTS, out))
    figures = ["cost", "downtime", "investment", "availability"]
    assert now.select(figures).row(0) == pytest.approx(then.select(figures).row(0), rel=1e-12)
