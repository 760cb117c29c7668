# Synthetic. Small enough to list every plan, so it shows whether a search finds the true front.
stock_by: echelon
capital_charge: 0.2
stock_confidence: 0.95
scenarios: 50
methods: [paper, exhaustive, families]
paper:
  runs: 4
  generations: 150
