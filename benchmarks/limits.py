"""Tries each stated limit on a study's size: `sparefront evaluate` on a synthetic study that just meets it."""

import argparse
import tempfile
from pathlib import Path

import polars as pl
from fleets import Fleet
from timing import SPAREFRONT, hardware, parse_with_rows, timed

from sparefront.model import limits

SETTINGS = "warmup_days: 0\nscenarios: 2\nvalidation_scenarios: 2\n"


def parts(count, rate=1.0, **columns):
    ids = [f"P{number}" for number in range(count)]
    return pl.DataFrame({"part": ids}).with_columns(failures_per_year=rate, lead_days=9, unit_price=5, **columns)


def network(bases, hubs):
    above = [f"H{number}" for number in range(hubs)]
    lanes = [(hub, "S") for hub in above] + [(f"B{n}", above[n % hubs] if hubs else "S") for n in range(bases)]
    sites = [("S", 3), *((site, 2 if site in above else 1) for site, _ in lanes)]
    return {
        "sites": pl.DataFrame(sites, ["site", "echelon"], orient="row"),
        "lanes": pl.DataFrame(lanes, ["site", "supplier"], orient="row").with_columns(days=2),
    }


def nested(depth):
    listed = parts(depth).with_columns(parent=pl.col("part").shift())
    return {"parts": listed, "repairs": listed.select("part", echelon=1, days=3)}


def crossed(width):
    """Every part of one indenture is in every part of the one above, which makes width + width^2 paths."""
    listed = parts(2 * width)
    structure = listed[:width].select(parent="part").join(listed[width:].select(child="part"), how="cross")
    return {"parts": listed, "structure": structure, "repairs": listed.select("part", echelon=1, days=3)}


STUDIES = {
    "parts": lambda: {"parts": parts(limits.MOST_PARTS)},
    "sites": lambda: {"parts": parts(3, 500)} | network(limits.MOST_SITES - 1, 0),
    "hubs": lambda: {"parts": parts(3, 500)} | network(limits.MOST_SITES - limits.MOST_HUBS - 1, limits.MOST_HUBS),
    "depth": lambda: nested(limits.MOST_DEPTH),
    "paths": lambda: crossed(int(limits.MOST_PATHS**0.5) - 1),
    "pairs": lambda: {"parts": parts(limits.MOST_PAIRS // 1000 - 1)} | network(999, 0),
    "part-removals": lambda: {"parts": parts(1, limits.MOST_PART_REMOVALS)} | network(4, 2),
    "part-lots": lambda: {"parts": parts(1, limits.MOST_PART_REMOVALS, units_per_failure=50)} | network(4, 2),
    "removals": lambda: {"parts": parts(2000, limits.MOST_REMOVALS / 2001)},
    "units": lambda: {"parts": parts(2, 5, units_per_failure=limits.MOST_UNITS)} | network(4, 2),
}


def try_limit(name, folder):
    tables = STUDIES[name]()
    study = Fleet(tables, SETTINGS).write(folder / name)
    level = pl.lit("1" if "repairs" in tables else "discard")
    site = tables["sites"]["site"][0] if "sites" in tables else "BASE"
    target = limits.MOST_TARGET if name == "units" else 3
    tables["parts"].select("part", site=pl.lit(site), target=target, level=level).write_csv(folder / "plan.csv")
    return timed([*SPAREFRONT, "evaluate", study, "--plans", folder / "plan.csv"])


if __name__ == "__main__":
    options = parse_with_rows(argparse.ArgumentParser(description=__doc__), list(STUDIES))
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for row in options.rows:
            print(f"{row:<15}{try_limit(row, Path(scratch))}", flush=True)
