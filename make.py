"""What `make` does, for any system: `python make.py study`, or on Windows `py make.py study`.

study       runs the studies in config/config.yaml, on CORES cores if that variable is set
quick       lint, types, the layers, and the tests that are not marked slow
test        the same with every test
install     only sets up .venv, which the others do when they have to
"""

import os
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
BIN = PROJECT / ".venv" / ("Scripts" if sys.platform == "win32" else "bin")
INSTALLED = PROJECT / ".venv" / "installed"
OLDEST, NEWEST = (3, 11), (3, 15)
NEWEST_PINNED = (3, 14)  # the JAX in constraints.txt has no wheels for a later Python

CHECKS = ["ruff check", "ruff format --check", "python -m mypy", "lint-imports"]
PYTEST = "python -m pytest --numprocesses 2 --dist loadfile"
# The lock and the receipts in each results folder do the work of Snakemake's, so this also carries on after a kill.
SNAKEMAKE = "python -m snakemake --scheduler greedy --nolock --ignore-incomplete --quiet rules reason host --cores"
TARGETS = {
    "study": [[*SNAKEMAKE.split(), os.environ.get("CORES", "all")]],
    "quick": [*map(str.split, CHECKS), [*PYTEST.split(), "-m", "not slow"]],
    "test": [*map(str.split, CHECKS), PYTEST.split()],
    "install": [],
}


def call(program, *arguments):
    print(program, *arguments, file=sys.stderr, flush=True)
    if status := subprocess.call([BIN / program, *arguments], cwd=PROJECT):
        sys.exit(status)


def install():
    changed = max((PROJECT / name).stat().st_mtime for name in ("pyproject.toml", "constraints.txt"))
    if INSTALLED.exists() and INSTALLED.stat().st_mtime >= changed:
        return
    if not any(BIN.glob("python*")):
        if not OLDEST <= sys.version_info[:2] <= NEWEST:
            wanted = " to ".join("{}.{}".format(*version) for version in (OLDEST, NEWEST))
            sys.exit(f"sparefront needs Python {wanted}, as JAX does. This is Python {sys.version.split()[0]}.")
        subprocess.check_call([sys.executable, "-m", "venv", PROJECT / ".venv"])
    pins = ["--constraint", "constraints.txt"] if sys.version_info[:2] <= NEWEST_PINNED else []
    extras = "dev" if sys.platform == "win32" else "dev,slurm"
    call("python", "-m", "pip", "install", "--quiet", *pins, "--editable", f".[{extras}]")
    call("python", "-m", "compileall", "-q", "src")  # as pip does for an install that is not editable
    INSTALLED.touch()


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in TARGETS:
        sys.exit(__doc__)
    install()
    for command in TARGETS[sys.argv[1]]:
        call(*command)
