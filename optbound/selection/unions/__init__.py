"""Heuristics for the bounds on unions of events."""
