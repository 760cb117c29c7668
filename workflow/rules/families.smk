checkpoint family_designs:
    """Only once the networks are chosen is it known which families have no saved result."""
    input:
        unless_reusable("families-designs", *TABLES),
    output:
        designs=f"{RESULTS}/{WORK}/designs.parquet",
        batches=f"{RESULTS}/{WORK}/batches.json",
    log:
        f"{RESULTS}/{LOGS}/families-designs.log",
    priority: 1
    threads: all_cores
    resources:
        mem_mb=memory,
        runtime=minutes(30),
    conda:
        ENVIRONMENT
    script:
        "../scripts/family_designs.py"


rule family_batch:
    input:
        unless_reusable("families-batch-{batch}", f"{WORK}/designs.parquet", f"{WORK}/batches.json", *TABLES),
    output:
        done=f"{RESULTS}/{WORK}/batch-{{batch}}.txt",
    log:
        f"{RESULTS}/{LOGS}/families-batch-{{batch}}.log",
    wildcard_constraints:
        batch=r"\d+",
    priority: 1
    threads: cores_a_batch
    resources:
        mem_mb=memory,
        runtime=minutes(120),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/family_batch.py"


rule combine_families:
    input:
        unless_reusable("families", f"{WORK}/designs.parquet", *TABLES),
        searched_batches,
    output:
        found=f"{RESULTS}/runs/families/found.parquet",
    log:
        f"{RESULTS}/{LOGS}/families.log",
    priority: 1
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(30),
        gpu=gpus,
    conda:
        ENVIRONMENT
    script:
        "../scripts/combine_families.py"
