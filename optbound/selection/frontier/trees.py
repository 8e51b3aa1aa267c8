"""The search for a cheap tree of parts: an elimination of the nodes, improved by simulated annealing.

A tree on m edges is a row of two children for each of its joins, which are numbered from m. The price of a
join is the product of its children's estimated numbers of states. A boundary node adds fewer states the more
surely the part's edges hold it, so each edge has a strength, which grows as its q falls.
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
_SETTLED = 3  # Tuning: parts whose boundaries all have at most this many nodes are not annealed
_HOT, _COLD = 2.0, 30.0  # Tuning: a move is taken with probability (old price / new price) to this power
_ROOM = 2**24  # Tuning: boundary entries for all edges together, so a huge core gets only narrow trees
_NODE = 32  # a boundary entry holds its node above this bit, and the strength below
_STRENGTH = (1 << _NODE) - 1


class Tree(NamedTuple):
    """`movable` counts the joins that one pass of annealing visits."""

    price: float
    movable: int
    children: Ints


class TreeSearch:
    """Builds and improves trees for a plain core whose edges are down with the probabilities `downs`."""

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
        """For each part the size of its boundary and then its entries, in order. The last row is spare."""
        rows = np.empty((2 * len(self.core), 1 + min(WIDEST, max(12, _ROOM // len(self.core)))), np.int64)
        rows[: len(self.core), 0], rows[: len(self.core), 1:3] = 2, self._leaves
        return rows


@kernel
def _top_down(children: Ints) -> Ints:
    """The parts, breadth first from the last join, which is the whole."""
    edges, parts, count = len(children) + 1, np.empty(2 * len(children) + 1, np.int64), 1
    parts[0] = len(parts) - 1
    for at in range(len(parts)):
        for side in range(2 * (parts[at] >= edges)):
            parts[count] = children[parts[at] - edges, side]
            count += 1
    return parts


@kernel
def program_of(children: Ints) -> Ints:
    """The tree as a `JoinTree` takes it, with the part of more edges first in each join."""
    edges, parts = len(children) + 1, _top_down(children)
    sizes = np.ones(len(parts), np.int64)
    for part in parts[::-1]:
        if part >= edges:
            sizes[part] = 1 + sizes[children[part - edges, 0]] + sizes[children[part - edges, 1]]
    program, begin = np.full(len(parts), JOIN, np.int64), np.zeros(len(parts), np.int64)
    for part in parts:
        if part < edges:
            program[begin[part]] = part
            continue
        a, b = children[part - edges, 0], children[part - edges, 1]
        a, b = (a, b) if sizes[a] >= sizes[b] else (b, a)
        begin[a], begin[b] = begin[part], begin[part] + sizes[a]
    return program


@inner
def _merge(rows: Ints, a: int, b: int, target: int, totals: Ints) -> bool:
    """Write the boundary of two parts' union, if it fits."""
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
def _states(rows: Ints, part: int, factors: Floats) -> float:
    product = 1.0
    for at in range(1, rows[part, 0] + 1):
        product *= factors[min(rows[part, at] & _STRENGTH, _STRONGEST)]
    return product


@kernel
def _eliminate(
    first: Ints, parts: Ints, totals: Ints, late: Ints, rows: Ints, children: Ints, stop: Flag
) -> bool:
    """Join the parts at one node after another. `parts` starts as each node's edges. False if too wide."""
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
        for part in parts[first[node] : last[node]]:  # find the parts of today, and their union's boundary
            while owner[part] != part:
                owner[part] = owner[owner[part]]
                part = owner[part]
            if stamps[part] != stamp:
                stamps[part], parts[kept], kept = stamp, part, kept + 1
                for each in rows[part, 1 : rows[part, 0] + 1]:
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
        joined, keys[node] = parts[first[node]], -1
        for part in parts[first[node] + 1 : kept]:
            if not _merge(rows, joined, part, made, totals):
                return False
            children[made - edges, 0], children[made - edges, 1] = joined, part
            owner[joined], owner[part], joined = made, made, made
            made += 1
        for each in rows[joined, 1 : rows[joined, 0] + 1]:  # a node with many parts is looked at seldom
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
    for part in _top_down(children)[::-1]:
        if part >= edges:
            a, b = children[part - edges, 0], children[part - edges, 1]
            _merge(rows, a, b, part, totals)
            movable[part] = movable[a] or movable[b] or rows[part, 0] > _SETTLED
            joins[count], count = part, count + movable[part]
        states[part] = _states(rows, part, factors)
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
