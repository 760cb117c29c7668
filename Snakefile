include: "workflow/Snakefile"


rule studies:
    default_target: True
    input:
        rules.all.input,
