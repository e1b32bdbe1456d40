"""Hazard, demand, fragility, damage and loss, on plain arrays and tables."""
