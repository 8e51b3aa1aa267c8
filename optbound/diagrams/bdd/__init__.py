"""Binary decision diagrams (BDDs), exact and truncated."""
