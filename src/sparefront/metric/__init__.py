"""VARI-METRIC: pipelines, expected backorders and marginal analysis. No search and no files."""
