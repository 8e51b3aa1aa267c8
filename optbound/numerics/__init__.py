"""Arithmetic whose results enclose the true value."""
