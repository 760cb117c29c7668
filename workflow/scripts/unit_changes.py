from pathlib import Path

from step import step

from sparefront.steps.reporting import try_unit_changes

with step(snakemake) as job:
    try_unit_changes(job, Path(snakemake.input.candidates), Path(snakemake.input.validated))
