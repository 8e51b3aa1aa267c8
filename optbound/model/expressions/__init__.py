"""Expressions in the mission time, as Open-PSA writes them."""
