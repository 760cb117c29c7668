"""Jobs share a few processes, and a run ends clearly if one of those is lost."""

import subprocess
import time

import psutil
import pytest
from helpers.running import COMMAND, SEARCHED, assert_same_tables, run, with_start_up_code, write_study

pytestmark = pytest.mark.slow

FAMILIES = ["--set", "methods=[families]"]
NOTING_JOBS = """
import os, sys

sys.modules["jax"] = None
def note(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".log") and "w" in str(arguments[1]):
        with open(os.path.join(os.path.dirname(__file__), "jobs"), "a") as jobs:
            print(os.path.basename(arguments[0]), os.getpid(), file=jobs)

sys.addaudithook(note)
"""
NO_SOCKET = """
import sys

def refuse(event, arguments):
    if event == "socket.bind":
        raise PermissionError

sys.addaudithook(refuse)
"""
STALLING = """
import sys, time

if "sparefront.runner.worker" in sys.orig_argv:
    from sparefront.steps import families

    families.search_families = lambda job: (job.results / "stalled").touch() or time.sleep(100)
"""


def test_one_worker_does_all_the_jobs_of_one_core_without_jax_and_ends_with_the_run(tmp_path):
    run(write_study(tmp_path / "study"), tmp_path / "out", *FAMILIES, env=with_start_up_code(NOTING_JOBS, tmp_path))
    pids = dict(map(str.split, (tmp_path / "jobs").read_text().splitlines()))
    (worker,) = {pids[f"{job}.log"] for job in ("scenarios", "families", "validate_front", "figures", "documents")}
    assert not psutil.pid_exists(int(worker))
    assert "Families to search: 3." in (tmp_path / "out/.sparefront/logs/families.log").read_text()
    assert (tmp_path / "out/.sparefront/logs/figures.log").read_text() == ""


def test_without_workers_each_job_does_its_own_steps(finished, tmp_path):
    environment = with_start_up_code(NO_SOCKET, tmp_path)
    run(finished / "study", tmp_path / "out", "--", "--until", "validate_front", env=environment)
    assert_same_tables(tmp_path / "out", finished / "out", SEARCHED)


@pytest.mark.parametrize("killed", ["sparefront.runner.worker", "sparefront.runner.job"])
def test_a_job_and_its_worker_end_together(tmp_path, killed):
    command = [*COMMAND, "run", write_study(tmp_path / "study"), "--out", tmp_path / "out", "--cores", "1", *FAMILIES]
    with subprocess.Popen(command, env=with_start_up_code(STALLING, tmp_path), stderr=subprocess.PIPE) as process:
        while not (tmp_path / "out" / "stalled").exists():
            assert process.poll() is None
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        next(own for own in children if killed in own.cmdline()).kill()
        said = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 1 and "Traceback" not in said
    assert ("perhaps for lack of memory" in said) == killed.endswith("worker")
    assert not any(own.is_running() and own.status() != psutil.STATUS_ZOMBIE for own in children)
