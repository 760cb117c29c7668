rule families:
    input:
        key_file("families"),
        outputs_of("tables"),
    output:
        outputs("families"),
    params:
        job=params_of("families"),
    log:
        f"{RESULTS}/{LOGS}/families.log",
    priority: 2
    threads: share_of_cores(1)
    resources:
        mem_mb=memory,
        runtime=minutes(240),
        gpu=gpus,
    conda:
        ENVIRONMENT
    shell:
        steps("families.search_families", gpu=True)


rule paper_run:
    input:
        key_file("paper_run"),
        outputs_of("tables", "scenarios"),
    output:
        outputs("paper_run"),
    params:
        job=params_of("paper_run"),
    log:
        f"{RESULTS}/{LOGS}/paper_run-{{run}}.log",
    wildcard_constraints:
        run=r"\d+",
    threads: share_of_cores(runs_left)
    resources:
        mem_mb=memory,
        runtime=minutes(120),
        gpu=gpus,
    conda:
        ENVIRONMENT
    shell:
        steps("searches.search_paper_run", gpu=True)


rule exhaustive:
    input:
        key_file("exhaustive"),
        outputs_of("tables", "scenarios"),
    output:
        outputs("exhaustive"),
    params:
        job=params_of("exhaustive"),
    log:
        f"{RESULTS}/{LOGS}/exhaustive.log",
    threads: share_of_cores(1)
    resources:
        mem_mb=memory,
        runtime=minutes(120),
        gpu=gpus,
    conda:
        ENVIRONMENT
    shell:
        steps("searches.search_exhaustively", gpu=True)


rule validate_front:
    input:
        key_file("validate_front"),
        outputs_of("tables", "families", "paper_run", "exhaustive"),
    output:
        outputs("validate_front"),
    params:
        job=params_of("validate_front"),
    log:
        f"{RESULTS}/{LOGS}/validate_front.log",
    priority: 2
    threads: share_of_cores(1)
    resources:
        mem_mb=memory,
        runtime=minutes(90),
    conda:
        ENVIRONMENT
    shell:
        steps(
            "merging.merge_fronts",
            "merging.validate_front",
            "comparing.compare_runs",
            "reporting.find_drivers",
        )
