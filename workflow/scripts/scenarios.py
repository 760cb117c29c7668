from pathlib import Path

from step import step

from sparefront.steps.scenarios import write_scenarios

with step(snakemake) as job:
    write_scenarios(job, Path(snakemake.output.bounds), Path(snakemake.output.scenarios))
