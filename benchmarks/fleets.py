"""Writes synthetic studies, each a function of its seed.

python benchmarks/fleets.py test-benches config/studies/test-benches
python benchmarks/fleets.py larger FOLDER --parts 20000     like fleet-2000
python benchmarks/fleets.py consumable FOLDER               fleet-2000 with one consumable under every SRU
python benchmarks/fleets.py resources FOLDER                fleet-2000 with resources like those of test-benches
python benchmarks/fleets.py money FOLDER                    fleet-2000 with every column of money and measures
"""

import argparse
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from sparefront.tables.loading import load_study

STUDIES = Path(__file__).parents[1] / "config" / "studies"

# What each costs at a base, a hub and the depot.
RESOURCES = {
    "Hydraulic rig": (3_000, 3_000, 3_000),
    "Electrical bench": (6_000, 6_000, 6_000),
    "Avionics tester": (40_000, 40_000, 40_000),
    "Radio adapters": (10_000, 10_000, 10_000),
    "Display adapters": (60_000, 55_000, 55_000),
    "Radar range": (900_000, 420_000, 380_000),
    "Fuel flow bench": (45_000, 45_000, 45_000),
    "Gearbox stand": (1_800_000, 1_400_000, 1_100_000),
    "Balancing machine": (260_000, 240_000, 240_000),
    "Card repair station": (150_000, 120_000, 120_000),
    "Clean room": (1_200_000, 700_000, 400_000),
    "Optical collimator": (9_000_000, 9_000_000, 9_000_000),
}
# Each system's share of the assemblies, what their repair needs, and what that of the modules inside them needs.
SYSTEMS = {
    "hydraulic": (0.15, ["Hydraulic rig"], []),
    "electrical": (0.15, ["Electrical bench"], ["Electrical bench"]),
    "radio": (0.13, ["Avionics tester", "Radio adapters"], ["Card repair station"]),
    "display": (0.12, ["Avionics tester", "Display adapters"], ["Card repair station"]),
    "radar": (0.08, ["Avionics tester", "Radar range"], ["Card repair station", "Clean room"]),
    "fuel": (0.12, ["Fuel flow bench"], []),
    "drive": (0.1, ["Gearbox stand", "Balancing machine"], ["Balancing machine"]),
    "sight": (0.05, ["Electrical bench"], ["Optical collimator", "Clean room"]),
    "cabin": (0.1, [], []),
}


class Fleet(NamedTuple):
    tables: dict[str, pl.DataFrame]
    settings: str  # the text of study.yaml

    @staticmethod
    def read(folder):
        tables = {file.stem: pl.read_csv(file, infer_schema=False) for file in folder.glob("*.csv")}
        return Fleet(tables, "".join(file.read_text() for file in folder.glob("study.yaml")))

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            table.write_csv(folder / f"{name}.csv")
        (folder / "study.yaml").write_text(self.settings)
        return folder

    def changed(self, **tables):
        return Fleet(self.tables | tables, self.settings)


