"""Reductions that keep a network's reliability, planned once for any probabilities, in near-linear time."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optbound.model.systems import Network
from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget
from optbound.runtime.jit import inner, kernel
from optbound.structure.connected import piece_of
from optbound.structure.network.adjacency import grouped
from optbound.structure.network.blocks import split
from optbound.structure.network.core import MOST_SHARED, NONE, Core

SERIES, PARALLEL = 0, 1
BYPASS = 2  # both are up, given that at least one is

_TAIL, _HEAD, _DIRECTED, _SHARED = 0, 1, 2, 3  # the columns of an edge, with room for two edges' components
_ELEMENT = _SHARED + 2 * MOST_SHARED
_GONE = -1  # in place of the element of an edge that was removed
_OTHER, _TERMINAL, _SOURCE = 0, 1, 2  # the roles of nodes
_ALWAYS_UP, _FIRST, _COUNT, _FACTOR = 0, 1, 2, 3  # a tally: elements, and the operations made in this pass
_LOOKED_AT = 32  # Tuning: edges of a node among which a parallel one is sought; a miss costs only time
_NOTABLE = 1000  # Tuning: a pass that removes less than one edge in this many is the last


class NetworkReduction(NamedTuple):
    """A network as independent parts: it works when the element `factor` is up and all the `cores` work.

    The elements are numbered: first the components, then one that is always up, then one for each row of
    `operations`, which holds SERIES, PARALLEL or BYPASS and two earlier elements.
    """

    operations: Ints
    factor: int
    cores: list[Core]


def reduce(network: Network, components: int, budget: Budget) -> NetworkReduction:
    """For a network that `relevant` gave and that is not cut off."""
    # A terminal with links needs its own component through them. Without links there is one terminal.
    required = np.array([] if network.links else [*network.node_components.values()], np.int64)
    graph, sources, settled = Core.of(network, components), 1, False
    tally = np.array([components, components + 1, 0, components])
    operations = [np.zeros((0, 3), np.int64)]
    while True:
        budget.check()
        graph, sources = split(graph, sources)
        required = np.union1d(required, _required(graph))
        if (settled or not len(graph)) and not len(required):
            cores = _cores(graph, sources, network.terminals[0])
            return NetworkReduction(np.concatenate(operations), int(tally[_FACTOR]), cores)
        budget.check()
        size = len(graph)
        graph, sources, made = _shrunk(graph, sources, required, tally)
        operations.append(made)
        required, settled = required[:0], size - len(graph) <= size // _NOTABLE


def _required(graph: Core) -> Ints:
    """The shared components without which some terminal has no edge."""
    edges, cells = np.nonzero(graph.shared != NONE)
    size = len(graph.nodes)
    keys = graph.shared[edges, cells, None] * size + graph.ends[edges]
    pairs, counts = np.unique(keys, return_counts=True)
    components, nodes = np.divmod(pairs, max(1, size))
    required: Ints = components[graph.is_terminal[nodes] & (counts == np.diff(graph.incidence[0])[nodes])]
    return required


def _shrunk(graph: Core, sources: int, required: Ints, tally: Ints) -> tuple[Core, int, Ints]:
    """The graph after the local rules, the number of its sources, and the operations that they made.

    The `required` components join the factor, and are up from then on.
    """
    size, shared = len(graph), np.where(np.isin(graph.shared, required), NONE, graph.shared)
    edges = np.empty((2 * size, _ELEMENT + 1), np.int64)  # each new edge replaces two
    edges[:size] = np.column_stack([graph.ends, graph.directed, shared, 0 * shared + NONE, graph.element])
    uses = np.bincount(shared[shared != NONE])
    role = graph.is_terminal * _TERMINAL
    role[graph.terminals[:sources]] = _SOURCE
    piece = piece_of(graph.ends, len(role))
    left = np.bincount(piece[graph.terminals], minlength=len(role))
    operations = np.empty(((MOST_SHARED + 3) * size + len(required), 3), np.int64)
    two_way = not graph.directed.any()
    edges = edges[: _shrink(edges, uses, role, piece, left, two_way, required, operations, tally)]
    made = operations[: tally[_COUNT]].copy()
    tally[_FIRST], tally[_COUNT] = tally[_FIRST] + len(made), 0
    role[left[piece] < 2] = _OTHER  # such a piece asks nothing
    terminals = np.append(np.flatnonzero(role == _SOURCE), np.flatnonzero(role == _TERMINAL))
    ends, directed, element = edges[:, :2], edges[:, _DIRECTED] > 0, edges[:, _ELEMENT]
    shrunk = Core(graph.nodes, ends, directed, edges[:, _SHARED : _SHARED + MOST_SHARED], element, terminals)
    return shrunk.with_edges(np.flatnonzero(element != _GONE)), int((role == _SOURCE).sum()), made


def _cores(graph: Core, sources: int, origin: int) -> list[Core]:
    """A core for each block. Blocks that share a component make one, with their sources as one node.

    That node is named as the network's source, `origin`, which no other node of a core can be.
    """
    size, (edges, cells) = len(graph.nodes), np.nonzero(graph.shared != NONE)
    components, which = np.unique(graph.shared[edges, cells], return_inverse=True)
    # A group is what hangs together by edges or, as further nodes, by shared components.
    ties = np.concatenate([graph.ends, np.column_stack([graph.ends[edges, 0], size + which])])
    label = piece_of(ties, size + len(components))[:size]
    labels, leaders = np.unique(label[graph.terminals[:sources]], return_index=True)
    group, source = np.searchsorted(labels, label), graph.terminals[leaders]
    merged = np.arange(size)
    merged[graph.terminals[:sources]] = source[group[graph.terminals[:sources]]]
    names = graph.nodes.copy()
    names[merged[merged != np.arange(size)]] = origin
    graph = replace(graph, nodes=names, ends=merged[graph.ends])
    # Number each group's nodes from 0, its source first.
    kept = np.append(source, np.setdiff1d(np.arange(size), graph.terminals[:sources], assume_unique=True))
    (node_starts, members), number = grouped(group[kept], len(labels)), np.zeros(size, np.int64)
    nodes = kept[members]
    number[nodes] = np.arange(len(nodes)) - node_starts[group[nodes]]
    edge_starts, order = grouped(group[graph.ends[:, 0]], len(labels))
    cores = []
    for (a, b), (c, d) in zip(pairwise(node_starts), pairwise(edge_starts), strict=True):
        own, terminals = order[c:d], np.flatnonzero(graph.is_terminal[nodes[a:b]])
        rows = number[graph.ends[own]], graph.directed[own], graph.shared[own], graph.element[own]
        cores.append(Core(graph.nodes[nodes[a:b]], *rows, terminals))
    return cores


@inner
def _apply(operation: int, a: int, b: int, operations: Ints, tally: Ints) -> int:
    """The element that an operation makes of two."""
    up: int = tally[_ALWAYS_UP]
    if a == up or b == up:
        return up if operation == PARALLEL else a + b - up
    row = tally[_COUNT]
    operations[row, 0], operations[row, 1], operations[row, 2] = operation, a, b
    tally[_COUNT] += 1
    return tally[_FIRST] + row  # type: ignore[no-any-return]


@inner
def _tidy(edge: Ints, uses: Ints, operations: Ints, tally: Ints) -> None:
    """Put the edge in a standard form, and take the components that it alone needs into its element."""
    if not edge[_DIRECTED] and edge[_TAIL] > edge[_HEAD]:
        edge[_TAIL], edge[_HEAD] = edge[_HEAD], edge[_TAIL]
    for a in range(_SHARED, _ELEMENT):
        for b in range(a + 1, _ELEMENT):
            if edge[a] == edge[b] != NONE:
                uses[edge[a]] -= 1
                edge[b] = NONE
        if edge[a] != NONE and uses[edge[a]] == 1:
            edge[_ELEMENT] = _apply(SERIES, edge[_ELEMENT], edge[a], operations, tally)
            edge[a] = NONE
        for b in range(a, _SHARED, -1):
            edge[b - 1], edge[b] = max(edge[b - 1], edge[b]), min(edge[b - 1], edge[b])


@inner
def _edges_at(node: int, edges: Ints, chain: Ints, found: Ints) -> int:
    """Fill `found` with edges of the node, latest first, and return how many. Removed ones are unlinked.

    `chain` holds linked lists: the next end for each end of an edge, and from the back each node's first.
    """
    count, before = 0, len(chain) - 1 - node
    while chain[before] >= 0 and count < len(found):
        end = chain[before]
        if edges[end >> 1, _ELEMENT] == _GONE:
            chain[before] = chain[end]
        else:
            found[count], before = end >> 1, end
            count += 1
    return count


@inner
def _ways_through(node: int, edges: Ints, found: Ints, count: int, uses: Ints, ways: Ints) -> int:
    """Fill `ways` with rows (edge in, edge out, one-way) and return how many, or −1 if the node must stay.

    It must if an edge lies on two ways, or a way would share too many components.
    """
    total = 0
    for a in found[:count]:
        for b in found[:count]:
            start, end = edges[a, _TAIL] + edges[a, _HEAD] - node, edges[b, _TAIL] + edges[b, _HEAD] - node
            enters, leaves = not edges[a, _DIRECTED], not edges[b, _DIRECTED]
            one_way = not (enters and leaves)
            enters, leaves = enters or edges[a, _HEAD] == node, leaves or edges[b, _TAIL] == node
            if start == end or not (enters and leaves) or (not one_way and a > b):
                continue
            shared = 0
            for place in range(_SHARED, _SHARED + MOST_SHARED):
                mine, theirs, common = edges[a, place], edges[b, place], 0
                for other in range(_SHARED, _SHARED + MOST_SHARED):
                    common += edges[b, other] == mine
                shared += (theirs != NONE) + (mine != NONE and not common)
                shared -= mine != NONE and common and uses[mine] == 2
            for way in range(total):
                if a == ways[way, 0] or a == ways[way, 1] or b == ways[way, 0] or b == ways[way, 1]:
                    return -1
            if shared > MOST_SHARED:
                return -1
            ways[total, 0], ways[total, 1], ways[total, 2] = a, b, one_way
            total += 1
    return total


@kernel
def _shrink(
    edges: Ints,
    uses: Ints,
    role: Ints,
    piece: Ints,
    left: Ints,
    two_way: bool,
    required: Ints,
    operations: Ints,
    tally: Ints,
) -> int:
    """Apply the local rules until none applies. Returns the rows of `edges` that were used.

    `uses` counts the edges that need each shared component, and `left` the terminals of each piece.
    """
    for component in required:
        tally[_FACTOR] = _apply(SERIES, tally[_FACTOR], component, operations, tally)
    chain, degree = np.full(2 * len(edges) + len(role), -1, np.int64), np.zeros(len(role), np.int64)
    found, ways = np.empty(_LOOKED_AT, np.int64), np.empty((2, 3), np.int64)
    pending, waiting = np.arange(len(role) + 2 * len(edges)), len(role)
    linked, made = 0, len(edges) // 2
    while linked < made or waiting:
        count = 0  # of the edges at the start of `found` that this turn removes
        if linked < made:  # link the next edge in, or let it take in a parallel one and try again
            edge = edges[linked]
            _tidy(edge, uses, operations, tally)
            quiet = edge[_TAIL] if degree[edge[_TAIL]] < degree[edge[_HEAD]] else edge[_HEAD]
            for twin in found[: _edges_at(quiet, edges, chain, found)]:
                column = 0
                while column < _ELEMENT and edges[twin, column] == edge[column]:
                    column += 1
                if column == _ELEMENT:
                    edge[_ELEMENT] = _apply(
                        PARALLEL, edge[_ELEMENT], edges[twin, _ELEMENT], operations, tally
                    )
                    found[0], count = twin, 1
                    break
            for end in range(0 if count else 2):
                chain[2 * linked + end], chain[-1 - edge[end]] = chain[-1 - edge[end]], 2 * linked + end
                degree[edge[end]] += 1
            linked += not count
        else:
            waiting -= 1
            node = pending[waiting]
            if not 0 < degree[node] <= (2 if role[node] else 4) or left[piece[node]] < 2:
                continue
            count = _edges_at(node, edges, chain, found)
            if role[node] == _OTHER:  # replace it by the ways through it
                total = _ways_through(node, edges, found, count, uses, ways)
                if total < 0:
                    continue
                for way in range(total):
                    a, b, new = edges[ways[way, 0]], edges[ways[way, 1]], edges[made]
                    new[_TAIL], new[_HEAD] = a[_TAIL] + a[_HEAD] - node, b[_TAIL] + b[_HEAD] - node
                    new[_DIRECTED] = ways[way, 2]
                    new[_ELEMENT] = _apply(SERIES, a[_ELEMENT], b[_ELEMENT], operations, tally)
                    for place in range(_SHARED, _SHARED + MOST_SHARED):
                        new[place], new[place + MOST_SHARED] = a[place], b[place]
                        a[place] = b[place] = NONE
                    made += 1
            else:  # take off a terminal that hangs by one edge, or lies between two other terminals
                a, b, new = edges[found[0]], edges[found[count - 1]], edges[made]
                x, y, needed = a[_TAIL] + a[_HEAD] - node, b[_TAIL] + b[_HEAD] - node, a[_ELEMENT]
                if a[_SHARED] != NONE or b[_SHARED] != NONE:
                    continue
                if count == 2:
                    if x == y or not (role[x] and role[y]) or a[_DIRECTED] or b[_DIRECTED]:
                        continue
                    if role[node] == _SOURCE and not two_way:
                        continue
                    needed = _apply(PARALLEL, a[_ELEMENT], b[_ELEMENT], operations, tally)
                    for column in range(_ELEMENT):
                        new[column] = a[column]
                    new[_TAIL], new[_HEAD] = x, y
                    new[_ELEMENT] = _apply(BYPASS, a[_ELEMENT], b[_ELEMENT], operations, tally)
                    made += 1
                tally[_FACTOR] = _apply(SERIES, tally[_FACTOR], needed, operations, tally)
                left[piece[node]] -= role[x] != _OTHER
                role[x], role[node] = max(role[x], role[node]), _OTHER
        for gone in found[:count]:
            edges[gone, _ELEMENT] = _GONE
            for end in range(2):
                degree[edges[gone, end]] -= 1
                pending[waiting] = edges[gone, end]
                waiting += 1
            for component in edges[gone, _SHARED : _SHARED + MOST_SHARED]:
                if component != NONE:
                    uses[component] -= 1
    return made
