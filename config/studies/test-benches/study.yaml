# Synthetic: written by benchmarks/fleets.py. Most repairs need a test bench or two, which many parts share.
warmup_days: 365
capital_charge: 0.2
validation_scenarios: 400
