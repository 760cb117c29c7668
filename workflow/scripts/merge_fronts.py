from pathlib import Path

from step import step

from sparefront.steps.merging import merge_fronts

with step(snakemake) as job:
    found = {method: [Path(path) for path in snakemake.input[method]] for method in job.request.methods}
    output = snakemake.output
    merge_fronts(job, found, Path(output.run_fronts), Path(output.merged_fronts), Path(output.candidates))
