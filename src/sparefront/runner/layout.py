"""Where things lie within a results folder."""

from sparefront.model.schema import SCHEMAS

PROVENANCE = "provenance.json"
TABLES = (*(f"tables/{name}.parquet" for name in SCHEMAS), "tables/study.yaml")

# The workflow's own folder. Nothing in it is a result.
PRIVATE = ".sparefront"
LOCK = f"{PRIVATE}/lock"
REQUEST = f"{PRIVATE}/request.json"
STAGED = f"{PRIVATE}/staged"  # the checked study, until the first job puts it in the place of the earlier one
CHECKED = f"{PRIVATE}/checked"  # there only while the folder holds nothing that was made from other inputs
RECEIPTS = f"{PRIVATE}/receipts"
LOGS = f"{PRIVATE}/logs"
WORK = f"{PRIVATE}/work"  # what one job hands to the next
CHECKPOINTS = f"{PRIVATE}/checkpoints"
FAMILIES = f"{PRIVATE}/families"
FLOWS = f"{PRIVATE}/flows"  # each job's figures, family by family
