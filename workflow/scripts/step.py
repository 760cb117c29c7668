"""Turns Snakemake's description of a job into the package's. Each script imports this before anything else."""

import gc
import os
from pathlib import Path

from sparefront.steps.job import running

# Snakemake limits BLAS to the job's threads. Polars has a variable of its own, which it reads on import.
os.environ["POLARS_MAX_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")

# Loading the libraries makes many objects and no garbage. Looking for some would add a third to a job's start-up.
gc.disable()


def step(snakemake):
    """`with step(snakemake) as job` gives job.results, job.study(), job.use_device() and job.say()."""
    gc.freeze()
    gc.enable()
    return running(Path(snakemake.log[0]), [Path(path) for path in snakemake.output], snakemake.threads)
