"""Poisson failures and the stock bounds that follow from them."""
