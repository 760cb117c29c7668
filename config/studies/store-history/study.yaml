# A synthetic store at a water works: five years of monthly demand, drawn at random, and today's stock.
# Try: sparefront backtest FOLDER --from 2024-01-01 --out results
capital_charge: 0.2  # a year's cost of the money tied up in stock
