warmup_days: 90
scenarios: 10
validation_scenarios: 20
methods: [paper, families]
families: {effort: quick}
paper: {runs: 1, population: 12, generations: 8, mutation_rate: 0.5, gene_mutation_rate: 0.1}
