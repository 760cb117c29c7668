# A synthetic squadron of 24 aircraft at three bases. It uses every policy of operations: see docs/operations.md.
warmup_days: 150
capital_charge: 0.15
finite_fleet: true
