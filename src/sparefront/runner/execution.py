"""Does one job: gives a rule's steps a log, a store and a receipt. Nothing slow is imported before it is needed."""

import argparse
import ast
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparefront.errors import NO_ROOM, InputError, is_full_disk
from sparefront.runner import folder
from sparefront.runner.news import FAILURE, NEWS, PROGRESS, REFUSAL, REUSED
from sparefront.runner.receipts import Receipt, file_hash, read_receipts
from sparefront.runner.request import Work
from sparefront.shares import listening
from sparefront.steps.outputs import OPTIONAL, PROVENANCE
from sparefront.tables.atomic import write_bytes

if TYPE_CHECKING:
    from sparefront.model.study import Study

_SECONDS_A_SHARE = 0.2  # the progress bar is told no more often

_last_study: dict[str, "Study"] = {}  # by the hash of its provenance


def parsed(arguments: list[str]) -> argparse.Namespace:
    """Those of `job.command`, with the job's `name` and its `results` folder."""
    parser = argparse.ArgumentParser()
    parser.add_argument("steps", nargs="+", help="module.function of sparefront.steps, or clear or tables")
    parser.add_argument("--params", type=ast.literal_eval)
    parser.add_argument("--log", type=Path, help="its place gives the results folder, and its name the job's")
    parser.add_argument("--threads", type=lambda count: max(int(count), 1))
    parser.add_argument("--gpu", type=int, default=0)
    parser.add_argument("--outputs", type=Path, nargs="+")
    job = parser.parse_args(arguments)
    job.name, job.results = job.log.stem, Path(os.path.normpath(job.log.absolute())).parents[2]
    return job


def is_wanted(job: argparse.Namespace) -> bool:
    """A cluster's jobs outlive the run that submitted them, until a run on other inputs deletes their key file."""
    key_files = (job.results / folder.KEYS / f"{kind}-{job.params.get('key')}" for kind in ("study", "job"))
    return "key" not in job.params or any(path.exists() for path in key_files)


def execute(job: argparse.Namespace, show: Callable[[str], None]) -> int:
    """Returns the exit status. `show` gets the lines for the user, and all else that is printed goes to the log."""
    label = "" if job.log.parts[0] == ".." else f"{job.results.name}: "  # `sparefront run` has only one study
    told_at = 0.0

    def tell(news: str) -> None:
        show(f"{NEWS}{label}{news}")
        with suppress(OSError):
            print(ascii(news)[1:-1], flush=True)

    def tell_share(share: float) -> None:
        nonlocal told_at
        if not label and (share == 1 or time.monotonic() - told_at > _SECONDS_A_SHARE):
            told_at = time.monotonic()
            show(f"{PROGRESS}{job.name} {share:.3f}")

    def tell_reused(share: float) -> None:
        if not label:
            show(f"{REUSED}{share:.3f}")

    try:
        with _printing_to(job.log), listening(tell_share):
            if job.steps == ["clear"]:
                _clear(job.results, Work(**job.params), job.outputs[0])
            else:
                _run(job, tell, tell_reused)
                tell_share(1)
    except KeyboardInterrupt:
        return 1
    except Exception as error:
        mark = REFUSAL if job.steps == ["clear"] and isinstance(error, InputError) else FAILURE
        show(f"{mark}{label}{_explained(error, job)}")
        return 1
    return 0


@contextmanager
def _printing_to(log: Path) -> Iterator[None]:
    """Standard output and error, of the libraries too, and the traceback of a failure."""
    streams = sys.stdout, sys.stderr
    before = [os.dup(stream.fileno()) for stream in streams]
    try:
        with log.open("wb") as file:
            for stream in streams:
                os.dup2(file.fileno(), stream.fileno())
        try:
            yield
        except Exception:
            with suppress(OSError):
                traceback.print_exc()
            raise
    finally:
        for stream, own in zip(streams, before, strict=True):
            with suppress(OSError):
                stream.flush()
            os.dup2(own, stream.fileno())
            os.close(own)


def _clear(results: Path, work: Work, key_file: Path) -> None:
    folder.guard(results, work)
    folder.clear(results, work)
    key_file.touch()


def _run(job: argparse.Namespace, tell: Callable[[str], None], tell_reused: Callable[[float], None]) -> None:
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
        from sparefront.steps.job import Job
        from sparefront.tables.saved import saving_in

        use_threads(job.threads)
        device: Device = "gpu" if job.gpu else "cpu"
        with saving_in(results / folder.STORE / f"{job.name}.sqlite", job.params["store_version"]) as store:
            given = Job(results, key, int(run or 0), job.threads, device, store, tell, tell_reused, study_in(results))
            for module, _, function in (step.partition(".") for step in job.steps):
                getattr(import_module(f"sparefront.steps.{module}"), function)(given)
            given.finish()
    written = (name for name in names if (results / name).exists())
    Receipt(job.name, key, {name: file_hash(results / name) for name in written}).write(results)


def study_in(results: Path) -> "Study":
    """A worker's jobs share it, and so all that has been worked out from it."""
    from sparefront.simulation.groups import keep_groups
    from sparefront.tables.store import read_study

    if (inputs := file_hash(results / PROVENANCE)) not in _last_study:
        _last_study.clear()
        _last_study[inputs] = read_study(results)
        keep_groups(_last_study[inputs])
    return _last_study[inputs]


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


def _explained(error: Exception, job: argparse.Namespace) -> str:
    cause = " ".join(str(error).split())
    if isinstance(error, InputError):
        return cause
    if is_full_disk(cause):
        return NO_ROOM
    return f"The step '{job.name}' failed with {type(error).__name__}: {cause}. Its log is {job.log.resolve()}"
