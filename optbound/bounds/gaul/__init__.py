"""Gaul's bounds: their evaluation, the selection of proper systems, and the methods."""
