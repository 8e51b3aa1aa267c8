"""The connected pieces of a graph, without the import time of a graph library."""

import numpy as np

from optbound.runtime.arrays import Ints


def piece_of(edges: Ints, nodes: int) -> Ints:
    """For each node, the smallest node connected to it."""
    label = np.arange(nodes)
    ends = edges
    while len(ends := ends[ends[:, 0] != ends[:, 1]]):
        np.minimum.at(label, np.maximum(ends[:, 0], ends[:, 1]), np.minimum(ends[:, 0], ends[:, 1]))
        while not np.array_equal(above := label[label], label):
            label = above
        ends = label[ends]
    return label
