"""Absorption in a long list of sets, by a trie.

Sets enter the trie smallest first, unless it already holds a subset. The search for one follows only those
prefixes that lie inside the set, of which a set of k elements has at most 2^k, however long the list is.
"""

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.jit import Ints, Ints32, inner, kernel


def minimal_rows(members: Ints, starts: Ints) -> NDArray[np.bool_]:
    """Whether each row holds no other. Of equal rows, the first counts as minimal.

    Row k is members[starts[k]:starts[k + 1]]. It is sorted, has no repeats, and is not empty.
    """
    lengths = np.diff(starts)
    edges = np.zeros((1 << (3 * len(members) // 2).bit_length(), 3), np.int32)
    fewest = np.full(len(members) + 1, 2**30, np.int32)
    stack = np.zeros((lengths.max(initial=0) + 1, 2), np.int64)
    minimal = np.zeros(len(lengths), np.bool_)
    _insert_minimal(members, starts, np.argsort(lengths, kind="stable"), edges, fewest, stack, minimal)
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
