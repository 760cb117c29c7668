"""Times `sparefront check` on fleet-2000 beside an earlier commit's, and on ever longer exports of an ERP.

Times are the least processor time of several runs. The exports are synthetic, and are read in this process.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from fleets import STUDIES
from side_by_side import FIRST_RELEASE, checked_out
from timing import SPAREFRONT, hardware, timed

from sparefront.tables.loading import examine_study

ROWS = (2_000, 8_000, 32_000)


def write_export(folder, rows):
    """An indented list in which the depth, the ids, the quantities and the units must all be found by their cells."""
    rng, row = np.random.default_rng(0), np.arange(rows)
    depth = np.array([1, 2, 3, 3, 2])[row % 5]
    columns = {
        "Explosion level": ["." * own + str(own) for own in depth],
        "Item Number": [f"{10 * (number % 5 + 1):04}" for number in row],
        "Component number": [f"P-{number}" for number in row],
        "Comp. Qty (CUn)": rng.integers(1, 4, rows),
        "Failure rate (FIT)": rng.integers(10, 900, rows),
        "Standard price": rng.integers(100, 90_000, rows),
        "Per": rng.choice([1, 100], rows),
        "Lead time": rng.integers(1, 9, rows),
        "LT UoM": rng.choice(["days", "weeks"], rows),
        "Notes": [f"Drawing {number}" for number in rng.integers(0, rows, rows)],
    }
    folder.mkdir()
    pl.DataFrame(columns).write_csv(folder / "parts.csv")
    (folder / "fleet.csv").write_text("equipment,site,count,hours_per_year\nEQUIPMENT,BASE,10,4000\n")
    return folder


def reading_seconds(study):
    began = time.process_time()
    examine_study(study)
    return time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, help="the earlier commit")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        sources = checked_out(options.against, Path(scratch, "earlier")) / "src", Path(__file__).parents[1] / "src"
        command = [*SPAREFRONT, "check", STUDIES / "fleet-2000"]
        runs = [[timed(command, {"PYTHONPATH": str(own)}).cpu_seconds for own in sources] for _ in range(options.runs)]
        earlier, now = np.min(runs, axis=0)
        print(f"check on fleet-2000: {now:.2f} s, {now / earlier:.2f} times the {earlier:.2f} s of {options.against}")
        for rows in ROWS:
            study = write_export(Path(scratch, str(rows)), rows)
            seconds = min(reading_seconds(study) for _ in range(2))
            print(f"An export of {rows:,} rows: {seconds:.2f} s, {1e6 * seconds / rows:.0f} µs a row")


if __name__ == "__main__":
    main()
