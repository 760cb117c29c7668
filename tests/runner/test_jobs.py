"""How work is shared among cores, a GPU and a cluster's nodes, and which studies a configuration lists."""

import os
import re
from types import SimpleNamespace

import pytest
from helpers.running import run, table, write_study

from sparefront import InputError, load_study
from sparefront.demand.sampling import draw_failures
from sparefront.runner.devices import choose_device, kernel_cache
from sparefront.runner.studies import listed_studies
from sparefront.steps import scenarios
from sparefront.steps.batches import balance
from sparefront.tables.failures import failures_frame

# There is no GPU to test on, so this pretends that there is one, and notes when each job has it.
PRETENDED_GPU = """
import atexit, dataclasses
from sparefront.runner import devices
from sparefront.steps import job

devices._has_gpu = lambda: True
use_device = job.Job.use_device

def take_turn(self):
    def note(event):
        with open(self.results.parent / "turns", "a") as turns:
            print(self.request.device, event, file=turns)
    note("taken")
    atexit.register(note, "left")
    use_device(dataclasses.replace(self, request=dataclasses.replace(self.request, device="cpu")))

job.Job.use_device = take_turn
"""


def test_jobs_take_turns_on_a_gpu(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(PRETENDED_GPU)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    options = ["--cores", 2, "--", "--until", "paper_run", "--set-threads", "paper_run=1"]
    said = run(write_study(tmp_path / "study"), tmp_path / "out", *options, env=environment).stderr
    assert "Device: gpu (chosen by auto)." in said
    assert (tmp_path / "turns").read_text().splitlines() == ["gpu taken", "gpu left"] * 2


def test_a_cluster_is_trusted_to_have_the_gpu_that_is_asked_for():
    assert [choose_device(setting, cluster=True) for setting in ("gpu", "auto", "cpu")] == ["gpu", "cpu", "cpu"]


@pytest.mark.parametrize(("runs", "threads"), [(1, 8), (2, 4), (20, 1)])
def test_paper_runs_share_the_cores(tmp_path, runs, threads):
    options = ["--cores", 8, "--set", f"paper.runs={runs}", "--", "--dry-run", "--until", "paper_run"]
    done = run(write_study(tmp_path / "study"), tmp_path / "out", *options)
    jobs = re.findall(r"rule paper_run:.*?resources:", done.stdout + done.stderr, re.DOTALL)
    # Snakemake leaves out the line for a job with one thread.
    assert [int((re.findall(r"threads: (\d+)", job) or [1])[0]) for job in jobs] == [threads] * runs


def test_batches_hold_every_task_once_and_are_level():
    weights = {f"task {number}": 1 + number % 7 for number in range(440)}
    batches = balance(weights, slots=2)
    assert sorted(key for batch in batches for key in batch.keys) == sorted(weights)
    loads = [sum(weights[key] for key in batch.keys) for batch in batches]
    assert len(batches) == 4 and max(loads) - min(loads) <= 1
    assert [batch.threads(2) for batch in batches] == [1] * 4


def test_a_lone_or_giant_task_gets_every_core():
    assert [batch.threads(8) for batch in balance({"only": 3}, slots=8)] == [8]
    batches = balance({"giant": 90, "a": 5, "b": 5}, slots=2)
    assert [(batch.keys, batch.threads(2)) for batch in batches] == [(["giant"], 2), (["a", "b"], 1)]
    assert balance({}, slots=2) == []


def test_scenarios_written_in_pieces_are_the_whole_log(tmp_path, monkeypatch):
    study = load_study(write_study(tmp_path), ["failure_scale=0.3", "scenarios=23"])
    whole = failures_frame(study, draw_failures(study, "search"))
    assert whole["path"].has_nulls(), "some scenarios have no failure"
    monkeypatch.setattr(scenarios, "_FAILURES_AT_ONCE", 5)
    scenarios.write_scenarios(SimpleNamespace(study=lambda: study), tmp_path / "bounds", tmp_path / "log")
    assert table(tmp_path / "log").equals(whole)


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
