"""Starts Snakemake, and looks after the results folder."""
