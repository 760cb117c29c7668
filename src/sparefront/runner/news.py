"""How a job's lines for the user are told from all that Snakemake prints."""

NEWS = "[sparefront] "
FAILURE = f"{NEWS}Error: "
PROGRESS = f"{NEWS}Done: "  # then a job's name, and the share of it that is done
REUSED = f"{NEWS}Found saved: "  # then the share of the families' searches that an earlier run has done
REFUSAL = f"{NEWS}Refused: "  # for a failure that the user can mend, and that has changed no result
