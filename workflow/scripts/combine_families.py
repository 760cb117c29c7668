from pathlib import Path

from step import step

from sparefront.steps.families import combine

with step(snakemake) as job:
    combine(job, Path(snakemake.input[0]), Path(snakemake.output.found))
