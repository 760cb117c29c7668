from pathlib import Path

from step import step

from sparefront.steps.reporting import draw_figures

with step(snakemake) as job:
    draw_figures(job, Path(snakemake.input.candidates))
