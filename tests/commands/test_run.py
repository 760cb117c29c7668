"""`sparefront backtest`, and where results go by default."""

import shutil
from pathlib import Path

import pytest
from helpers.places import STUDIES
from helpers.running import assert_all_have_receipts, results_dates, run, sparefront, table

import sparefront as package
from sparefront.runner.launch import results_folder


@pytest.mark.slow
def test_a_backtest_is_a_run_with_a_replay_and_the_next_run_drops_it(tmp_path):
    study = shutil.copytree(STUDIES / "store-history", tmp_path / "store")
    for path in study.glob("*.csv"):
        path.write_text("\n".join(path.read_text().splitlines()[:4]))
    (study / "study.yaml").write_text("scenarios: 5\nvalidation_scenarios: 20\n")
    said = sparefront("backtest", "store", "--from", "2024-01-01", "--cores", 1, cwd=tmp_path).stdout
    out = tmp_path / "results" / "store-backtest"
    backtest = table(out / "backtest.parquet")
    assert backtest["plan"].to_list() == [*table(out / "front.parquet")["plan"], "current"] and "realised" in said
    assert_all_have_receipts(out)

    before = results_dates(out)
    assert package.backtest(study, "2024-01-01", out, cores=1).equals(backtest) and results_dates(out) == before
    run(study, out, "--", "--until", "tables")
    assert not [name for name in results_dates(out) if "backtest" in name or name == "report.html"]


def test_results_go_under_the_studys_name_by_default(tmp_path):
    (tmp_path / "RAF.xls").touch()
    (tmp_path / "fleet.2030").mkdir()
    folders = [results_folder(tmp_path / name, None) for name in ("RAF.xls", "fleet.2030")]
    assert folders == [Path("results/RAF"), Path("results/fleet.2030")]
