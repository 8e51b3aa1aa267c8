"""Chooses the orders, trees, minors and thresholds of the passes over a network."""
