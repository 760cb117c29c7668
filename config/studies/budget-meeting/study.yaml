# A synthetic fleet of trams at three depots, with stock in hand and twelve years of life left.
life_years: 12
discount_rate: 0.06
