rule clear:
    """The first job after an edit. It deletes all that was made from other inputs."""
    output:
        f"{RESULTS}/{KEYS}/study-{{key}}",
    params:
        job=lambda wildcards: vars(request(wildcards).work),
    log:
        f"{RESULTS}/{LOGS}/clear-{{key}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        steps("clear")


rule tables:
    """The study as it was checked. No later job reads the user's files."""
    input:
        key_file("tables"),
    output:
        outputs("tables"),
    params:
        job=params_of("tables"),
    log:
        f"{RESULTS}/{LOGS}/tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        steps("tables")


rule key:
    """It comes after `tables`, and so after `clear`: no key file ever stands beside results of another key."""
    input:
        ancient(f"{RESULTS}/{PROVENANCE}"),
    output:
        touch(f"{RESULTS}/{KEYS}/job-{{key}}"),


rule scenarios:
    input:
        key_file("scenarios"),
        outputs_of("tables"),
    output:
        outputs("scenarios"),
    params:
        job=params_of("scenarios"),
    log:
        f"{RESULTS}/{LOGS}/scenarios.log",
    localrule: True
    # It is short, and fits beside the start of a search, which takes all the cores before it can use them.
    threads: lambda wildcards: int((cores() or 1) == 1)
    resources:
        mem_mb=memory,
        runtime=minutes(5),
    conda:
        ENVIRONMENT
    shell:
        steps("scenarios.write_scenarios")
