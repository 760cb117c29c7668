from pathlib import Path

from step import step

from sparefront.steps.reporting import write_documents

with step(snakemake) as job:
    write_documents(job, Path(snakemake.input.candidates), Path(snakemake.output.page), Path(snakemake.output.workbook))
