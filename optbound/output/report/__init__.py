"""The HTML report about a system."""
