rule tables:
    """The tables are checked while this file is read, so that bad input is refused before any result is touched."""
    input:
        f"{RESULTS}/{STAGED}/{PROVENANCE}",
    output:
        STUDY,
        f"{RESULTS}/{PROVENANCE}",
    log:
        f"{RESULTS}/{LOGS}/tables.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables.py"


rule scenarios:
    input:
        unless_reusable("scenarios", *TABLES),
    output:
        bounds=f"{RESULTS}/bounds.parquet",
        scenarios=f"{RESULTS}/scenarios.parquet",
    log:
        f"{RESULTS}/{LOGS}/scenarios.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(5),
    conda:
        ENVIRONMENT
    script:
        "../scripts/scenarios.py"
