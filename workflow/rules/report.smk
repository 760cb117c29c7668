include: "report_files.smk"


rule drivers:
    input:
        STUDY,
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
        validated=f"{RESULTS}/{WORK}/validated.parquet",
    output:
        in_results(*DRIVERS, *MARKED),
    log:
        f"{RESULTS}/{LOGS}/drivers.log",
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    script:
        "../scripts/drivers.py"


rule assess_plans:
    input:
        STUDY,
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
        validated=f"{RESULTS}/{WORK}/validated.parquet",
    output:
        in_results(*RISKS),
    log:
        f"{RESULTS}/{LOGS}/assess.log",
    priority: 1  # the longest of the report's jobs
    threads: half_the_cores
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/assess_plans.py"


rule unit_changes:
    input:
        STUDY,
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
        validated=f"{RESULTS}/{WORK}/validated.parquet",
    output:
        in_results(UNIT_CHANGES),
    log:
        f"{RESULTS}/{LOGS}/unit-changes.log",
    threads: half_the_cores
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/unit_changes.py"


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
        in_results("front.parquet", "merged_fronts.parquet", "hypervolume.parquet", *DRIVERS, *MARKED),
        in_results(*RISKS, UNIT_CHANGES),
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
