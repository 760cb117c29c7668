from pathlib import Path

from step import step

from sparefront.steps.reporting import find_drivers

with step(snakemake) as job:
    find_drivers(job, Path(snakemake.input.candidates), Path(snakemake.input.validated))
