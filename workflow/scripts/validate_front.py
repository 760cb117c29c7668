from pathlib import Path

from step import step

from sparefront.steps.merging import validate_front

with step(snakemake) as job:
    given, output = snakemake.input, snakemake.output
    paths = given.candidates, given.merged_fronts, output.front, output.plans, output.validated
    validate_front(job, *map(Path, paths))
