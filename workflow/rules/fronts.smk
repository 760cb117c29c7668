rule merge_fronts:
    input:
        STUDY,
        paper=paper_runs("last_generation.parquet"),
        families=found_by("families"),
        exhaustive=found_by("exhaustive"),
    output:
        run_fronts=f"{RESULTS}/run_fronts.parquet",
        merged_fronts=f"{RESULTS}/merged_fronts.parquet",
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
    log:
        f"{RESULTS}/{LOGS}/merge.log",
    threads: all_cores
    resources:
        mem_mb=memory,
        runtime=minutes(30),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/merge_fronts.py"


rule validate_front:
    input:
        STUDY,
        candidates=f"{RESULTS}/{WORK}/candidates.parquet",
        merged_fronts=f"{RESULTS}/merged_fronts.parquet",
    output:
        front=f"{RESULTS}/front.parquet",
        plans=f"{RESULTS}/plans.parquet",
        validated=f"{RESULTS}/{WORK}/validated.parquet",
    log:
        f"{RESULTS}/{LOGS}/validate.log",
    priority: 1
    threads: all_cores
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/validate_front.py"


rule hypervolume:
    input:
        run_fronts=f"{RESULTS}/run_fronts.parquet",
        histories=paper_runs("history.parquet"),
    output:
        table=f"{RESULTS}/hypervolume.parquet",
        convergence=f"{RESULTS}/convergence.parquet",
    log:
        f"{RESULTS}/{LOGS}/hypervolume.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    conda:
        ENVIRONMENT
    script:
        "../scripts/hypervolume.py"
