"""How work is shared among cores, a GPU and a cluster's nodes, and which studies a configuration lists."""

import json
import re

import pytest
from helpers.places import PROJECT
from helpers.running import run, snakemake, with_start_up_code, write_study

from sparefront import InputError
from sparefront.native.cache import kernel_cache
from sparefront.runner.devices import choose_device
from sparefront.runner.launch import understood
from sparefront.runner.studies import listed_studies

# There is no GPU to test on, so this pretends that there is one, and notes when each job has it.
PRETENDED_GPU = """
import sys

if "sparefront" in sys.orig_argv:
    from sparefront.runner import devices

    devices._has_gpu = lambda: True
elif "searches.search_paper_run" in sys.orig_argv:
    from sparefront.steps import searches

    def take_turn(job, search=searches.search_paper_run):
        with open(job.results.parent / "turns", "a", buffering=1) as turns:
            print(job.device, "taken", file=turns)
            device, job.device = job.device, "cpu"
            search(job)
            print(device, "left", file=turns)

    searches.search_paper_run = take_turn
"""


@pytest.mark.slow
def test_jobs_take_turns_on_a_gpu(tmp_path):
    environment = with_start_up_code(PRETENDED_GPU, tmp_path)
    options = ["--cores", 2, "--", "--until", "paper_run", "--set-threads", "paper_run=1"]
    said = run(write_study(tmp_path / "study"), tmp_path / "out", *options, env=environment).stderr
    assert "Device: gpu (chosen by auto)." in said
    assert (tmp_path / "turns").read_text().splitlines() == ["gpu taken", "gpu left"] * 2


def test_a_cluster_is_trusted_to_have_the_gpu_that_is_asked_for():
    assert [choose_device(setting, cluster=True) for setting in ("gpu", "auto", "cpu")] == ["gpu", "cpu", "cpu"]


def planned_threads(done, rule):
    jobs = re.findall(rf"rule {rule}:.*?resources:", done.stdout + done.stderr, re.DOTALL)
    # Snakemake leaves out the line for a job with one thread.
    return [int((re.findall(r"threads: (\d+)", job) or [1])[0]) for job in jobs]


@pytest.mark.slow
def test_paper_runs_share_the_cores_and_planning_writes_nothing(tmp_path):
    """A limit on the number of jobs does not make a cluster."""
    write_study(tmp_path / "study")
    studies = [{"path": "study", "name": runs, "set": {"paper.runs": runs}} for runs in (1, 2, 20)]
    (tmp_path / "config.yaml").write_text(json.dumps({"studies": studies}))
    options = ["--snakefile", PROJECT / "Snakefile", "--configfile", "config.yaml", "--dry-run"]
    done = snakemake(*options, "--cores", 8, "--jobs", 1, cwd=tmp_path)
    assert sorted(planned_threads(done, "paper_run")) == [1] * 20 + [4] * 2 + [8]
    assert planned_threads(done, "families") == [8] * 3
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--cores 2 --jobs 1", (False, 2)),
        ("--jobs 3", (False, 3)),
        ("--executor slurm --jobs 3", (True, None)),
    ],
)
def test_only_an_executor_makes_a_cluster(options, expected):
    assert understood(["--workflow-profile", "none", *options.split()]) == expected


def test_kernels_are_not_kept_where_others_can_write(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    folder = kernel_cache()
    assert folder.is_relative_to(tmp_path) and folder.stat().st_mode & 0o777 == 0o700
    folder.chmod(0o777)
    assert kernel_cache() is None


def test_a_study_is_named_after_its_folder_or_workbook():
    listed = ["a/fleet", "b/ships.xlsx", {"path": "a/fleet", "name": 2030, "set": {"seed": 1}}]
    assert list(listed_studies(listed)) == ["fleet", "ships", "2030"]


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ([], "at least one study"),
        (["a/fleet", "b/fleet"], "study 2: an earlier study is also called 'fleet'"),
        (["a/{fleet}"], "Give it a name"),
        ([{"path": "a", "name": "../b"}], "Give it a name"),
        ([{"path": "a", "sett": {}}], "study 1, sett"),
    ],
)
def test_a_faulty_list_of_studies_is_refused(listed, message):
    with pytest.raises(InputError, match=message):
        listed_studies(listed)
