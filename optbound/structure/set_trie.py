"""Absorption in a long list of sets, by a trie.

Sets enter the trie smallest first, unless it already holds a subset. The search for one follows only those
prefixes that lie inside the set, of which a set of k elements has at most 2^k, however long the list is.
"""

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Ints, Ints32
from optbound.runtime.jit import inner, kernel
from optbound.structure.set_arrays import SetArray


def are_minimal(sets: SetArray) -> NDArray[np.bool_]:
    """Whether each set holds no other; of equals, the first counts. Each must be sorted, and not empty."""
    edges = np.zeros((1 << (3 * len(sets.members) // 2).bit_length(), 3), np.int32)
    fewest = np.full(len(sets.members) + 1, 2**30, np.int32)
    stack = np.zeros((sets.sizes.max(initial=0) + 1, 2), np.int64)
    order, minimal = np.argsort(sets.sizes, kind="stable"), np.zeros(len(sets), np.bool_)
    _insert_minimal(sets.members, sets.starts, order, edges, fewest, stack, minimal)
    return minimal


@inner
def _slot(edges: Ints32, node: int, element: int) -> int:
    """The row (node, element, child) of a hash table of the trie's edges. A child of 0 means a free row."""
    mask = len(edges) - 1
    slot = ((node * 0x1E3779B97F4A7C15 + element * 0x2545F4914F6CDD1D) >> 29) & mask
    while edges[slot, 2] and (edges[slot, 0] != node or edges[slot, 1] != element):
        slot = (slot + 1) & mask
    return slot


@kernel
def _insert_minimal(
    members: Ints,
    starts: Ints,
    order: Ints,
    edges: Ints32,
    fewest: Ints32,
    stack: Ints,
    minimal: NDArray[np.bool_],
) -> None:
    """`fewest` counts the elements from each node to the nearest end of a set. A frame: node, place."""
    nodes = 1
    for row in order:
        end, depth = starts[row + 1], 0
        stack[0, 0], stack[0, 1] = 0, starts[row]
        while depth >= 0 and fewest[stack[depth, 0]]:
            node, place = stack[depth, 0], stack[depth, 1]
            if end - place < fewest[node]:
                depth -= 1
                continue
            stack[depth, 1] += 1
            child = edges[_slot(edges, node, members[place]), 2]
            if child:
                depth += 1
                stack[depth, 0], stack[depth, 1] = child, place + 1
        if depth >= 0:
            continue
        minimal[row], node = True, 0
        for place in range(starts[row], end):
            fewest[node] = min(fewest[node], end - place)
            slot = _slot(edges, node, members[place])
            if not edges[slot, 2]:
                edges[slot, 0], edges[slot, 1], edges[slot, 2] = node, members[place], nodes
                nodes += 1
            node = edges[slot, 2]
        fewest[node] = 0
