from step import step

from sparefront.runner.publishing import publish_tables

with step(snakemake) as job:
    publish_tables(job)
