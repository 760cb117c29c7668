"""Stopping Snakemake, and what is made of its last words."""

import io
import signal
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from sparefront import InputError, RunError
from sparefront.runner import snakemake_process
from sparefront.runner.progress import Forecast
from sparefront.runner.snakemake_process import run_snakemake


@pytest.mark.parametrize(("platform", "signals"), [("linux", [signal.SIGINT]), ("win32", [])])
def test_an_interrupt_is_passed_on_only_where_the_system_can(monkeypatch, platform, signals):
    monkeypatch.setattr(snakemake_process, "sys", SimpleNamespace(platform=platform))
    process = Mock(stdin=io.StringIO(), stderr=iter(Mock(side_effect=KeyboardInterrupt), None))
    with pytest.raises(KeyboardInterrupt):
        run_snakemake(process, [], verbose=True, forecast=Forecast({}))
    assert [call.args[0] for call in process.send_signal.call_args_list] == signals


@pytest.mark.parametrize(
    ("line", "error", "message"),
    [
        ("[sparefront] Refused: out: close it.", InputError, "^out: close it.$"),
        ("[sparefront] Error: The step failed.", RunError, "^The step failed.$"),
        ("OSError: [WinError 112] There is not enough space on the disk", RunError, "no room on the disk"),
        ("WorkflowError: unheard of", RunError, "last lines were:\nWorkflowError: unheard of"),
    ],
)
def test_a_failure_is_told_in_its_own_words(line, error, message):
    process = Mock(stdin=io.StringIO(), stderr=[f"{line}\n", "Exiting.\n"], returncode=1, wait=lambda: 1)
    with pytest.raises(error, match=message):
        run_snakemake(process, [], verbose=False, forecast=Forecast({}))
