"""Checks a saved result against its model. A saved interval is a claim, and its record a hint."""
