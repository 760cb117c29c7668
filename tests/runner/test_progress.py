"""The bar on a terminal, and the lines in a log."""

import pytest
from helpers.places import STUDIES

from sparefront.runner import estimates
from sparefront.runner.progress import Forecast, forecast_for, showing
from sparefront.runner.request import Request, Work
from sparefront.shares import listening, stretch, tell_share
from sparefront.tables.loading import load_study

LINES = [
    "Job stats:",
    "[sparefront] Merging [the] fronts.",
    "[sparefront] Done: a 0.5",
    "[sparefront] Found saved: 0.667",
    "[sparefront] Reused: 2 of 3.",
]


@pytest.mark.parametrize("slowness", [0.25, 1, 4])
def test_after_a_quarter_the_time_left_is_within_a_factor_of_two_on_a_quicker_or_slower_machine(slowness):
    forecast = Forecast({"long": 60, "short": 40})
    for second in range(1, 100):
        forecast.tell(*(("long", second / 60) if second <= 60 else ("short", (second - 60) / 40)), second * slowness)
        assert forecast.share == pytest.approx(second / 100)
        if second >= 25:
            assert 0.5 < forecast.seconds_left(second * slowness) / ((100 - second) * slowness) < 2


def test_between_reports_it_counts_down_but_never_runs_out():
    forecast = Forecast({"a": 10, "b": 30})
    forecast.tell("a", 1, 10)
    forecast.tell("not planned", 1, 10)
    assert [forecast.seconds_left(now) for now in (10, 14, 100)] == pytest.approx([30, 26, 18])


def test_a_report_of_no_progress_does_not_restart_the_countdown():
    forecast = Forecast({"a": 40})
    forecast.tell("a", 0.25, 10)
    forecast.tell("a", 0.25, 14)
    assert forecast.seconds_left(15) == pytest.approx(25)


def test_what_is_reused_takes_no_time():
    work, seconds = Work({"figures": "", "paper_run": "", "families": ""}, 2, []), {"figures": 1, "paper_run": 2}
    request = Request(work, {}, "cpu", False, 10, seconds | {"families": 100}, ["paper_run-001"])
    forecast = forecast_for(request, compiling={}, is_rerun=True)
    assert forecast.weights == {"figures": 1, "families": 100, "paper_run-002": 2}
    # A rerun is taken to reuse most, until it has been silent about that for too long.
    assert forecast.seconds_left(0) < 15 and forecast.seconds_left(5) == 103 - 5
    forecast.reused = 1
    assert forecast.seconds_left(5) < 10


@pytest.mark.parametrize("guess", [0, 30])
def test_a_wait_for_a_compiler_is_not_taken_for_a_slow_machine(guess):
    forecast = Forecast({"a": 100}, compiling={"a": guess, "not planned": 7})
    assert forecast.seconds_left(0) == 100 + guess
    for second in range(1, 26):
        forecast.tell("a", second / 100, second + 30 * (second > 5))
    assert forecast.seconds_left(55) == pytest.approx(75)


def test_a_cache_with_kernels_needs_no_compiling(tmp_path, monkeypatch):
    monkeypatch.setattr(estimates, "kernel_cache", lambda: tmp_path)
    study = load_study(STUDIES / "starter")
    assert estimates.seconds_compiling(study)["validate_front"] > 0
    (tmp_path / "any.kernel").touch()
    assert not any(estimates.seconds_compiling(study).values())
    assert estimates.seconds_compiling(load_study(STUDIES / "squadron"))["families"] > 0


def test_a_share_of_a_stretch_is_told_as_a_share_of_the_whole():
    told = []
    with listening(told.append), stretch(0.5, 1), stretch(0, 0.5):
        tell_share(0.5)
    tell_share(0.1)
    assert told == [0.625, 0.75, 1]


@pytest.mark.parametrize("terminal", [False, True])
def test_a_log_gets_plain_lines_and_a_terminal_a_bar(monkeypatch, capsys, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    with showing(Forecast({"a": 1}), verbose=False) as show:
        for line in LINES:
            show(line)
    shown = capsys.readouterr().err
    if terminal:
        assert all(text in shown for text in ("Merging [the] fronts.", " left", "Reused: 2 of 3.\n"))
    else:
        assert shown == "Merging [the] fronts.\nReused: 2 of 3.\n"
