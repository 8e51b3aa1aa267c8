"""Opposite one-way links that are as good as one two-way link.

A search from the source crosses between two nodes at most once, and in one direction. So it cannot tell two
opposite links that fail independently, with the same probability, from one two-way link.
"""

import numpy as np

from optbound.model.systems import Network
from optbound.runtime.arrays import Floats, Ints
from optbound.structure.network.relevant import network_of, uses_of


def opposite_pairs(network: Network, marginals: Floats) -> Ints:
    """Rows of two such links, each with a component of its own. `marginals` has a row for each component."""
    tails, heads, components, directed = network.columns
    uses = np.append(uses_of(network), 0)[components]  # perfect links have 0
    links = np.flatnonzero(directed & (uses == 1))
    ends = np.sort([tails[links], heads[links]], axis=0)
    keys, forward = np.vstack([marginals[components[links]].T, ends]), tails[links] < heads[links]
    order = np.lexsort(np.vstack([forward, keys]))
    a, b = order[:-1], order[1:]
    found = ~forward[a] & forward[b] & (keys[:, a] == keys[:, b]).all(axis=0)
    return np.column_stack([links[a[found]], links[b[found]]])


def made_two_way(network: Network, pairs: Ints) -> Network:
    """A network that `relevant` gave, with the first link of each pair standing for both.

    Links out of the source or into the only other terminal become two-way too, if no other one-way link is
    left. That changes nothing, as no path needs to return to the one or to leave the other.
    """
    if not len(pairs):
        return network
    tails, heads, components, directed = network.columns
    directed = directed.copy()
    directed[pairs] = False
    source, *targets = network.terminals
    if ((tails == source) | (heads == targets[0]) & (len(targets) == 1))[directed].all():
        directed[:] = False
    kept = np.delete(np.arange(len(tails)), pairs[:, 1])
    return network_of(network, tails[kept], heads[kept], components[kept], directed[kept])
