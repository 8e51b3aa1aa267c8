"""The search for a cheap tree of edges: an elimination of the nodes, improved by simulated annealing.

A tree on m edges is a row of two children for each of its joins, which are numbered from m. Each edge or
join is a subtree. The price of a join is the product of its children's estimated numbers of states. A
boundary node adds fewer states the more surely the subtree's edges hold it, so each edge has a strength,
which grows as its q falls.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier.tree import JOIN, WIDEST
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import inner, kernel
from optbound.structure.network.adjacency import signed
from optbound.structure.network.core import Core

# Tuning, on power grids and backbones at p = 0.9: the factor for a boundary node, by the strength that holds
# it. One link at p = 0.9 has strength 7.
_STRONGEST = 63
_FACTORS = 2.0 ** (np.maximum(np.arange(_STRONGEST + 1) / 6.6, 0.8) ** -0.6)
_SETTLED = 3  # Tuning: subtrees whose boundaries all have at most this many nodes are not annealed
_HOT, _COLD = 2.0, 30.0  # Tuning: a move is taken with probability (old price / new price) to this power
_ROOM = 2**24  # Tuning: boundary entries for all edges together, so a huge core gets only narrow trees
_NODE = 32  # Tuning: a boundary entry holds its node above this bit, and the strength below
_STRENGTH = (1 << _NODE) - 1


class Tree(NamedTuple):
    """A tree with its price. `movable` counts the joins that one pass of annealing visits."""

    price: float
    movable: int
    children: Ints


class TreeSearch:
    """The search for the trees of a plain core whose edges are down with the probabilities `downs`."""

    def __init__(self, core: Core, downs: Floats) -> None:
        self.core = core
        strengths = np.round(-2 * np.log2(downs.clip(1e-30))).clip(1, _STRONGEST).astype(np.int64)
        self._totals = np.bincount(core.ends.ravel(), strengths.repeat(2)).astype(np.int64)
        self._leaves = np.sort(core.ends) << _NODE | strengths[:, None]

    def first(self, stop: Flag, order: Ints | None = None) -> Tree | None:
        """Eliminate the node that leaves the least boundary, or if that is large, the next in order."""
        rows, children = self._rows(), np.empty((len(self.core) - 1, 2), np.int64)
        late = np.zeros(len(self._totals), np.int64) if order is None else 1 + np.argsort(order)
        first, ends = self.core.incidence
        done = _eliminate(first, ends >> 1, self._totals, late, rows, children, stop)
        return self.annealed(Tree(math.inf, 0, children), 0, 0, stop) if done else None

    def annealed(self, tree: Tree, passes: int, seed: int, stop: Flag) -> Tree:
        children = tree.children.copy()
        price, movable = _anneal(children, self._rows(), self._totals, _FACTORS, passes, seed, stop)
        if stop[0]:
            raise OutOfTime
        return Tree(price, movable, children)

    def _rows(self) -> Ints:
        """For each subtree the size of its boundary and then its entries, in order. The last row is spare."""
        rows = np.empty((2 * len(self.core), 1 + min(WIDEST, max(12, _ROOM // len(self.core)))), np.int64)
        rows[: len(self.core), 0], rows[: len(self.core), 1:3] = 2, self._leaves
        return rows


@kernel
def _top_down(children: Ints) -> Ints:
    """The subtrees, breadth first from the last join, which is the whole."""
    edges, subtrees, count = len(children) + 1, np.empty(2 * len(children) + 1, np.int64), 1
    subtrees[0] = len(subtrees) - 1
    for at in range(len(subtrees)):
        for side in range(2 * (subtrees[at] >= edges)):
            subtrees[count] = children[subtrees[at] - edges, side]
            count += 1
    return subtrees


@kernel
def program_of(children: Ints) -> Ints:
    """The tree as a `JoinTree` takes it, with the subtree of more edges first in each join."""
    edges, subtrees = len(children) + 1, _top_down(children)
    sizes = np.ones(len(subtrees), np.int64)
    for subtree in subtrees[::-1]:
        if subtree >= edges:
            sizes[subtree] = 1 + sizes[children[subtree - edges, 0]] + sizes[children[subtree - edges, 1]]
    program, begin = np.full(len(subtrees), JOIN, np.int64), np.zeros(len(subtrees), np.int64)
    for subtree in subtrees:
        if subtree < edges:
            program[begin[subtree]] = subtree
            continue
        a, b = children[subtree - edges, 0], children[subtree - edges, 1]
        a, b = (a, b) if sizes[a] >= sizes[b] else (b, a)
        begin[a], begin[b] = begin[subtree], begin[subtree] + sizes[a]
    return program


@inner
def _merge(rows: Ints, a: int, b: int, target: int, totals: Ints) -> bool:
    """Write the boundary of two subtrees' union, if it fits."""
    i, j, size = 1, 1, 0
    while i <= rows[a, 0] or j <= rows[b, 0]:
        x = rows[a, i] if i <= rows[a, 0] else 1 << 62
        y = rows[b, j] if j <= rows[b, 0] else 1 << 62
        entry = x + (y & _STRENGTH) if x >> _NODE == y >> _NODE else min(x, y)
        i, j = i + (x >> _NODE == entry >> _NODE), j + (y >> _NODE == entry >> _NODE)
        if entry & _STRENGTH < totals[entry >> _NODE]:
            size += 1
            if size == rows.shape[1]:
                return False
            rows[target, size] = entry
    rows[target, 0] = size
    return True


