from pathlib import Path

from step import step

from sparefront.steps.reporting import assess_plans

with step(snakemake) as job:
    assess_plans(job, Path(snakemake.input.candidates), Path(snakemake.input.validated))
