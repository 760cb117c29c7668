"""The workflow's steps, from files to files. Nothing here knows of Snakemake."""
