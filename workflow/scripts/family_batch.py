from pathlib import Path

from step import step

from sparefront.steps.families import search_batch

with step(snakemake) as job:
    designs, batches = map(Path, snakemake.input[:2])
    search_batch(job, int(snakemake.wildcards.batch), designs, batches, Path(snakemake.output.done))
