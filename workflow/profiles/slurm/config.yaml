# sparefront run STUDY --out DIR -- --workflow-profile slurm
# snakemake --profile workflow/profiles/slurm
# Each rule declares its threads, memory and run time, and the small ones stay on the machine that submits.
executor: slurm
config: [cluster=true]  # tells the rules not to share out this machine's cores
jobs: 100
local-cores: 2
retries: 1  # with twice the memory and run time, from the job's last checkpoint
latency-wait: 60
scheduler: greedy
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
# These two suit a cluster without accounting. Where jobs need an account, replace the second by
#   default-resources: {slurm_account: NAME, slurm_partition: NAME}
slurm-status-command: squeue
slurm-no-account: true
