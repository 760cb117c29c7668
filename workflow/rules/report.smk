DRIVERS = [f"analysis/{name}.parquet" for name in ("drivers_by_part", "drivers_by_base", "drivers_by_equipment", "resources")]
MARKED = [f"analysis/{name}.parquet" for name in ("marks", "current", "against_current", "differences")]
WHAT_IFS = [f"analysis/{name}.parquet" for name in ("unit_changes", "bad_years", "periods", "failure_scales")]
FIGURES = ("front", "runs", "convergence", "cost_breakdown", "downtime_drivers", "network")
PICTURES = [f"figures/{name}.{form}" for name in FIGURES for form in ("png", "svg")]
REPORT_FILES = [*DRIVERS, *MARKED, *WHAT_IFS, *PICTURES, "report.html", "results.xlsx"]


def in_results(*names):
    return [f"{RESULTS}/{name}" for name in names]


def captioned(name, caption):
    study = {} if PREPARED else {"category": "{study}"}
    return report(f"{RESULTS}/{name}", caption=f"../report/{caption}.rst", labels={"result": caption}, **study)


def half_the_cores(wildcards):
    """The two jobs that evaluate plans run side by side."""
    asked = request(wildcards)
    return max(1, asked.cores // 2) if asked.shares_cores else asked.cores


rule drivers:
    input:
        STUDY,
        in_results("front.parquet"),
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
    output:
        in_results(*DRIVERS),
    log:
        f"{RESULTS}/{LOGS}/drivers.log",
    threads: half_the_cores
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/drivers.py"


rule examine_plans:
    input:
        STUDY,
        in_results("front.parquet"),
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
    output:
        in_results(*MARKED, *WHAT_IFS),
    log:
        f"{RESULTS}/{LOGS}/examine.log",
    threads: half_the_cores
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/examine_plans.py"


rule figures:
    input:
        STUDY,
        in_results("front.parquet", "run_fronts.parquet", "merged_fronts.parquet", "convergence.parquet"),
        in_results(*DRIVERS, *MARKED),
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
    output:
        [captioned(f"figures/{name}.png", name) for name in FIGURES],
        in_results(*(f"figures/{name}.svg" for name in FIGURES)),
    log:
        f"{RESULTS}/{LOGS}/figures.log",
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/figures.py"


rule documents:
    input:
        STUDY,
        in_results("front.parquet", "merged_fronts.parquet", "hypervolume.parquet", *DRIVERS, *MARKED, *WHAT_IFS),
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
    output:
        page=captioned("report.html", "page"),
        workbook=captioned("results.xlsx", "workbook"),
    log:
        f"{RESULTS}/{LOGS}/documents.log",
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/documents.py"
