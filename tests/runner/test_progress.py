"""The bar on a terminal, and the lines in a log."""

import pytest

from sparefront.runner.progress import share_done, showing, time_left, weights
from sparefront.runner.request import Request, Work

LINES = ["Job stats:", "[sparefront] Merging [the] fronts.", "[sparefront] Done: a 0.5", "[sparefront] Reused: 2 of 3."]


def test_the_time_left_follows_the_pace_so_far():
    share = share_done({"long": 6, "short": 2, "waiting": 12}, {"long": 0.5, "short": 1, "not planned": 1})
    assert share == 0.25 and time_left(30, share) == "0:01:30 left" and time_left(30, 0) == ""


def test_what_is_reused_takes_no_time():
    work = Work({"tables": "", "paper_run": "", "new_rule": ""}, 2, [])
    assert weights(Request(work, {}, "cpu", False, 10, ["paper_run-001"])).keys() == {
        "tables",
        "paper_run-002",
        "new_rule",
    }


@pytest.mark.parametrize("terminal", [False, True])
def test_a_log_gets_plain_lines_and_a_terminal_a_bar(monkeypatch, capsys, terminal):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    with showing({"a": 1}, verbose=False) as show:
        for line in LINES:
            show(line)
    shown = capsys.readouterr().err
    if terminal:
        assert all(text in shown for text in ("Merging [the] fronts.", " left", "Reused: 2 of 3.\n"))
    else:
        assert shown == "Merging [the] fronts.\nReused: 2 of 3.\n"
