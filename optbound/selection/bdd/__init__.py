"""Chooses variable orders and thresholds for binary decision diagrams."""
