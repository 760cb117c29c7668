"""The estimator: each part's rate, its split among the bases and its lots, fitted to a history by empirical Bayes."""
