from pathlib import Path

from step import step

from sparefront.steps.searches import search_exhaustively

with step(snakemake) as job:
    search_exhaustively(job, Path(snakemake.input[0]), Path(snakemake.output.found))
