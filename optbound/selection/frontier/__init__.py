"""Chooses the orders and thresholds of sweeps over a network."""
