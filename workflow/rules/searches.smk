rule paper_run:
    input:
        unless_reusable("paper-{run}", "scenarios.parquet", "bounds.parquet", *TABLES),
    output:
        last_generation=f"{RESULTS}/runs/paper/{{run}}/last_generation.parquet",
        history=f"{RESULTS}/runs/paper/{{run}}/history.parquet",
    log:
        f"{RESULTS}/{LOGS}/paper-{{run}}.log",
    wildcard_constraints:
        run=r"\d+",
    threads: cores_a_run
    resources:
        mem_mb=memory,
        runtime=minutes(120),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/paper_run.py"


rule exhaustive:
    input:
        unless_reusable("exhaustive", "scenarios.parquet", "bounds.parquet", *TABLES),
    output:
        found=f"{RESULTS}/runs/exhaustive/found.parquet",
    log:
        f"{RESULTS}/{LOGS}/exhaustive.log",
    threads: all_cores
    resources:
        mem_mb=memory,
        runtime=minutes(120),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/exhaustive.py"
