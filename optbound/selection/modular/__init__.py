"""Chooses how each module is bounded."""