@inner
def _states(rows: Ints, subtree: int, factors: Floats) -> float:
    product = 1.0
    for at in range(1, rows[subtree, 0] + 1):
        product *= factors[min(rows[subtree, at] & _STRENGTH, _STRONGEST)]
    return product


@kernel
def _eliminate(
    first: Ints, subtrees: Ints, totals: Ints, late: Ints, rows: Ints, children: Ints, stop: Flag
) -> bool:
    """Join the `subtrees` at one node after another. At first they are its edges. False if too wide."""
    edges, nodes = len(children) + 1, len(totals)
    owner, last = np.arange(2 * edges), first[1:].copy()
    stamps, seen = np.zeros(2 * edges, np.int64), np.zeros(nodes, np.int64)
    keys, changes, held = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    heap, made, stamp = [signed(node) for node in range(nodes)], edges, 0
    while len(heap) and not stop[0]:
        entry = heapq.heappop(heap)
        node, stamp, kept, size = entry & _STRENGTH, stamp + 1, first[entry & _STRENGTH], 0
        if entry >> _NODE != keys[node]:
            continue
        for subtree in subtrees[first[node] : last[node]]:  # find those of today, and their union's boundary
            while owner[subtree] != subtree:
                owner[subtree] = owner[owner[subtree]]
                subtree = owner[subtree]
            if stamps[subtree] != stamp:
                stamps[subtree], subtrees[kept], kept = stamp, subtree, kept + 1
                for each in rows[subtree, 1 : rows[subtree, 0] + 1]:
                    other, new = each >> _NODE, seen[each >> _NODE] != stamp
                    seen[other], held[other] = stamp, (0 if new else held[other]) + (each & _STRENGTH)
                    size += new - (held[other] == totals[other])
        last[node], changes[node] = kept, 0
        key = 1 + (min(size, 2 * WIDEST) if size <= _SETTLED or not late[node] else _SETTLED + late[node])
        if kept - first[node] < 2 or key > keys[node]:
            keys[node] = key if kept - first[node] > 1 else -1
            if keys[node] > 0:
                heapq.heappush(heap, key << _NODE | node)
            continue
        joined, keys[node] = subtrees[first[node]], -1
        for subtree in subtrees[first[node] + 1 : kept]:
            if not _merge(rows, joined, subtree, made, totals):
                return False
            children[made - edges, 0], children[made - edges, 1] = joined, subtree
            owner[joined], owner[subtree], joined = made, made, made
            made += 1
        for each in rows[joined, 1 : rows[joined, 0] + 1]:  # a node with many subtrees is looked at seldom
            other = each >> _NODE
            changes[other] += 16
            if keys[other] > 0 and changes[other] >= last[other] - first[other]:
                keys[other] = 0
                heapq.heappush(heap, other)
    return bool(made == 2 * edges - 1)


@kernel
def _anneal(
    children: Ints, rows: Ints, totals: Ints, factors: Floats, passes: int, seed: int, stop: Flag
) -> tuple[float, int]:
    """Rotate ((a, b), c) to ((a, c), b) at each movable join in each pass. Returns the price and count."""
    edges, spare = len(children) + 1, len(rows) - 1
    states, movable = np.empty(spare), np.zeros(spare, np.bool_)
    joins, count = np.empty(edges, np.int64), 0
    for subtree in _top_down(children)[::-1]:
        if subtree >= edges:
            a, b = children[subtree - edges, 0], children[subtree - edges, 1]
            _merge(rows, a, b, subtree, totals)
            movable[subtree] = movable[a] or movable[b] or rows[subtree, 0] > _SETTLED
            joins[count], count = subtree, count + movable[subtree]
        states[subtree] = _states(rows, subtree, factors)
    bits = np.uint64(2 * seed + 1)
    for done in range(passes):
        if stop[0]:
            break
        power = _HOT * (_COLD / _HOT) ** (done / passes)
        for top in joins[:count]:
            bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)  # Knuth's generator
            draw = signed(bits >> np.uint64(32))
            side, turn = draw >> 31, draw >> 30 & 1
            side = side if movable[children[top - edges, side]] else 1 - side
            middle, c = children[top - edges, side], children[top - edges, 1 - side]
            if not movable[middle]:
                continue
            a, b = children[middle - edges, turn], children[middle - edges, 1 - turn]
            if not _merge(rows, a, c, spare, totals):
                continue
            size = _states(rows, spare, factors)
            old = states[a] * states[b] + states[middle] * states[c]
            new = states[a] * states[c] + size * states[b]
            if new <= old or (draw & (1 << 30) - 1) < (1 << 30) * (old / new) ** power:
                children[middle - edges, 1 - turn], children[top - edges, 1 - side] = c, b
                states[middle] = size
                for at in range(rows[spare, 0] + 1):
                    rows[middle, at] = rows[spare, at]
    price = 0.0
    for join in range(len(children)):
        price += states[children[join, 0]] * states[children[join, 1]]
    return price, count
