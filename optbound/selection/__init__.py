"""Heuristics that make choices. A wrong one costs time or tightness, never truth."""
