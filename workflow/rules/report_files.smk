"""The files that the rules of report.smk write, by their paths within a results folder."""

DRIVERS = [f"analysis/{name}.parquet" for name in ("drivers_by_part", "drivers_by_base", "drivers_by_equipment", "resources")]
MARKED = [f"analysis/{name}.parquet" for name in ("marks", "current", "against_current", "differences")]
UNIT_CHANGES = "analysis/unit_changes.parquet"
RISKS = [f"analysis/{name}.parquet" for name in ("bad_years", "periods", "failure_scales")]
FIGURES = ("front", "runs", "convergence", "cost_breakdown", "downtime_drivers", "network")
PICTURES = [f"figures/{name}.{form}" for name in FIGURES for form in ("png", "svg")]
REPORT_FILES = [*DRIVERS, *MARKED, *RISKS, UNIT_CHANGES, *PICTURES, "report.html", "results.xlsx"]


def in_results(*names):
    return [f"{RESULTS}/{name}" for name in names]


def captioned(name, caption):
    study = {} if PREPARED else {"category": "{study}"}
    return report(f"{RESULTS}/{name}", caption=f"../report/{caption}.rst", labels={"result": caption}, **study)


def half_the_cores(wildcards):
    """The jobs make many small evaluations, which threads share badly, so they run side by side."""
    asked = request(wildcards)
    return max(1, asked.cores // 2) if asked.shares_cores else asked.cores
