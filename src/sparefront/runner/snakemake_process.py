"""Snakemake in a process of its own, and what the user needs of all that it prints.

The process starts before it has its arguments, so that it loads while the study is being read. They come down a pipe,
and the end of that pipe tells it that its parent has been killed.
"""

import gc
import json
import os
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from sparefront.errors import NO_ROOM, InputError, RunError, is_full_disk
from sparefront.runner.news import FAILURE, REFUSAL

_LINES_KEPT = 30
_SECONDS_TO_CANCEL = 30


@contextmanager
def waiting_snakemake() -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def run_snakemake(
    process: "subprocess.Popen[str]", arguments: Sequence[str], verbose: bool, weights: Mapping[str, float]
) -> None:
    """`weights` are each job's share of the progress bar."""
    try:
        with suppress(OSError):  # if it has died, its last lines will say why
            print(json.dumps(arguments), file=process.stdin, flush=True)
        lines = _relay(process.stderr or (), verbose, weights)
    except BaseException:
        # An interrupt, unlike a kill, lets Snakemake cancel its jobs on a cluster. Windows has neither.
        if verbose and sys.platform != "win32":
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_CANCEL)
        raise
    if process.wait() == 0:
        return
    for line in lines:
        if line.startswith((REFUSAL, FAILURE)):
            raise (InputError if line.startswith(REFUSAL) else RunError)(line.partition(": ")[2])
    if is_full_disk(last_lines := "\n".join(lines)):
        raise RunError(NO_ROOM)
    told = "" if verbose else f" Its last lines were:\n{last_lines}"
    raise RunError(f"Snakemake stopped with status {process.returncode}. The same command will carry on.{told}")


def _relay(lines: Iterable[str], verbose: bool, weights: Mapping[str, float]) -> list[str]:
    """Shows the progress. Returns the failures that were reported, and then the last lines."""
    from sparefront.runner.progress import showing

    failures: list[str] = []
    last: deque[str] = deque(maxlen=_LINES_KEPT)
    with showing(weights, verbose) as show:
        for line in (line.rstrip("\n") for line in lines):
            if line.startswith((FAILURE, REFUSAL)):
                failures.append(line)
            else:
                show(line)
                last.append(line)
    return [*failures, *last]


def _main() -> None:
    # The jobs must not inherit the pipe: on Windows, a read that waits on it would block them.
    pipe = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(200_000)
    from snakemake.cli import main

    def end_with_parent() -> None:
        os.read(pipe.fileno(), 1)
        os._exit(1)

    if arguments := pipe.readline():
        threading.Thread(target=end_with_parent, daemon=True).start()
        main(json.loads(arguments))


if __name__ == "__main__":
    _main()
