"""The process that a rule starts: python -m sparefront.runner.job. It hands its steps to a worker, or does them itself.

The rules start it through `shell`, since Snakemake's `script` cannot start a Python whose path has a space in it.
Nothing slow is imported before it is needed.
"""

import gc
import os
import shlex
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

SNAKEMAKE_PID = "SPAREFRONT_SNAKEMAKE_PID"
WORKERS = "SPAREFRONT_WORKERS"  # a key in hexadecimal, a space, and the address at which `workers` takes jobs
# By default glibc hands the memory of NumPy's temporary arrays back at once, and getting it again takes a third of the
# formulas' time. It reads these when a process starts, and other systems ignore them.
ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": f"{2**25}", "MALLOC_TRIM_THRESHOLD_": f"{2**27}", "MALLOC_TOP_PAD_": f"{2**26}"}

_POLL_SECONDS = 0.2


def command(*steps: str, gpu: bool = False) -> str:
    """A rule's shell command, which calls these functions of sparefront.steps one after the other."""
    python = f'"{sys.executable}"' if sys.platform == "win32" else shlex.quote(sys.executable)
    python = python.replace("{", "{{").replace("}", "}}")
    options = "--params {params.job:q} --log {log:q} --threads {threads} --outputs {output:q}"
    return f"{python} -P -m sparefront.runner.job {' '.join(steps)} {options}" + " --gpu {resources.gpu}" * gpu


def main() -> None:
    arguments, terminal = sys.argv[1:], os.dup(sys.stderr.fileno())  # before the log takes its place

    def show(line: str) -> None:
        with suppress(OSError):
            os.write(terminal, f"{line}\n".encode())

    # Moving files is quicker than waiting for a worker, and a GPU's memory comes free only when its process ends.
    is_for_worker = "." in arguments[0] and arguments[-2:] != ["--gpu", "1"]
    if not is_for_worker or (status := _handed_over(arguments, show)) is None:
        from sparefront.runner.execution import execute, is_wanted, parsed

        job = parsed(arguments)
        os.environ["POLARS_MAX_THREADS"] = str(job.threads)  # Snakemake sets the like for BLAS
        gc.set_threshold(200_000)  # loading the libraries makes many objects and no garbage
        _end_when_unwanted(lambda: is_wanted(job))
        status = execute(job, show)
    os._exit(status)  # unloading the libraries would take as long as a small job's work


def _handed_over(arguments: list[str], show: Callable[[str], None]) -> int | None:
    """The job's exit status, once a worker has done it. None if there are no workers within reach."""
    if WORKERS not in os.environ:
        return None
    from multiprocessing.connection import Client

    key, _, address = os.environ[WORKERS].partition(" ")
    try:
        connection = Client(address, authkey=bytes.fromhex(key))
        connection.send([os.getcwd(), *arguments])  # noqa: PTH109
    except (OSError, EOFError):
        return None
    _end_when_unwanted(lambda: True)
    with suppress(OSError, EOFError, KeyboardInterrupt):
        while isinstance(message := connection.recv(), str):
            show(message)
        return int(message)
    return 1


def _end_when_unwanted(is_wanted: Callable[[], bool]) -> None:
    """So that the next run has the folder to itself, a job ends with the Snakemake that started it."""

    def watch() -> None:
        time.sleep(_POLL_SECONDS)  # by then, many a job has ended
        import psutil

        with suppress(psutil.NoSuchProcess):
            snakemake = psutil.Process(int(os.environ[SNAKEMAKE_PID]))
            while snakemake.is_running() and snakemake.status() != psutil.STATUS_ZOMBIE and is_wanted():
                time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    main()
