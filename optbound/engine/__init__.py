"""Runs the methods of some questions within a budget, and records what they found."""
