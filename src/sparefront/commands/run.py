"""`sparefront run`"""

from collections.abc import Sequence
from pathlib import Path

from sparefront import api
from sparefront.runner.summary import print_summary


def run(study: Path, out: Path, cores: int | None, overrides: Sequence[str], options: Sequence[str]) -> None:
    front = api.run(study, out, cores=cores, overrides=overrides, snakemake_options=options)
    if not front.is_empty():
        # With options such as --dag, standard output is Snakemake's.
        print_summary(out, stderr=bool(options))
