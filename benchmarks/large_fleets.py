"""Wall time and peak memory of `sparefront run --cores 2` on large fleets, each from cold but for the rerun.

fleet       fleet-2000
edit        its rerun after one part's price has changed
consumable  with one consumable under every SRU
resources   with shared resources
money       with every column of money and measures
operations  with a finite fleet, loans between all bases, and shops that are about 80% loaded
larger      a generated fleet of 20,000 parts against fleet-2000
"""

import argparse
import functools
import shutil
import tempfile
from pathlib import Path

from fleets import STUDIES, Fleet, variant, with_one_part_dearer
from operated import operated_fleet
from timing import hardware, parse_with_rows, timed_run


def measure(options, scratch):
    folder = options.keep or scratch
    fleet = Fleet.read(options.study)

    def run(name, study, *overrides, cache=None):
        written = study.write(folder / name / "study")
        timing = timed_run(written, folder / name / "results", [*options.set, *overrides], scratch / (cache or name))
        print(f"{name:<14}{timing}", flush=True)
        return timing.seconds

    def compare(seconds, usual, name):
        print(f"{'':<14}{seconds / usual:.2f} times the time of {name}", flush=True)

    plain = functools.cache(lambda: run("fleet", fleet))
    for row in options.rows:
        usual = plain()
        if row == "edit":
            shutil.copytree(folder / "fleet", folder / row)
            compare(run(row, with_one_part_dearer(fleet), cache="fleet"), usual, "fleet")
        elif row == "operations":
            compare(run(row, operated_fleet(fleet, folder / "fleet" / "results")), usual, "fleet")
        elif row == "larger":
            compare(run(row, variant(row, options.parts, like=options.study)), usual, "fleet")
        elif row != "fleet":
            compare(run(row, variant(row, like=options.study)), usual, "fleet")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting for every run")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder for the studies and their results")
    parser.add_argument("--parts", type=int, default=20_000, help="of the larger fleet")
    parser.add_argument("--study", type=Path, default=STUDIES / "fleet-2000", help="another fleet from fleets.py")
    options = parse_with_rows(parser, ["fleet", "edit", "consumable", "resources", "money", "operations", "larger"])
    if options.keep and any(options.keep.glob("*")):
        parser.error(f"{options.keep} is not empty, so the runs would not be cold")
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        measure(options, Path(scratch))
