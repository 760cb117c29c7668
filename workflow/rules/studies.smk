"""Which studies to run, and where their results go: REQUESTS, by the wildcard `study`, and RESULTS.

Reading this checks the studies and writes nothing.
"""

import os
import re
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError

from sparefront.errors import InputError
from sparefront.runner import folder
from sparefront.runner.job import ALLOCATOR, SNAKEMAKE_PID, WORKERS
from sparefront.runner.lock import locked
from sparefront.runner.news import NEWS, REFUSAL
from sparefront.runner.request import Request, Work
from sparefront.runner.workers import Workers
from sparefront.steps.outputs import PRIVATE, PROVENANCE


@contextmanager
def refusals():
    try:
        yield
    except InputError as error:
        print(f"{REFUSAL}{error}", file=sys.stderr)
        sys.exit(2)


def cores():
    """None on a cluster, for which no number is given."""
    try:
        return workflow.cores
    except WorkflowError:
        return None


def results_folder(study):
    """From a rule's output, since a module's prefix moves the results."""
    output = next(str(path) for path in rules.tables.output if path.endswith(PROVENANCE))
    return Path(output.format(study=study)).parent.resolve()


os.environ.update({**ALLOCATOR, **os.environ, SNAKEMAKE_PID: str(os.getpid())})
if workflow.remote_exec:  # a cluster's job stays on the node that it was given
    os.environ.pop(WORKERS, None)
HELD = ExitStack()  # until this process ends

# `sparefront run` checks its one study itself, and starts Snakemake in a folder within the results.
LAUNCHED = Path.cwd().name == PRIVATE

if LAUNCHED:

    configfile: "request.json"

    RESULTS = ".."
    given = {name: config[name] for name in Request.__dataclass_fields__}
    REQUESTS = {None: Request(**given | {"work": Work(**config["work"])})}
else:
    from sparefront.runner.studies import listed_studies, refuse_study_in_results, requested

    if "studies" not in config:

        configfile: "config/config.yaml"

    RESULTS = f"{config.get('results', 'results')}/{{study}}"
    REQUESTS, OPENING_LINES = {}, {}
    with refusals():
        for name, entry in listed_studies(config.get("studies")).items():
            refuse_study_in_results(entry.path, Path(RESULTS.format(study=name)))
            REQUESTS[name], OPENING_LINES[name] = requested(entry, bool(config.get("cluster") or not cores()))

    wildcard_constraints:
        study="|".join(map(re.escape, REQUESTS)),


def claim_folders():
    """Snakemake deletes a job's outputs before it starts the job, so this is the last chance to spare a user's file."""
    with refusals():
        for study, request in REQUESTS.items():
            if not LAUNCHED:
                HELD.enter_context(locked(results_folder(study)))
                folder.guard(results_folder(study), request.work)
                print(*(f"{NEWS}{study}: {line}" for line in OPENING_LINES[study]), sep="\n", file=sys.stderr)
            folder.refuse_open_files(results_folder(study), request.work.outputs(optional=True))


def start_workers():
    """`sparefront run` has started its own."""
    if not LAUNCHED and cores():
        os.environ.update(HELD.enter_context(Workers(cores())).variables)


def summarise():
    for study in REQUESTS:
        if not LAUNCHED and (results_folder(study) / "report.html").exists():
            from sparefront.runner.summary import print_summary

            print_summary(results_folder(study), stderr=True)
