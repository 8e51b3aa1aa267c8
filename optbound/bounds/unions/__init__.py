"""Bounds on a union of events, such as the cuts or the paths of a system."""
