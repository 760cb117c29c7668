"""The process of one job: python -m sparefront.runner.job. It gives a rule's steps a log, a store and a receipt.

The rules start it through `shell`, since Snakemake's `script` cannot start a Python whose path has a space in it.
Nothing slow is imported before it is needed.
"""

import argparse
import ast
import gc
import os
import shlex
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from sparefront.errors import NO_ROOM, InputError, is_full_disk
from sparefront.runner import folder
from sparefront.runner.news import FAILURE, NEWS, PROGRESS, REFUSAL
from sparefront.runner.receipts import Receipt, file_hash, read_receipts
from sparefront.runner.request import Work
from sparefront.steps.outputs import OPTIONAL
from sparefront.tables.atomic import write_bytes

SNAKEMAKE_PID = "SPAREFRONT_SNAKEMAKE_PID"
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
    parser = argparse.ArgumentParser()
    parser.add_argument("steps", nargs="+", help="module.function of sparefront.steps, or clear or tables")
    parser.add_argument("--params", type=ast.literal_eval)
    parser.add_argument("--log", type=Path, help="its place gives the results folder, and its name the job's")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--gpu", type=int, default=0)
    parser.add_argument("--outputs", type=Path, nargs="+")
    job = parser.parse_args()
    job.name, job.results = job.log.stem, Path(os.path.normpath(job.log.absolute())).parents[2]
    label = "" if job.log.parts[0] == ".." else f"{job.results.name}: "  # `sparefront run` has only one study
    os.environ["POLARS_MAX_THREADS"] = str(job.threads)  # Snakemake sets the like for BLAS
    gc.set_threshold(200_000)  # loading the libraries makes many objects and no garbage
    terminal = os.dup(sys.stderr.fileno())  # before the log takes its place

    def tell(news: str, mark: str = NEWS) -> None:
        with suppress(OSError):
            os.write(terminal, f"{mark}{label}{news}\n".encode())
            print(ascii(news)[1:-1], flush=True)

    def tell_share(share: float) -> None:
        if not label:
            with suppress(OSError):
                os.write(terminal, f"{PROGRESS}{job.name} {share:.3f}\n".encode())

    try:
        with job.log.open("wb") as log:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(log.fileno(), stream.fileno())
        _end_when_unwanted(job)
        if job.steps == ["clear"]:
            _clear(job.results, Work(**job.params), job.outputs[0])
        else:
            _run(job, tell, tell_share)
    except KeyboardInterrupt:
        sys.exit(1)
    except Exception as error:
        with suppress(OSError):
            traceback.print_exc()
        tell(_explained(error, job), REFUSAL if job.steps == ["clear"] and isinstance(error, InputError) else FAILURE)
        sys.exit(1)
    sys.stdout.flush()
    os._exit(0)  # unloading the libraries would take as long as a small job's work


def _clear(results: Path, work: Work, key_file: Path) -> None:
    folder.guard(results, work)
    folder.clear(results, work)
    key_file.touch()


def _run(job: argparse.Namespace, tell: Callable[[str], None], tell_share: Callable[[float], None]) -> None:
    results, key = job.results, job.params["key"]
    rule, _, run = job.name.partition("-")
    names = [Path(os.path.relpath(path, results)).as_posix() for path in job.outputs] + OPTIONAL.get(rule, [])
    folder.delete(results, [name for own in read_receipts(results, job.name) for name in own.files])
    Receipt(job.name, key, dict.fromkeys(names)).write(results)
    if rule == "tables":
        _write_tables(results, job.params, names)
    else:
        from sparefront.runner.devices import Device
        from sparefront.simulation.cores import use_threads
        from sparefront.simulation.kernel_cache import kernel_cache
        from sparefront.steps.job import Job
        from sparefront.tables.saved import saving_in

        use_threads(job.threads)
        device: Device = "gpu" if job.gpu else "cpu"
        with saving_in(results / folder.STORE / f"{job.name}.sqlite", job.params["store_version"]) as store:
            given = Job(results, key, int(run or 0), job.threads, device, kernel_cache(), store, tell, tell_share)
            for module, _, function in (step.partition(".") for step in job.steps):
                getattr(import_module(f"sparefront.steps.{module}"), function)(given)
    written = (name for name in names if (results / name).exists())
    Receipt(job.name, key, {name: file_hash(results / name) for name in written}).write(results)
    tell_share(1)


def _write_tables(results: Path, params: dict[str, Any], names: list[str]) -> None:
    if "path" not in params:
        for name in names:
            write_bytes((results / folder.STAGED / name).read_bytes(), results / name)
        return

    from sparefront.runner.checked import load
    from sparefront.runner.keys import provenance, write_inputs

    study = load(params["path"], params["set"], warn=False)
    record = provenance(study)
    if record["inputs_hash"] != params["inputs"]:
        raise InputError(f"{params['path']} has changed since the run started. Run the same command again.")
    write_inputs(study, record, results)


def _end_when_unwanted(job: argparse.Namespace) -> None:
    """So that the next run has the folder to itself, a job ends with the Snakemake that started it.

    A cluster's jobs outlive the run that submitted them. They end when a run on other inputs deletes their key file.
    """
    snakemake = psutil.Process(int(os.environ[SNAKEMAKE_PID]))
    key_files = [job.results / folder.KEYS / f"{kind}-{job.params.get('key')}" for kind in ("study", "job")]

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            while snakemake.is_running() and snakemake.status() != psutil.STATUS_ZOMBIE:
                if "key" in job.params and not any(path.exists() for path in key_files):
                    break
                time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _explained(error: Exception, job: argparse.Namespace) -> str:
    cause = " ".join(str(error).split())
    if isinstance(error, InputError):
        return cause
    if is_full_disk(cause):
        return NO_ROOM
    return f"The step '{job.name}' failed with {type(error).__name__}: {cause}. Its log is {job.log.resolve()}"


if __name__ == "__main__":
    main()
