"""A very small study, and ways to run the real commands on it and to see what they did."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from sparefront.runner.receipts import read_receipts

PROJECT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "sparefront"]
WITHOUT_REPORT = ["--", "--until", "validate_front"]
NO_EVENTS = "import sys; sys.modules['sparefront.simulation.events'] = None"
SEARCHED = [
    *("bounds", "scenarios", "run_fronts", "merged_fronts", "front", "plans", "hypervolume", "convergence"),
    *("tables/*", "runs/**/*"),
]

# Three families: the pump with its seal, the radio and the winch.
STUDY = {
    "parts.csv": """part,name,failures_per_year,unit_price,holding_cost,lead_days
TRUCK,Truck,,,,
PUMP,Pompe à gazole,,4200,1.2,60
SEAL,Seal kit,1.5,350,0.1,30
RADIO,Radio,1,2600,0.7,45
WINCH,Winch,0.5,900,0.2,20
""",
    "structure.csv": "parent,child\nTRUCK,PUMP\nPUMP,SEAL\nTRUCK,RADIO\nTRUCK,WINCH\n",
    "sites.csv": "site,echelon\nDepot,2\nNorth,1\nSouth,1\n",
    "lanes.csv": "site,supplier,days,cost\nNorth,Depot,4,60\nSouth,Depot,6,40\n",
    "fleet.csv": "equipment,site,count\nTRUCK,North,3\nTRUCK,South,2\n",
    "repairs.csv": "part,echelon,days,cost,success\nPUMP,1,6,900,0.6\nPUMP,2,9,500,1\nRADIO,2,12,420,0.85\n",
    "study.yaml": """warmup_days: 90
scenarios: 10
validation_scenarios: 20
methods: [paper, families]
families: {effort: quick}
paper: {runs: 2, population: 12, generations: 8, mutation_rate: 0.5, gene_mutation_rate: 0.1}
""",
}


def write_study(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in STUDY.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def call(command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", timeout=900, **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def sparefront(*arguments, **options):
    return call([*COMMAND, *arguments], **options)


def snakemake(*arguments, **options):
    return call([sys.executable, "-m", "snakemake", *arguments], **options)


def run(study, out, *arguments, **options):
    return sparefront("run", study, "--out", out, "--cores", 1, *arguments, **options)


def with_start_up_code(code, folder):
    """An environment in which every Python process runs this code first."""
    (folder / "sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}


def first_run(folder):
    """In processes that cannot import the simulator of events, since the study has no operations."""
    study, without_events = write_study(folder / "study"), with_start_up_code(NO_EVENTS, folder)
    done = sparefront("run", study, "--out", folder / "out", "--cores", 2, env=without_events)
    (folder / "stderr").write_text(done.stderr, encoding="utf-8")
    (folder / "stdout").write_text(done.stdout, encoding="utf-8")


def dates(folder, pattern="**/*"):
    """When each file was last written, by its path within the folder."""
    return {p.relative_to(folder).as_posix(): p.stat().st_mtime_ns for p in folder.glob(pattern) if p.is_file()}


def results_dates(out):
    return {name: date for name, date in dates(out).items() if not name.startswith(".sparefront/")}


def saved_keys(out, job):
    """What a job's store holds. It may be in use."""
    address = (out / ".sparefront" / "store" / f"{job}.sqlite").as_uri() + "?immutable=1"
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(address + "&mode=ro", uri=True)) as store:
        return {key for (key,) in store.execute("SELECT key FROM saved")}
    return set()


def assert_all_have_receipts(out, but=frozenset()):
    """A file that steps/outputs.py does not name would be neither guarded nor cleared."""
    assert results_dates(out).keys() - {name for receipt in read_receipts(out) for name in receipt.files} == but


def assert_same_tables(out, expected, patterns=("**/*",)):
    def names(folder):
        found = {name for pattern in patterns for name in dates(folder, f"{pattern}.parquet")}
        return {name for name in found if not name.startswith(".sparefront/")}

    assert names(out) == names(expected) and "front.parquet" in names(out)
    for name in names(out):
        assert_frame_equal(table(out / name), table(expected / name), check_exact=True)
    assert (out / "provenance.json").read_text() == (expected / "provenance.json").read_text()


def table(path):
    return pl.read_parquet(path.read_bytes())
