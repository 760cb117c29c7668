# Synthetic. Small enough to list every plan, so it shows whether a search finds the true front.
stock_by: echelon
capital_charge: 0.2
stock_confidence: 0.95
scenarios: 10
methods: [paper, exhaustive, families]
paper:
  runs: 6
  generations: 200
  # A plan has only 30 genes, and at the default rates hardly any would mutate.
  mutation_rate: 0.8
  gene_mutation_rate: 0.15
