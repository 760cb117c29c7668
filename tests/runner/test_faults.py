"""Kills, damaged files, a full disk and other people's files, on the real workflow."""

import json
import os
import signal
import subprocess
import time

import polars as pl
import psutil
import pytest
from helpers.running import (
    COMMAND,
    SEARCHED,
    WITHOUT_REPORT,
    assert_same_tables,
    call,
    dates,
    results_dates,
    run,
    saved_keys,
    with_start_up_code,
    write_study,
)

pytestmark = pytest.mark.slow

# As Windows behaves while Excel has the workbook open.
OPEN_IN_EXCEL = """
import sys

def refuse(event, arguments):
    if event in ("os.remove", "os.rename") and any(str(path).endswith("results.xlsx") for path in arguments[:2]):
        raise PermissionError(13, "The process cannot access the file", str(arguments[0]))

sys.addaudithook(refuse)
"""


def started(study, out, until):
    """A run in a process group of its own, once `until()` holds."""
    command = [*COMMAND, "run", study, "--out", out, "--cores", "1"]
    process = subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL)
    while not until():
        assert process.poll() is None
        time.sleep(0.02)
    return process


def cut_off(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def test_one_core_and_two_kills_give_the_tables_of_an_unbroken_run_on_two(finished, tmp_path):
    study, out = finished / "study", tmp_path / "out"
    process = started(study, out, until=lambda: saved_keys(out, "families"))
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        assert "in use by another run" in run(study, out, status=2).stderr
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    searched = saved_keys(out, "families")

    process = started(study, out, until=(out / ".sparefront/receipts/validate_front.json").exists)
    jobs = psutil.Process(process.pid).children(recursive=True)
    process.kill()  # it alone: Snakemake and the job have to notice
    process.wait()
    runs = dates(out, "runs/**/*")

    run(study, out)
    assert jobs and not any(job.is_running() and job.status() != psutil.STATUS_ZOMBIE for job in jobs)
    assert runs.items() <= dates(out).items() and searched <= saved_keys(out, "families")
    assert_same_tables(out, finished / "out")
    assert results_dates(out).keys() == results_dates(finished / "out").keys()


def test_cut_off_files_are_worked_out_again(copied, finished):
    study, out = copied
    for pattern in (
        "store/families.sqlite",
        "store/paper_run-001.sqlite",
        "work/candidates.parquet",
        ".snakemake/metadata/*",
    ):
        cut_off(min(out.glob(f".sparefront/{pattern}")))
    for name in ("runs/paper/001/last_generation.parquet", "runs/families/found.parquet", "tables/parts.parquet"):
        cut_off(out / name)
    assert "Families to search: 3." in run(study, out, *WITHOUT_REPORT).stderr
    assert_same_tables(out, finished / "out", SEARCHED)


@pytest.mark.parametrize("kilobytes", [0, 20])
def test_no_room_on_the_disk_is_said_plainly_and_leaves_no_stale_front(copied, kilobytes):
    study, out = copied
    before = results_dates(out)
    limited = ["bash", "-c", f'ulimit -f {kilobytes} && exec "$@"', "bash", *COMMAND]
    settings = ["--set", "scenarios=2000", "--set", "methods=[paper]"]
    assert "no room on the disk" in call([*limited, "run", study, "--out", out, *settings], status=1).stderr
    assert not (out / "front.parquet").exists() if kilobytes else results_dates(out) == before
    assert not list(out.rglob("*.sparefront-partial"))


@pytest.mark.parametrize("name", ["report.html", "tables/parts.parquet", "figures"])
def test_a_file_of_the_users_in_the_way_is_refused(tmp_path, name):
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    assert f'overwrite "{name}",' in run(write_study(tmp_path / "study"), tmp_path / "out", status=2).stderr
    assert theirs.read_text() == "mine" and list(results_dates(tmp_path / "out")) == [name]


def test_a_result_that_the_user_changed_is_refused(copied):
    study, out = copied
    with (out / "results.xlsx").open("ab") as workbook:
        workbook.write(b"notes")
    (out / "front.parquet").write_bytes(b"")
    pl.DataFrame({"mine": [1]}).write_parquet(out / "plans.parquet")
    before = results_dates(out)
    said = run(study, out, "--set", "seed=1", status=2).stderr
    assert "results.xlsx" in said and "plans.parquet" in said and "front.parquet" not in said
    assert results_dates(out) == before


def test_a_workbook_that_is_open_stops_only_a_run_that_has_work_to_do(copied, tmp_path):
    (study, out), environment = copied, with_start_up_code(OPEN_IN_EXCEL, tmp_path)
    before = results_dates(out)
    said = run(study, out, "--set", "seed=1", status=2, env=environment).stderr
    assert '"results.xlsx" cannot be replaced' in said and "Close it" in said
    assert "up to date" in run(study, out, env=environment).stderr and results_dates(out) == before


def test_the_users_files_among_stale_results_stay(copied):
    study, out = copied
    theirs = [out / name for name in ("notes.txt", "figures/mine.png", "runs/paper/002/notes.txt", "tables/x.parquet")]
    for path in theirs:
        path.write_text("mine")
    run(study, out, "--set", "paper.runs=1", "--", "--until", "tables")
    assert not (out / "runs/paper/002/history.parquet").exists() and not (out / "front.parquet").exists()
    assert [path.read_text() for path in theirs] == ["mine"] * 4


def test_a_folder_of_a_newer_format_is_left_alone(copied):
    study, out = copied
    record = json.loads((out / "provenance.json").read_text())
    (out / "provenance.json").write_text(json.dumps(record | {"format": 2}))
    before = results_dates(out)
    assert "format 2, which is newer" in run(study, out, status=2).stderr
    assert results_dates(out) == before
