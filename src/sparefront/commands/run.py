"""`sparefront run` and `sparefront backtest`"""

import gc
import os
from collections.abc import Sequence
from pathlib import Path

from sparefront.runner.snakemake_process import waiting_snakemake


def run(
    path: Path,
    out: Path | None,
    cores: int | None,
    overrides: Sequence[str],
    options: Sequence[str],
    backtest_from: str | None = None,
) -> None:
    gc.set_threshold(200_000)  # loading the libraries makes many objects and no garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin while the others load
    with waiting_snakemake(cores, options) as waiting:
        # Only now, so that Snakemake loads meanwhile.
        from sparefront.runner.checked import before_date, load
        from sparefront.runner.launch import results_folder, run_workflow
        from sparefront.runner.summary import print_summary

        results = results_folder(path, out, "" if backtest_from is None else "-backtest")
        study = load(path, overrides) if backtest_from is None else before_date(path, backtest_from, overrides)
        made = run_workflow(waiting, study, results, cores, options)
    if "front.parquet" in made:
        print_summary(results, stderr=bool(options))  # with options such as --dag, standard output is Snakemake's
    gc.freeze()  # or Python would sort through them all on its way out
