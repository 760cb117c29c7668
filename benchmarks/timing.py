"""Times whole commands, and says on what hardware."""

import json
import os
import platform
import resource
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

SPAREFRONT = [sys.executable, "-m", "sparefront"]


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float  # resident memory of the largest single process

    def __str__(self):
        busy = self.cpu_seconds / self.seconds
        return f"{self.seconds:.1f} s, {busy:.2f} cores busy, largest job {self.peak_gb:.2f} GB"


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    model = next((line.partition(":")[2].strip() for line in lines if "model name" in line), platform.machine())
    vectors = ", AVX-512" if any("avx512f" in line for line in lines) else ""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    return (
        f"{model}{vectors}, {os.cpu_count()} cores, {memory:.0f} GB, load {os.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, JAX {version('jax')}"
    )


def timed_run(study, out, overrides=(), cache=None, source=None):
    """`sparefront run` on two cores. `cache` is the folder for compiled kernels: an empty one makes the run cold.

    `source` is the src folder of another checkout to run.
    """
    command = [*SPAREFRONT, "run", study, "--out", out, "--cores", "2", *(f"--set={own}" for own in overrides)]
    variables = {"XDG_CACHE_HOME": cache, "PYTHONPATH": source}
    return timed(command, {name: str(value) for name, value in variables.items() if value})


def timed(command, variables=None):
    # A child's peak memory starts from its parent's, so a small process in between does the measuring.
    done = subprocess.run(
        [sys.executable, __file__, *map(str, command)],
        env=os.environ | (variables or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return Timing(*json.loads(done.stdout))


def parse_with_rows(parser, rows):
    """Adds the choice of rows to a benchmark's options. `options.rows` keeps the order in which they are listed."""
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"all by default: {', '.join(rows)}")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(rows):
        parser.error(f"no such row: {', '.join(sorted(unknown))}. The rows are {', '.join(rows)}")
    options.rows = [row for row in rows if row in options.rows or not options.rows]
    return options


if __name__ == "__main__":
    began = time.perf_counter()
    if status := subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL):
        sys.exit(status)
    seconds, used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_bytes = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, used.ru_utime + used.ru_stime, peak_bytes / 1e9]))
