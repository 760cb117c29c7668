"""Repair levels and spares, chosen together."""
