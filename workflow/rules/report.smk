rule backtest:
    """Only with the setting history.backtest_from."""
    input:
        key_file("backtest"),
        outputs_of("tables", "validate_front"),
    output:
        outputs("backtest"),
    params:
        job=params_of("backtest"),
    log:
        f"{RESULTS}/{LOGS}/backtest.log",
    priority: 1
    threads: share_of_cores(1)
    resources:
        mem_mb=memory,
        runtime=minutes(60),
        gpu=gpus,
    conda:
        ENVIRONMENT
    shell:
        steps("reporting.backtest", gpu=True)


rule assess_plans:
    """This and unit_changes make many small evaluations, which threads share badly, so they run side by side."""
    input:
        key_file("assess_plans"),
        outputs_of("tables", "validate_front"),
    output:
        outputs("assess_plans"),
    params:
        job=params_of("assess_plans"),
    log:
        f"{RESULTS}/{LOGS}/assess_plans.log",
    priority: 1
    threads: share_of_cores(2)
    resources:
        mem_mb=memory,
        runtime=minutes(60),
    conda:
        ENVIRONMENT
    shell:
        steps("reporting.assess_plans", "reporting.explain_levels")


rule unit_changes:
    input:
        key_file("unit_changes"),
        outputs_of("tables", "validate_front"),
    output:
        outputs("unit_changes"),
    params:
        job=params_of("unit_changes"),
    log:
        f"{RESULTS}/{LOGS}/unit_changes.log",
    priority: 1
    threads: share_of_cores(2)
    resources:
        mem_mb=memory,
        runtime=minutes(60),
    conda:
        ENVIRONMENT
    shell:
        steps("reporting.try_unit_changes")


rule figures:
    input:
        key_file("figures"),
        outputs_of("tables", "validate_front", "backtest"),
    output:
        [captioned(path) for path in outputs("figures")],
    params:
        job=params_of("figures"),
    log:
        f"{RESULTS}/{LOGS}/figures.log",
    priority: 2
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    shell:
        steps("reporting.draw_figures")


rule documents:
    input:
        key_file("documents"),
        outputs_of("tables", "validate_front", "backtest", "assess_plans", "unit_changes"),
    output:
        [captioned(path) for path in outputs("documents")],
    params:
        job=params_of("documents"),
    log:
        f"{RESULTS}/{LOGS}/documents.log",
    priority: 1
    resources:
        mem_mb=memory,
        runtime=minutes(10),
    conda:
        ENVIRONMENT
    shell:
        steps("reporting.write_documents")
