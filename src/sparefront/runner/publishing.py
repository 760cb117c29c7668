"""The first job: out with all that was made from other inputs, in with the checked study."""

from sparefront.runner.layout import CHECKED, CHECKPOINTS, PROVENANCE, STAGED, TABLES
from sparefront.runner.receipts import read_receipts
from sparefront.steps.job import Job
from sparefront.tables.atomic import write_bytes


def publish_tables(job: Job) -> None:
    request, results = job.request, job.results
    runs = {f"paper-{run}" for run in request.run_names}
    for receipt in read_receipts(results):
        step = receipt.job.partition("-")[0]
        unwanted = (
            receipt.job not in runs if step == "paper" else step in {"families", "exhaustive"} - {*request.methods}
        )
        if unwanted or receipt.key != request.key_of(receipt.job):
            receipt.discard(results)
    for checkpoint in (results / CHECKPOINTS).glob("*"):
        if checkpoint.stem not in runs or checkpoint.suffix != f".{request.key_of(checkpoint.stem)}":
            checkpoint.unlink()

    for name in (*TABLES, PROVENANCE):
        write_bytes((results / STAGED / name).read_bytes(), results / name)
    write_bytes(request.key.encode(), results / CHECKED)
