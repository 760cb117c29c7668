"""Processes that do one job after another, so that a run loads its libraries and kernels once and not for each job.

Snakemake still decides what runs, and when. The process that it starts for a job hands it over, through a local socket
or pipe that takes a secret key, and ends with the job's status. A job whose process has gone is stopped.
"""

import json
import os
import secrets
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Listener
from pathlib import Path
from typing import Any

from sparefront.runner.job import ALLOCATOR, WORKERS
from sparefront.runner.news import FAILURE

SEARCHING, REPORTING = "searching", "reporting"  # what a worker loads while it has no job
_FOR_REPORTING = ("scenarios.write_scenarios", "reporting.draw_figures")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MOST_POLARS_THREADS = 4


class _Worker:
    """The process of `runner.worker`. It takes a job as a line of JSON: a folder, and the arguments."""

    def __init__(self, role: str, cores: int, study: Path | None) -> None:
        threads = _ONE_THREAD | {"POLARS_MAX_THREADS": str(min(cores, _MOST_POLARS_THREADS))}
        self.role = role
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sparefront.runner.worker", role, *([str(study)] if study else [])],
            env=ALLOCATOR | os.environ | threads,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )

    def do(self, job: list[str], client: Any) -> tuple[int, bool]:
        """Passes the job's lines on. Returns its exit status, and whether this worker takes another."""
        with suppress(OSError, ValueError):
            print(json.dumps(job), file=self.process.stdin, flush=True)
            for message in map(json.loads, self.process.stdout or ()):
                if not isinstance(message, str):
                    return message[0], message[1]
                client.send(message)
        with suppress(OSError):
            client.send(f"{FAILURE}The process of the step '{job[1]}' was stopped, perhaps for lack of memory.")
        return 1, False

    def end(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:  # which closes its pipes, and waits
            pass


class Workers:
    """Use it in a `with`. `variables` belong in Snakemake's environment. Without them, each job has its own process."""

    def __init__(self, cores: int) -> None:
        self.cores, self.variables = cores, dict[str, str]()
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._study: Path | None = None
        self._lock, self._is_open = threading.Lock(), False

    def __enter__(self) -> "Workers":
        key = secrets.token_bytes(32)
        with suppress(OSError):  # such as no place for a socket
            self._listener = Listener(backlog=64, authkey=key)
            self.variables, self._is_open = {WORKERS: f"{key.hex()} {self._listener.address!s}"}, True
            threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            was_open, self._is_open = self._is_open, False
        for worker in self._all:
            worker.process.kill()
        for worker in self._all:
            worker.process.wait()
        for worker in self._idle:
            worker.end()
        if was_open:
            self._wake_listener()

    def expect(self, study: Path) -> None:
        """Starts a worker on loading, and on reading the study in this folder, ahead of the first job."""
        self._study = study
        self._warm_up(SEARCHING)

    def _warm_up(self, role: str) -> None:
        """Unless there is such a worker, or no core for it."""
        with self._lock:
            if self._is_open and len(self._all) < self.cores and all(own.role != role for own in self._all):
                self._idle.append(self._started(role))

    def _started(self, role: str) -> _Worker:
        self._all.append(_Worker(role, self.cores, self._study))
        return self._all[-1]

    def _accept(self) -> None:
        with self._listener:
            while self._is_open:
                with suppress(OSError, EOFError, AuthenticationError):
                    threading.Thread(target=self._serve, args=(self._listener.accept(),), daemon=True).start()

    def _wake_listener(self) -> None:
        """Closing it would not end its wait."""
        with suppress(OSError, EOFError):
            Client(self._listener.address).close()

    def _serve(self, client: Any) -> None:
        with suppress(OSError, EOFError), client:
            job = client.recv()
            role = REPORTING if job[1] in _FOR_REPORTING else SEARCHING
            with self._lock:
                if not self._is_open:
                    return
                self._idle.sort(key=lambda own: own.role == role)
                worker = self._idle.pop() if self._idle else self._started(role)
            self._warm_up(REPORTING)  # no sooner, since until now it would slow Snakemake down
            done = threading.Event()
            watch = threading.Thread(target=_stop_if_unwanted, args=(worker, client, done), daemon=True)
            watch.start()
            status, goes_on = worker.do(job, client)
            done.set()
            if goes_on:
                with self._lock:
                    self._idle.append(worker)
            else:
                worker.end()
            with suppress(OSError):
                client.send(status)
            watch.join()


def _stop_if_unwanted(worker: _Worker, client: Any, done: threading.Event) -> None:
    """A job's own process sends nothing more, so this waits until that has ended."""
    with suppress(OSError, EOFError):
        client.recv()
    if not done.is_set():
        worker.process.kill()
