"""What all rules share.

A rule takes STUDY as an input, which changes whenever a table, a setting or the package does, so it needs no params.
It names every file that it writes, and never a folder, since that may hold the user's files too. Those for the user
are also passed to claim_results; the others go in WORK. Its log's name is the job's, and must be its own.
"""

import re
import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

from sparefront.errors import InputError, RunError
from sparefront.steps.batches import read_batches
from sparefront.steps.job import FAILURE, NEWS
from sparefront.runner.layout import CHECKED, LOGS, PRIVATE, PROVENANCE, STAGED, TABLES, WORK
from sparefront.runner.orphans import adopt_children, follow_parent
from sparefront.runner.receipts import refuse_foreign_files
from sparefront.runner.request import Request


@contextmanager
def refusals():
    try:
        yield
    except (InputError, RunError) as error:
        print(f"{NEWS}{FAILURE}{error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


# `sparefront run` prepares its one study itself, and starts Snakemake in a folder within the results.
PREPARED = Path.cwd().name == PRIVATE

if PREPARED:
    RESULTS = ".."
    FOLDERS = {None: Path(RESULTS)}
    if workflow.is_main_process:
        follow_parent()
else:
    from sparefront.runner.studies import listed_studies, prepare_studies

    if "studies" not in config:

        configfile: "config/config.yaml"

    RESULTS = f"{config.get('results', 'results')}/{{study}}"
    with refusals():
        entries = listed_studies(config.get("studies"))
        # A module's prefix moves the results.
        moved = workflow.modifier.path_modifier.modify(RESULTS)
        FOLDERS = {name: Path(moved.format(study=name)) for name in entries}
        if workflow.is_main_process:
            limits = workflow.resource_settings  # of the executors, only a cluster's limits the number of jobs
            prepare_studies(entries, FOLDERS, limits.cores, cluster=limits.nodes is not None)

    wildcard_constraints:
        study="|".join(map(re.escape, FOLDERS)),


REQUESTS = {name: Request.read(folder) for name, folder in FOLDERS.items()}
REUSABLE = {name: REQUESTS[name].reusable_jobs(folder) for name, folder in FOLDERS.items()}
STUDY = [f"{RESULTS}/{name}" for name in (CHECKED, *TABLES)]
ENVIRONMENT = str(Path(str(workflow.current_basedir)).parents[1] / "environment.yml")

adopt_children()
if any(asked.device == "gpu" and not asked.cluster for asked in REQUESTS.values()):
    if "gpu" not in workflow.global_resources:
        workflow.register_resource("gpu", 1)  # so that jobs take turns on it
if not sys.executable.startswith("'"):
    sys.executable = shlex.quote(sys.executable)  # Snakemake puts it in shell commands as it is


def request(wildcards):
    return REQUESTS[wildcards.get("study")]


def paths(names, study):
    return expand([f"{RESULTS}/{name}" for name in names], study=study or "")


def unless_reusable(job, *names):
    """The inputs of a job with a key of its own. While that key holds, newer inputs do not start the job again."""

    def inputs(wildcards):
        study = wildcards.get("study")
        return ancient(paths(names, study)) if job.format(**wildcards) in REUSABLE[study] else paths(names, study)

    return inputs


def all_cores(wildcards):
    return request(wildcards).cores


def cores_a_run(wildcards):
    asked = request(wildcards)
    runs = asked.runs_left(REUSABLE[wildcards.get("study")])
    return max(1, asked.cores // max(1, runs)) if asked.shares_cores else asked.cores


def gpus(wildcards):
    return int(request(wildcards).device == "gpu")


def memory(wildcards, attempt):
    """In MB. Most of it holds a few hundred plans, each with a policy for every part at every site."""
    return attempt * (2000 + request(wildcards).size // 20)


def minutes(for_small_study):
    """Grows by as much again for every 30,000 parts x sites."""
    return lambda wildcards, attempt: attempt * for_small_study * (1 + request(wildcards).size // 30_000)


def paper_runs(name):
    def inputs(wildcards):
        return paths([f"runs/paper/{run}/{name}" for run in request(wildcards).run_names], wildcards.get("study"))

    return inputs


def found_by(method):
    def inputs(wildcards):
        wanted = method in request(wildcards).methods
        return paths([f"runs/{method}/found.parquet"] if wanted else [], wildcards.get("study"))

    return inputs


def batches(wildcards):
    study = {"study": wildcards.study} if "study" in wildcards.keys() else {}
    return read_batches(Path(checkpoints.family_designs.get(**study).output.batches))


def searched_batches(wildcards):
    numbers = range(1, len(batches(wildcards)) + 1)
    return paths([f"{WORK}/batch-{number}.txt" for number in numbers], wildcards.get("study"))


def cores_a_batch(wildcards):
    asked = request(wildcards)
    if not asked.shares_cores:
        return asked.cores
    planned = read_batches(FOLDERS[wildcards.get("study")] / WORK / "batches.json")
    return planned[int(wildcards.batch) - 1].threads(asked.cores)


def claim_results(report_files):
    """Every result of every study, given the report's by their paths within a results folder.

    Snakemake deletes a job's outputs before it starts the job, so this is the last chance to spare a user's file.
    """
    targets = []
    for study, asked in REQUESTS.items():
        tables = ["bounds", "scenarios", "run_fronts", "merged_fronts", "front", "plans", "hypervolume", "convergence"]
        tables += [f"runs/paper/{run}/{name}" for run in asked.run_names for name in ("last_generation", "history")]
        tables += [f"runs/{method}/found" for method in asked.methods if method != "paper"]
        names = [*TABLES, PROVENANCE, *(f"{name}.parquet" for name in tables), *report_files]
        if workflow.is_main_process:
            with refusals():
                refuse_foreign_files(FOLDERS[study].resolve(), names)
        targets += paths([CHECKED, *names], study)
    return targets


def summarise():
    from rich.console import Console

    from sparefront.runner.summary import print_summary

    for folder in FOLDERS.values():
        if not PREPARED and (folder / "report.html").exists():
            print_summary(folder, Console(stderr=True))
