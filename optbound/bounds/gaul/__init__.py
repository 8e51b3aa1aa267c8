"""Gaul's bounds: their evaluation, and the methods."""
