"""What the rules are made of. src/sparefront/steps/outputs.py names the files that each one writes.

Hashes decide what is redone, and dates do not, so every input is `ancient`. A job runs when an output is missing, or
when its key has changed. The key is in its params, and in the name of an empty file among its inputs, since
Snakemake's record of params does not always travel with a results folder.
"""

from sparefront.runner.folder import KEYS, LOGS
from sparefront.runner.job import command as steps

ENVIRONMENT = "../../environment.yml"


def request(wildcards):
    return REQUESTS[wildcards.get("study")]


def within(study, names):
    return [f"{RESULTS.format(study=study)}/{name}" for name in names]


def outputs(rule):
    return [f"{RESULTS}/{name}" for name in next(iter(REQUESTS.values())).work.patterns(rule)]


def outputs_of(*rules):
    """Of those rules that the study needs."""
    return lambda wildcards: ancient(within(wildcards.get("study"), request(wildcards).work.outputs(*rules)))


def key_name(work, rule):
    return f"{KEYS}/{'study' if rule == 'tables' else 'job'}-{work.keys[rule]}"


def key_file(rule):
    return lambda wildcards: ancient(within(wildcards.get("study"), [key_name(request(wildcards).work, rule)]))


def params_of(rule):
    return lambda wildcards: request(wildcards).params[rule]


def every_result():
    works = {study: asked.work for study, asked in REQUESTS.items()}
    names = {study: [*work.outputs(), *{key_name(work, rule) for rule in work.keys}] for study, work in works.items()}
    return [path for study in works for path in within(study, sorted(names[study]))]


def captioned(path):
    """For Snakemake's own --report."""
    caption = {"report.html": "page", "results.xlsx": "workbook"}.get(Path(path).name, Path(path).stem)
    if path.endswith(".svg"):
        return path
    study = {} if LAUNCHED else {"category": "{study}"}
    return report(path, caption=f"../report/{caption}.rst", labels={"result": caption}, **study)


def share_of_cores(jobs):
    """The threads of one of so many jobs side by side. On a GPU they take turns, and on a cluster each has one."""

    def threads(wildcards):
        asked = request(wildcards)
        side_by_side = jobs(asked) if callable(jobs) else jobs
        return 1 if asked.cluster else max(1, cores() // (1 if asked.device == "gpu" else max(1, side_by_side)))

    return threads


def runs_left(asked):
    return asked.work.runs - sum(job.startswith("paper_run") for job in asked.reused)


def gpus(wildcards):
    return int(request(wildcards).device == "gpu")


def memory(wildcards, attempt):
    """In MB. Most of it holds a few hundred plans, each with a policy for every part at every site."""
    return attempt * (2000 + request(wildcards).size // 20)


def minutes(for_small_study):
    """Grows by as much again for every 30,000 parts x sites."""
    return lambda wildcards, attempt: attempt * for_small_study * (1 + request(wildcards).size // 30_000)
