"""Whole runs of a study with operations, and that a study without them never meets their simulator."""

import io
import subprocess
import time

import polars as pl
import psutil
import pytest
from helpers.running import (
    COMMAND,
    NO_EVENTS,
    WITHOUT_REPORT,
    assert_all_have_receipts,
    assert_same_tables,
    edit,
    run,
    saved_keys,
    sparefront,
    table,
    with_start_up_code,
    write_study,
)

pytestmark = pytest.mark.slow

OPERATIONS = {
    "loans.csv": "site,lender,days\nNorth,South,1\nSouth,North,1\n",
    "shops.csv": "shop,site,capacity\nbench,Depot,1\n",
    "tempo.csv": "from_day,to_day,factor\n100,130,2\n",
    "owned.csv": "part,site,units\nRADIO,North,1\n",
    "structure.csv": "parent,child,quantity,needed\nTRUCK,PUMP,,\nPUMP,SEAL,,\nTRUCK,RADIO,2,1\nTRUCK,WINCH,,\n",
    "repairs.csv": "part,echelon,days,cost,success,shop,days_cv\n"
    "PUMP,1,6,900,0.6,,\nPUMP,2,9,500,1,bench,0.5\nRADIO,2,12,420,0.85,bench,0.5\n",
}


def operated_study(folder):
    write_study(folder)
    for name, text in OPERATIONS.items():
        (folder / name).write_text(text)
    edit(folder / "study.yaml", "runs: 2", "runs: 1")
    return folder


def kill_once_it_has_saved(study, out, entries):
    command = [*COMMAND, "run", study, "--out", out, "--cores", "1", *WITHOUT_REPORT]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as started:
        while len(saved_keys(out, "families")) < entries:
            assert started.poll() is None
            time.sleep(0.05)
        for process in [psutil.Process(started.pid), *psutil.Process(started.pid).children(recursive=True)]:
            process.kill()


def test_a_run_is_repeated_exactly_after_a_kill_and_on_other_cores(tmp_path):
    study, out, other = operated_study(tmp_path / "study"), tmp_path / "out", tmp_path / "other"
    done = sparefront("run", study, "--out", out, "--cores", 2)
    assert "Simulator: events, on the CPU, since the study has finite fleet, redundancy, loans" in done.stderr
    assert_all_have_receipts(out)

    front = table(out / "front.parquet")
    again = sparefront("evaluate", study, "--plans", out / "plans.parquet", "--validation").stdout
    both = front.join(pl.read_csv(io.StringIO(again)), "plan")
    for figure in ("cost", "downtime", "loans"):
        assert both[figure].to_list() == pytest.approx(both[f"{figure}_right"].to_list(), rel=1e-9)
    assert len(both) == len(front) and front["loans"].max() > 0 and (out / "purchase_front.parquet").exists()

    kill_once_it_has_saved(study, other, len(saved_keys(out, "families")) // 3)
    assert not (other / "runs/families/found.parquet").exists()
    run(study, other, *WITHOUT_REPORT)
    assert_same_tables(other, out, ["*front*", "plans", "runs/**/*"])


def test_a_study_without_policies_never_imports_their_simulator(finished, tmp_path):
    assert "Simulator: batched" in (finished / "stderr").read_text(encoding="utf-8")
    study = write_study(tmp_path / "study")
    (study / "ships.csv").write_text("ship,site,capacity\nVictory,North,4\n")
    (study / "tempo.csv").write_text(OPERATIONS["tempo.csv"])
    command = "evaluate", study, "--plans", finished / "out" / "plans.parquet"
    without_events = with_start_up_code(NO_EVENTS, tmp_path)
    assert "Simulator: batched" in sparefront(*command, env=without_events).stderr
    forced = subprocess.run([*COMMAND, *command, "--set", "simulator=events"], env=without_events, capture_output=True)
    assert b"simulation.events" in forced.stderr
