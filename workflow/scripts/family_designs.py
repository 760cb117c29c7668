from pathlib import Path

from step import step

from sparefront.steps.families import plan_batches

with step(snakemake) as job:
    plan_batches(job, Path(snakemake.output.designs), Path(snakemake.output.batches))
