from pathlib import Path

from step import step

from sparefront.pipeline.reporting import examine_plans

with step(snakemake) as job:
    examine_plans(job, Path(snakemake.input.candidates))
