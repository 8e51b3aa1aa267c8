"""Bounds on the probability of a system failure during a period, when components are repaired."""
