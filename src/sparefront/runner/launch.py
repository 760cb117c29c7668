"""Starts Snakemake on one study, and passes on what the user needs of all that it prints."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import redirect_stderr, suppress
from io import StringIO
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

import sparefront
from sparefront.errors import InputError, RunError
from sparefront.model.study import Study
from sparefront.runner.layout import CHECKED, PRIVATE
from sparefront.runner.orphans import PARENT
from sparefront.runner.prepare import opening_lines, prepared, request_for
from sparefront.steps.job import FAILURE, NEWS, NO_ROOM, is_full_disk

# The folder's own lock and receipts do the work of Snakemake's, and need no flags after a kill.
_OPTIONS = ("--nolock", "--ignore-incomplete", "--scheduler", "greedy")
_STEPS_DONE = re.compile(r"(\d+) of (\d+) steps \(.*\) done")
_LINES_KEPT = 30
_SECONDS_TO_STOP = 30


def snakefile() -> Path:
    """Within an installed package, or beside src/ in a checkout."""
    package = Path(sparefront.__file__).parent
    installed = package / "workflow" / "Snakefile"
    return installed if installed.exists() else package.parents[1] / "workflow" / "Snakefile"


def run_workflow(study: Study, results: Path, cores: int | None, options: Sequence[str]) -> Path | None:
    """The path of the front, unless the options have left it unmade or stale."""
    if cores is not None and cores < 1:
        raise InputError(f"cores: {cores} is too few. Give 1 or more.")
    results = results.resolve()
    # Snakemake works in the private folder, so that no path of the user's is ever part of a pattern or a command.
    arguments = ["--snakefile", str(snakefile()), "--directory", str(results / PRIVATE), "--workflow-profile", "none"]
    cluster, their_cores = _understood([*arguments, *options]) if options or _has_profile() else (False, None)
    request = request_for(study, cores or their_cores, cluster)
    if cores or not cluster:
        arguments += ["--cores", str(request.cores)]

    with prepared(study, request, results):
        print(*opening_lines(study, request, results), sep="\n", file=sys.stderr)
        for leftovers in ("log", "scripts", "incomplete"):
            shutil.rmtree(results / PRIVATE / ".snakemake" / leftovers, ignore_errors=True)
        _run_snakemake([*arguments, *_OPTIONS, *options], verbose=bool(options))
        front = results / "front.parquet"
        return front if front.exists() and (results / CHECKED).exists() else None


def _has_profile() -> bool:
    return "SNAKEMAKE_PROFILE" in os.environ


def _understood(arguments: Sequence[str]) -> tuple[bool, int | None]:
    """Whether these arguments and their profiles send jobs to a cluster, and the cores that they give."""
    from snakemake.cli import parse_args

    try:
        with redirect_stderr(StringIO()) as said:
            parsed = parse_args(list(arguments))[1]
    except SystemExit:
        last_line = said.getvalue().strip().rpartition("\n")[2]
        raise InputError(f"Snakemake refuses the options after '--': {last_line}") from None
    cluster = parsed.executor not in (None, "local", "dryrun", "touch")
    return cluster, parsed.cores or (None if cluster else parsed.jobs)


def _run_snakemake(arguments: Sequence[str], verbose: bool) -> None:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "snakemake", *arguments],
        env=os.environ | {PARENT: str(os.getpid()), "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            failures, last_lines = _relay(process.stderr or (), verbose)
        except BaseException:
            # An interrupt, unlike a kill, lets Snakemake cancel the jobs that it has sent to a cluster.
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_SECONDS_TO_STOP if verbose else 1)
            process.kill()
            raise
    if process.returncode == 0:
        return
    if failures:
        raise (InputError if process.returncode == 2 else RunError)(failures[0])
    if is_full_disk(last_lines):
        raise RunError(NO_ROOM)
    told = "" if verbose else f" Its last lines were:\n{last_lines}"
    raise RunError(f"Snakemake stopped with status {process.returncode}. The same command will carry on.{told}")


def _relay(lines: Iterable[str], verbose: bool) -> tuple[list[str], str]:
    """Shows the jobs' news, and with `verbose` all else. Returns the failures reported, and the last other lines."""
    failures: list[str] = []
    others: deque[str] = deque(maxlen=_LINES_KEPT)
    console = Console(stderr=True)
    columns = ("Steps", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=verbose or not console.is_terminal) as progress:
        steps = progress.add_task("", total=None)
        for line in (line.rstrip("\n") for line in lines):
            if line.startswith(NEWS + FAILURE):
                failures.append(line.removeprefix(NEWS + FAILURE))
            elif line.startswith(NEWS):
                console.out(line.removeprefix(NEWS), highlight=False)
            elif verbose:
                console.out(line, highlight=False)
            elif done := _STEPS_DONE.match(line):
                progress.update(steps, completed=int(done[1]), total=int(done[2]))
            elif line.startswith("Nothing to be done"):
                console.out("The results are up to date.", highlight=False)
            others.append(line)
    return failures, "\n".join(others)
