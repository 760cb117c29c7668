"""Runs an earlier commit and this checkout in turn, on 2 cores and with the report, and prints the ratios of wall time.

starter, one-list       from cold; then in a new folder and with another seed, with the kernels compiled
fleet-600, fleet-2000   from cold; then the rerun after one part's price has changed
paper-large             with methods=[paper], from cold

After each cold run, this checkout also evaluates some of the earlier commit's plans, which must keep their figures.
"""

import argparse
import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from fleets import STUDIES, Fleet, variant, with_one_part_dearer
from timing import hardware, parse_with_rows, timed_run

import sparefront

PROJECT = Path(__file__).parents[1]
FIRST_RELEASE = "c3779fe"
SMALL, FLEETS = ["starter", "one-list"], ["fleet-600", "fleet-2000"]


def checked_out(commit, folder):
    archive = subprocess.run(["git", "-C", PROJECT, "archive", commit], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def largest_difference(study, results):
    """Between the figures that a results folder holds for five of its plans, and those that this checkout gives."""
    front = pl.read_parquet(results / "front.parquet")
    front = front[np.unique(np.linspace(0, len(front) - 1, 5).astype(int))]
    plans = pl.scan_parquet(results / "plans.parquet").filter(pl.col("plan").is_in(front["plan"].implode())).collect()
    figures = front.select("plan").join(
        sparefront.evaluate(study, plans, validation=True), "plan", maintain_order="left"
    )
    old, new = (own.select("cost", "downtime", "investment").to_numpy() for own in (front, figures))
    return (np.abs(new - old) / np.abs(old).clip(1e-9)).max()


def measure(row, checkouts, folder):
    def compare(label, study, results, *overrides):
        theirs, ours = (
            timed_run(study, folder / name / results, overrides, folder / name / "cache", source=checkout / "src")
            for name, checkout in checkouts.items()
        )
        print(f"{row}, {label}: {ours.seconds / theirs.seconds:.2f}\n  then: {theirs}\n  now:  {ours}", flush=True)
        return ours.seconds

    fleet = variant("larger", 600) if row == "fleet-600" else Fleet.read(STUDIES / row)
    study = fleet.write(folder / "study")
    first = compare("cold", study, "results", *["methods=[paper]"] * (row == "paper-large"))
    print(f"  the figures differ by at most {largest_difference(study, folder / 'then' / 'results'):.1g}", flush=True)
    if row in SMALL:
        compare("compiled", study, "again", "seed=1")
    elif row in FLEETS:
        rerun = compare("rerun", with_one_part_dearer(fleet).write(study), "results")
        print(f"  that is {rerun / first:.2f} of its first run", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", default=FIRST_RELEASE, metavar="COMMIT", help="the first release by default")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder for the studies and their results")
    options = parse_with_rows(parser, [*SMALL, *FLEETS, "paper-large"])
    if options.keep and any(options.keep.glob("*")):
        parser.error(f"{options.keep} is not empty, so the runs would not be cold")
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        checkouts = {"then": checked_out(options.against, Path(scratch, "then")), "now": PROJECT}
        for row in options.rows:
            measure(row, checkouts, (options.keep or Path(scratch)) / row)
