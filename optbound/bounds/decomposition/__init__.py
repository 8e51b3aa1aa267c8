"""The `decomposition` method, and its use for many vectors of probabilities."""
