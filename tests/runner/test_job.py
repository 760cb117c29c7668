"""The command that starts a job."""

import subprocess
import sys
from types import SimpleNamespace

from sparefront.runner import job


def test_a_python_with_any_name_can_be_started(tmp_path, monkeypatch):
    python = tmp_path / "l'été {2} $HOME"
    python.write_text('#!/bin/sh\necho "$@"')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    command = job.command("a.b").partition(" --")[0].format()  # as Snakemake fills it in
    assert subprocess.check_output(command, shell=True, text=True) == "-P -m sparefront.runner.job a.b\n"


def test_windows_gets_double_quotes(monkeypatch):
    monkeypatch.setattr(job, "sys", SimpleNamespace(platform="win32", executable=r"C:\R&D tools\python.exe"))
    assert job.command("a.b").startswith(r'"C:\R&D tools\python.exe" -P -m ')