def benches(seed=0):
    """300 parts of one aircraft at six bases, two hubs and a depot. The parts are dear and the depot is slow."""
    rng = np.random.default_rng([seed, 0])
    parts, structure, repairs = [{"part": "AIRCRAFT"}], [], []

    def add(part, parent, price, mtbf_hours, repair_share):
        price = round(price * rng.lognormal(0, 0.6))
        parts.append(
            {
                "part": part,
                "unit_price": price,
                "holding_cost": round(0.05 * price / 365, 3),
                "lead_days": int(rng.integers(90, 300) if repair_share else rng.integers(20, 90)),
                "mtbf_hours": int(round(mtbf_hours * rng.lognormal(0, 0.6), -2)),
            }
        )
        structure.append({"parent": parent, "child": part, "quantity": int(rng.choice([1, 1, 1, 2]))})
        cost = repair_share * price * rng.uniform(0.7, 1.3)
        for echelon, days, dearer, success in [(1, 4, 1.1, 0.8), (2, 18, 1.05, 0.9), (3, 50, 1, 0.97)] if cost else []:
            row = {"days": round(days * rng.uniform(0.6, 1.4), 1), "cost": round(cost * dearer)}
            success = round(success + rng.uniform(-0.03, 0.03), 2)
            repairs.append({"part": part, "echelon": echelon, **row, "success": success})

    for number in range(80):
        add(f"LRU-{number:03}", "AIRCRAFT", 55_000, 22_000, 0.04)
    for number in range(160):
        add(f"SRU-{number:03}", f"LRU-{rng.integers(80):03}", 6_000, 30_000, 0.15)
    for number in range(60):
        add(f"CMP-{number:03}", f"SRU-{rng.integers(160):03}", 250, 40_000, 0)

    bases = {"Alder": (14, 2, 7), "Birch": (10, 3, 6), "Cedar": (6, 4, 5), "Elm": (8, 5, 4), "Fir": (12, 7, 2)}
    bases["Hazel"] = 4, 8, 3  # aircraft, and days to each hub
    lanes = [("North hub", "Depot", 9), ("South hub", "Depot", 11)]
    for base, (_, north, south) in bases.items():
        lanes += [(base, "North hub", north), (base, "South hub", south)]
    sites = {"Depot": 3, "North hub": 2, "South hub": 2} | dict.fromkeys(bases, 1)
    rows = {
        "parts": parts,
        "structure": structure,
        "repairs": repairs,
        "sites": [{"site": site, "echelon": echelon} for site, echelon in sites.items()],
        "lanes": [{"site": site, "supplier": up, "days": days, "cost": 50 * days} for site, up, days in lanes],
        "fleet": [
            {"equipment": "AIRCRAFT", "site": base, "count": count, "hours_per_year": 500}
            for base, (count, _, _) in bases.items()
        ],
    }
    settings = (
        "# Synthetic: written by benchmarks/fleets.py. Most repairs need a test bench or two, which many parts share.\n"
        "warmup_days: 365\ncapital_charge: 0.2\nvalidation_scenarios: 400\n"
    )
    return with_resources(Fleet({name: pl.DataFrame(table) for name, table in rows.items()}, settings), seed)


def with_resources(fleet, seed=0, dearer=1):
    """Deals the LRUs out to the systems. An SRU belongs to the system of its first parent."""
    rng, structure = np.random.default_rng([seed, 1]), fleet.tables["structure"]
    assemblies = _named(fleet, "LRU")
    ends = np.cumsum([share for share, _, _ in SYSTEMS.values()])
    dealt = np.searchsorted(ends, (rng.permutation(len(assemblies)) + 0.5) / len(assemblies))
    system = {part: list(SYSTEMS.values())[number] for part, number in zip(assemblies, dealt, strict=True)}
    parent = dict(structure.select("child", "parent").reverse().rows())
    needs = [(part, resource) for part in assemblies for resource in system[part][1]]
    needs += [(part, resource) for part in _named(fleet, "SRU") for resource in system[parent[part]][2]]
    resources = [
        (resource, echelon, cost * dearer)
        for resource, costs in RESOURCES.items()
        for echelon, cost in enumerate(costs, 1)
    ]
    return fleet.changed(
        resources=pl.DataFrame(resources, ["resource", "echelon", "cost"], orient="row"),
        needs=pl.DataFrame(needs, ["part", "resource"], orient="row"),
    )


def with_consumable(fleet):
    """One cheap seal under every SRU, which ties nearly all the parts into one family."""
    seal = {"part": "SEAL", "unit_price": 20, "holding_cost": 0.003, "lead_days": 30, "mtbf_hours": 500_000}
    added = {"parts": seal, "structure": {"parent": _named(fleet, "SRU"), "child": "SEAL", "quantity": 1}}
    return fleet.changed(
        **{
            name: pl.concat([fleet.tables[name], pl.DataFrame(rows)], how="diagonal_relaxed")
            for name, rows in added.items()
        }
    )


