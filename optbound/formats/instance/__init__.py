"""optbound's own instance files, in TOML or JSON."""
