"""The folder's lock keeps a second run out and never outlives a kill, with or without the system's locks."""

import errno
import fcntl
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from sparefront import InputError
from sparefront.runner import lock
from sparefront.tables import atomic

HOLD = """
import fcntl, pathlib, sys
from sparefront.runner.lock import locked

def unsupported(*_):
    raise OSError(int(sys.argv[2]), "no locks here")

if int(sys.argv[2]):
    fcntl.flock = unsupported
with locked(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    input()
"""


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


def take(folder):
    with lock.locked(folder):
        pass


@pytest.mark.parametrize("code", [0, errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_live_holder_keeps_others_out_and_a_killed_one_does_not(tmp_path, monkeypatch, code):
    if code:
        monkeypatch.setattr(fcntl, "flock", failing(code))
    command = [sys.executable, "-c", HOLD, tmp_path, str(code)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        with pytest.raises(InputError, match="in use by another run"):
            take(tmp_path)
        holder.kill()
    take(tmp_path)
    take(tmp_path)


@pytest.mark.parametrize("content", [json.dumps(["another machine", 1, 0]), ""])
def test_a_holder_that_cannot_be_seen_is_gone_once_it_has_been_silent(tmp_path, monkeypatch, content):
    monkeypatch.setattr(fcntl, "flock", failing(errno.ENOSYS))
    marker = tmp_path / ".sparefront" / "holder"
    marker.parent.mkdir()
    marker.write_text(content)
    with pytest.raises(InputError, match="in use by another run"):
        take(tmp_path)
    os.utime(marker, (marker.stat().st_mtime - 61,) * 2)
    take(tmp_path)


def test_windows_locks_a_byte_without_waiting(tmp_path, monkeypatch):
    calls = []
    msvcrt = SimpleNamespace(LK_NBLCK=2, locking=lambda descriptor, *how: calls.append(how))
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="win32"))
    take(tmp_path)
    assert calls == [(2, 1)]
    msvcrt.locking = failing(errno.EACCES)
    with pytest.raises(InputError, match="in use by another run"):
        take(tmp_path)
