from pathlib import Path

from step import step

from sparefront.steps.searches import search_paper_run

with step(snakemake) as job:
    output = snakemake.output
    search_paper_run(
        job, int(snakemake.wildcards.run), Path(snakemake.input[0]), Path(output.last_generation), Path(output.history)
    )
