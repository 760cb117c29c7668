# A synthetic bus fleet: three garages, a regional workshop that may stay closed, and the central works.
horizon_days: 365
capital_charge: 0.2  # a year's cost of the money tied up in stock