def with_money(fleet, seed=0):
    """Owned stock, a life, order costs, least orders, criticalities, swaps, no fault found and each base's own cost."""
    rng, parts, repairs = np.random.default_rng([seed, 3]), fleet.tables["parts"], fleet.tables["repairs"]
    is_spare, is_lru = parts["unit_price"].is_not_null(), parts["part"].str.starts_with("LRU")
    is_consumable = is_spare & ~parts["part"].is_in(repairs["part"].implode())

    def drawn(rows, choices):
        return pl.when(rows).then(pl.Series(rng.choice(choices, len(rows))))

    parts = parts.with_columns(
        owned=drawn(is_spare, [0, 1, 2, 4, 8]),
        order_cost=drawn(is_consumable, [20, 50, 200]),
        min_order=drawn(is_consumable, [1, 1, 5, 10]),
        criticality=drawn(is_lru, [0.3, 0.6, 1, 1]),
        swap_hours=drawn(is_lru, [0.5, 2, 6]),
        no_fault_share=drawn(is_lru, [0, 0.1, 0.2]),
    )
    is_tested = pl.when(pl.col("part").is_in(parts.filter(pl.col("no_fault_share") > 0)["part"].implode()))
    repairs = repairs.with_columns(
        test_days=is_tested.then(1), test_cost=is_tested.then(pl.col("cost").cast(float) / 5)
    )
    machines = fleet.tables["fleet"].with_columns(downtime_cost=rng.choice([1, 1, 2], len(fleet.tables["fleet"])))
    tables = fleet.changed(parts=parts, repairs=repairs, fleet=machines).tables
    return Fleet(tables, fleet.settings + "life_years: 15\ndiscount_rate: 0.05\n")


def with_one_part_dearer(fleet):
    parts = fleet.tables["parts"]
    chosen = pl.col("part") == parts.drop_nulls("unit_price")["part"][0]
    price = pl.col("unit_price").cast(float) * pl.when(chosen).then(1.5).otherwise(1)
    return fleet.changed(parts=parts.with_columns(price))


def resized(folder, parts, seed=0):
    """Copies of a study's families, each with its own prices and rates, until there are that many spares.

    Every family is copied once before any is copied again, and one that would overshoot is passed over.
    """
    rng, study, fleet = np.random.default_rng([seed, 2]), load_study(folder), Fleet.read(folder)
    copies = [(study.parts[part], study.parts[part], 1.0, 1.0) for part in study.equipment]
    for turn in itertools.count():
        before = len(copies)
        for family in (study.families[number] for number in rng.permutation(len(study.families))):
            if len(copies) - len(study.equipment) + len(family) <= parts:
                dearer = rng.lognormal(0, 0.1)
                ids = [study.parts[part] for part in family]
                copies += [(part, f"{part}-{turn}", dearer, rng.lognormal(0, 0.1)) for part in ids]
        if len(copies) == before:
            break
    copies = pl.DataFrame(copies, ["part", "copy", "dearer", "rate"], orient="row")

    def copied(table, key, **factors):
        rows = table.join(copies, left_on=key, right_on="part", how="left", maintain_order="left_right")
        rows = rows.filter(pl.col(key).is_null() | pl.col("copy").is_not_null())
        scaled = [(pl.col(name).cast(float) * by).round_sig_figs(5) for name, by in factors.items() if name in table]
        return rows.with_columns(*scaled, pl.col("copy").alias(key)).select(table.columns)

    dearer, rate, tables = pl.col("dearer"), pl.col("rate"), fleet.tables
    machines = [study.parts[part] for part in study.equipment]
    inside_copy = pl.col("parent") + pl.col("child").str.extract(r"(-\d+)$")
    parent = pl.when(pl.col("parent").is_in(machines)).then("parent").otherwise(inside_copy)
    factors = {"unit_price": dearer, "holding_cost": dearer, "failures_per_year": rate, "mtbf_hours": 1 / rate}
    return fleet.changed(
        parts=copied(tables["parts"], "part", **factors),
        repairs=copied(tables["repairs"], "part", cost=dearer),
        structure=copied(tables["structure"], "child").with_columns(parent=parent),
        lanes=copied(tables["lanes"], "part") if "part" in tables["lanes"].columns else tables["lanes"],
    )


def variant(kind, parts=20_000, seed=0, like=STUDIES / "fleet-2000"):
    if kind == "test-benches":
        return benches(seed)
    if kind == "larger":
        return resized(like, parts, seed)
    if kind == "money":
        return with_money(Fleet.read(like), seed)
    # Several times as many parts share each resource as in test-benches.
    return with_consumable(Fleet.read(like)) if kind == "consumable" else with_resources(Fleet.read(like), seed, 2)


def _named(fleet, prefix):
    return [part for part in fleet.tables["parts"]["part"] if part.startswith(prefix)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["test-benches", "larger", "consumable", "resources", "money"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", type=int, default=20_000, help="of a larger fleet")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    variant(options.kind, options.parts, options.seed).write(options.folder)
