"""Runs studies in a terminal, from cold, and compares the time left that the bar shows with the time that was left.

It prints the lowest and the highest ratio after the first quarter of each run. The bar shows whole seconds, so the
last two are left out. A study that is named twice is run again in the same folder, after one part's price has changed.
"""

import argparse
import os
import pty
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from fleets import STUDIES, Fleet, with_one_part_dearer
from timing import SPAREFRONT, hardware

_SHOWN = re.compile(rb"(\d+):(\d\d):(\d\d) left")
_LAST_SECONDS = 2


def watched(command, cache):
    """The seconds of the whole run, and a row for each time that the bar is drawn: when, and the seconds it shows."""
    ours, theirs = pty.openpty()
    variables = {"XDG_CACHE_HOME": str(cache), "TERM": "xterm", "COLUMNS": "100"}
    began, readings, text = time.perf_counter(), [], b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | variables) as run:
        os.close(theirs)
        with suppress(OSError):  # how Linux tells that a terminal has closed
            while text := os.read(ours, 2**16):
                for hours, minutes, seconds in _SHOWN.findall(text):
                    readings.append((time.perf_counter() - began, 3600 * int(hours) + 60 * int(minutes) + int(seconds)))
    os.close(ours)
    if run.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed")
    return time.perf_counter() - began, np.array(readings)


def described(seconds, readings):
    when, shown = readings[(readings[:, 0] >= seconds / 4) & (readings[:, 0] <= seconds - _LAST_SECONDS)].T
    ratio = shown / (seconds - when)
    return f"{seconds:.0f} s; the bar shows {ratio.min():.2f} to {ratio.max():.2f} times the time left"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    usual = ["starter", "one-list", "paper-large", "squadron", "fleet-2000", "fleet-2000"]
    parser.add_argument("studies", nargs="*", default=usual, metavar="STUDY", help="an example's name, or a path")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting for every run")
    options = parser.parse_args()
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.studies:
            study, folder = Path(name) if Path(name).exists() else STUDIES / name, Path(scratch, Path(name).name)
            if is_rerun := folder.exists():
                study = with_one_part_dearer(Fleet.read(study)).write(folder / "study")
            run = [*SPAREFRONT, "run", study, "--out", folder / "results", "--cores", "2"]
            watch = watched([*run, *(f"--set={own}" for own in options.set)], folder / "cache")
            print(f"{Path(name).name}{', rerun' * is_rerun}: {described(*watch)}", flush=True)
