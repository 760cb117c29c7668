"""The files that each rule of the workflow writes, by their paths within a results folder.

To add a result, name it here and write it in one of the rule's steps. The workflow then asks for it, guards it, and
deletes it when it is stale. Snakemake reads this module, so it imports nothing.
"""

PRIVATE = ".sparefront"  # the workflow's own folder; nothing in it is a result
PROVENANCE = "provenance.json"

# What one job hands to the next.
CANDIDATES = f"{PRIVATE}/work/candidates.parquet"  # the plans that go on to validation, compact
OFFERED = f"{PRIVATE}/work/offered.parquet"  # the plans of the front, the purchase front and the bases' front, compact
VALIDATED = f"{PRIVATE}/work/validated.parquet"  # those and the current plan, with the details for the analyses


def _tables(*names: str) -> list[str]:
    return [f"{name}.parquet" for name in names]


def _analyses(*names: str) -> list[str]:
    return [f"analysis/{name}.parquet" for name in names]


def _figures(*names: str) -> list[str]:
    return [f"figures/{name}.{form}" for name in names for form in ("png", "svg")]


# By rule, what every one of its jobs writes. The rule `tables` also writes a file for each of the study's tables.
OUTPUTS = {
    "tables": ["tables/study.yaml", "notes.parquet", PROVENANCE],
    "scenarios": _tables("bounds", "demand", "scenarios"),
    "paper_run": _tables("runs/paper/{run}/last_generation", "runs/paper/{run}/history"),
    "exhaustive": _tables("runs/exhaustive/found"),
    "families": _tables("runs/families/found"),
    "validate_front": [
        *_tables("run_fronts", "merged_fronts", "front", "plans"),
        CANDIDATES,
        OFFERED,
        VALIDATED,
        *_tables("hypervolume", "convergence"),
        *_analyses("marks", "current", "against_current", "differences"),
        *_analyses("drivers_by_part", "drivers_by_base", "drivers_by_equipment", "resources"),
    ],
    "backtest": [*_tables("backtest"), *_analyses("backtest_by_part")],
    "assess_plans": _analyses("bad_years", "periods", "failure_scales", "level_options", "level_break_evens"),
    "unit_changes": _analyses("unit_changes"),
    "figures": _figures("front", "runs", "convergence", "cost_breakdown", "downtime_drivers", "network"),
    "documents": ["report.html", "results.xlsx"],
}

# By rule, what it writes only for some studies.
OPTIONAL = {
    "validate_front": _tables("purchase_front", "base_front"),
    "assess_plans": _analyses("policies", "shops", "loans_by_lane", "cannibalisations_by_part", "surge"),
    "figures": _figures("purchase_front", "cost_by_year", "backtest"),
}
