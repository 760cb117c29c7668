horizon_days: 365.0
warmup_days: 90.0
whole_days: false
capital_charge: 1.0
stock_by: site
min_stock: 0
stock_confidence: 0.999
failure_scale: 1.0
rates_include_children: false
seed: 0
scenarios: 10
validation_scenarios: 20
methods:
- paper
- families
paper:
  runs: 1
  population: 12
  generations: 8
  mutation_rate: 0.5
  gene_mutation_rate: 0.1
families:
  effort: quick
device: auto
columns: {}
