"""Splitting a network at the nodes whose removal would disconnect it."""

from dataclasses import replace

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.runtime.jit import kernel
from optbound.structure.network.adjacency import Mask
from optbound.structure.network.core import Core


def split(graph: Core, sources: int) -> tuple[Core, int]:
    """The blocks that lie between terminals, side by side in one graph, and their number.

    A block is a largest part that no single node disconnects. Each gets its own copy of the node by which it
    is entered, as its source, and the node itself becomes a terminal of the block before. In both graphs
    the first terminals are the sources, one for each connected piece.
    """
    count, others = len(graph.nodes), graph.ends[:, ::-1].ravel()
    needed = graph.is_terminal.copy()
    visit, parent, first_node = _search(*graph.incidence, others, graph.terminals[:sources], needed)
    tails, heads = graph.ends.T
    block = first_node[np.where(visit[tails] > visit[heads], tails, heads)]
    entrance = parent[block]
    kept = np.flatnonzero((visit[tails] >= 0) & needed[block] & ~(graph.directed & (heads == entrance)))
    blocks = np.flatnonzero(needed & (first_node == np.arange(count)) & (parent >= 0))
    wanted = graph.is_terminal.copy()
    wanted[parent[blocks]] = True
    apart = replace(
        graph,
        nodes=np.append(graph.nodes, graph.nodes[parent]),
        ends=np.where(graph.ends == entrance[:, None], count + block[:, None], graph.ends),
        terminals=np.append(count + blocks, np.flatnonzero(wanted)),
    )
    return apart.with_edges(kept), len(blocks)


@kernel
def _search(first: Ints, ends: Ints, others: Ints, roots: Ints, needed: Mask) -> tuple[Ints, Ints, Ints]:
    """Hopcroft and Tarjan's depth-first search. It spreads `needed` from each node to its ancestors.

    Returns when each node was visited, its parent, and the first node after the entrance of its block.
    """
    size = len(first) - 1
    visit, parent = np.full(size, -1, np.int64), np.full(size, -1, np.int64)
    first_node, low, visited = np.arange(size), np.arange(size), np.arange(size)
    place, count = first.copy(), 0
    for node in roots:
        while node >= 0:
            if visit[node] < 0:
                visit[node], low[node], visited[count] = count, count, node
                count += 1
            if place[node] < first[node + 1]:
                other = others[ends[place[node]]]
                place[node] += 1
                if visit[other] < 0:
                    parent[other], node = node, other
                else:
                    low[node] = min(low[node], visit[other])
                continue
            child, node = node, parent[node]
            if node >= 0:
                low[node] = min(low[node], low[child])
                needed[node] |= needed[child]
    for node in visited[:count]:
        if parent[node] >= 0 and low[node] < visit[parent[node]]:
            first_node[node] = first_node[parent[node]]
    return visit, parent, first_node
