"""The `decomposition` method: tables over the boundaries of parts of a gate graph, joined up a tree."""
