"""Bounds by modular decomposition."""
