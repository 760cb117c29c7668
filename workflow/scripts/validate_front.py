from pathlib import Path

from step import step

from sparefront.pipeline.merging import validate_front

with step(snakemake) as job:
    given, output = snakemake.input, snakemake.output
    validate_front(job, Path(given.candidates), Path(given.merged_fronts), Path(output.front), Path(output.plans))
