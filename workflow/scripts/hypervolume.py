from pathlib import Path

from step import step

from sparefront.steps.comparing import compare_runs

with step(snakemake):
    histories, output = [Path(path) for path in snakemake.input.histories], snakemake.output
    compare_runs(Path(snakemake.input.run_fronts), histories, Path(output.table), Path(output.convergence))
