"""Tables over the boundaries of parts of a gate graph, joined up a tree."""
