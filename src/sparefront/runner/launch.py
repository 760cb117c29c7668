"""Runs the workflow on one study: checks its results folder, holds it, and hands Snakemake the request."""

import json
import shutil
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr
from dataclasses import asdict, replace
from io import StringIO
from pathlib import Path

from sparefront.errors import NO_ROOM, InputError, RunError, is_full_disk
from sparefront.model.study import Study
from sparefront.runner.devices import device_line, simulator_line
from sparefront.runner.estimates import seconds_compiling
from sparefront.runner.folder import STAGED, STORE, repair
from sparefront.runner.keys import request_for, write_inputs
from sparefront.runner.lock import locked
from sparefront.runner.progress import forecast_for
from sparefront.runner.receipts import read_receipts
from sparefront.runner.request import Request
from sparefront.runner.snakemake_process import Waiting, is_configured, run_snakemake
from sparefront.runner.studies import refuse_study_in_results, study_name
from sparefront.simulation.cores import available_cores
from sparefront.steps.outputs import PRIVATE
from sparefront.tables.atomic import write_bytes
from sparefront.tables.loading import window_line

# The folder's lock and receipts do the work of Snakemake's own, and need no flags after a kill.
_OPTIONS = ("--nolock", "--ignore-incomplete", "--scheduler", "greedy", "--rerun-triggers", "params")


def snakefile() -> Path:
    """Within an installed package, or beside src/ in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "workflow" / "Snakefile"
    return installed if installed.exists() else package.parents[1] / "workflow" / "Snakefile"


def results_folder(study: Study | str | Path, out: str | Path | None, ending: str = "") -> Path:
    """By default results/<the study's name>, as for the studies that a configuration lists."""
    if isinstance(study, Study):
        if out is None:
            raise InputError("A study that is already loaded has no name: give the results folder.")
        return Path(out)
    results = Path("results", study_name(Path(study)) + ending) if out is None else Path(out)
    refuse_study_in_results(Path(study), results)
    return results


def run_workflow(waiting: Waiting, study: Study, results: Path, cores: int | None, options: Sequence[str]) -> set[str]:
    """Returns the files that are now up to date. Options such as --dry-run may leave some stale or unmade."""
    if cores is not None and cores < 1:
        raise InputError(f"cores: {cores} is too few. Give 1 or more.")
    results = results.resolve()
    # Snakemake works in the private folder, so that no path of the user's is ever part of a pattern or a command.
    arguments = ["--snakefile", str(snakefile()), "--directory", str(results / PRIVATE), "--workflow-profile", "none"]
    cluster, their_cores = False, None
    if is_configured(options):
        cluster, their_cores = understood([*arguments, *options])
    request, record = request_for(study, cluster)
    if cores or not cluster:
        arguments += ["--cores", str(cores or their_cores or available_cores())]
    if request.device == "gpu" and not cluster:
        arguments += ["--resources", "gpu=1"]  # so that jobs take turns on it

    with ExitStack() as held:
        try:
            held.enter_context(locked(results))
            request = replace(request, reused=repair(results, request.work))
            write_inputs(study, record, results / STAGED)
            write_bytes(json.dumps(asdict(request)).encode(), results / PRIVATE / "request.json")
        except OSError as error:
            if is_full_disk(str(error)):
                raise RunError(NO_ROOM) from None
            raise InputError(f"{results} cannot be the results folder: {error}.") from None
        opening = window_line(study), device_line(study, request.device), simulator_line(study)
        print(*opening, *_reused_line(request), sep="\n", file=sys.stderr)
        for leftovers in ("log", "incomplete"):
            shutil.rmtree(results / PRIVATE / ".snakemake" / leftovers, ignore_errors=True)
        if not cluster and len(request.reused) < len(request.work.jobs()):
            waiting.workers.expect(results / STAGED)
        forecast = forecast_for(request, seconds_compiling(study), (results / STORE / "families.sqlite").exists())
        run_snakemake(waiting.snakemake, [*arguments, *_OPTIONS, *options], bool(options), forecast)
        keys = request.work.jobs()
        fresh = (receipt for receipt in read_receipts(results) if receipt.key == keys.get(receipt.job))
        return {name for receipt in fresh for name in receipt.files if (results / name).exists()}


def understood(arguments: Sequence[str]) -> tuple[bool, int | None]:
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


def _reused_line(request: Request) -> list[str]:
    reused = [f"the {method} search" for method in ("exhaustive", "families") if method in request.reused]
    if runs := sum(job.startswith("paper_run") for job in request.reused):
        reused.append(f"{runs} of {request.work.runs} paper runs")
    return [f"Reused: {', '.join(reused)}."] if reused else []
