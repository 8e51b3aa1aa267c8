"""The choices of `decomposition`: the tree of joins, and the values to condition on."""
