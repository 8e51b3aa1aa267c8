"""Orders of a core's nodes that keep the frontier of a sweep narrow."""

import heapq
import random
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optbound.numerics.index_arrays import distinct_pairs
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import kernel
from optbound.structure.network.adjacency import grouped
from optbound.structure.network.arcs import Arcs
from optbound.structure.network.core import Core

# Tuning: by benchmarks/networks.py.
_GROWTH = 1.5  # an order costs the sum over its steps of this to the power of the frontier's size
_WIDEST = 1500  # wider frontiers cost the same, so that the sum stays finite
_OUTLOOK = 20.0  # steps for which a partial order is expected to keep its frontier
_RIM = 0.05  # how much each neighbour of the frontier adds to that


class Order(NamedTuple):
    """Nodes in order, with the widest frontier and an estimate of the states in all."""

    cost: float
    width: int
    nodes: Ints


class Orderer:
    """The prices of a connected core's orders, and two searches for cheap ones. Directions are ignored."""

    def __init__(self, core: Core) -> None:
        self._core, count = core, len(core.nodes)
        pairs = distinct_pairs(core.ends, count)
        self.first, members = grouped(pairs.ravel(), count)
        self.neighbours = pairs.ravel()[members ^ 1]
        self.prices = np.cumprod(np.where(np.arange(count + 1) < _WIDEST, _GROWTH, 1.0), dtype=np.float64)

    def priced(self, order: Ints) -> Order:
        widths = self._core.widths(order)
        return Order(float(self.prices[widths].sum()), int(widths.max()), order)

    def tightened(self, order: Order, cuts: int, rng: random.Random, stop: Flag) -> Order:
        """Make stretches of the order pass through the least frontier between their two ends.

        The frontier's size is submodular, so moving the nodes before a minimum cut ahead widens no step.
        """
        count, sequence = len(order.nodes), order.nodes
        for _ in range(cuts):
            if stop[0]:
                raise OutOfTime
            position = np.argsort(sequence)
            prices = np.cumsum(self.prices[self._core.widths(sequence)])
            peak = int(np.searchsorted(prices, rng.random() * prices[-1]))
            early, late = (2 + int(count * rng.random() ** 2) for _ in range(2))
            before, after = position <= max(0, peak - early), position >= min(count - 1, peak + late)
            ends = np.where(np.concatenate([before, after]), np.inf, 0.0)
            capacities = np.concatenate([~after, np.full(len(self.neighbours), np.inf), ends])
            beyond = self._split.beyond_cut(capacities)
            sequence = sequence[np.argsort(beyond[sequence], kind="stable")]
        return self.priced(sequence)

    @cached_property
    def _split(self) -> Arcs:
        """Arcs through each node, to its neighbours, from a new source, and to a new sink."""
        count = len(self._core.nodes)
        each, source, sink = np.arange(count), 2 * count, 2 * count + 1
        tail = np.concatenate([each, count + each.repeat(np.diff(self.first)), np.full(count, source), each])
        head = np.concatenate([count + each, self.neighbours, each, np.full(count, sink)])
        return Arcs(np.arange(sink + 1), tail, head, np.arange(len(tail)), source, np.array([sink]))

    def search(self, start: int, beam: int, stop: Flag) -> Order:
        """The best order from `start` that a beam of this many finds."""
        marks = np.random.PCG64(start).random_raw(len(self._core.nodes)).view(np.int64)
        order = _beam(self.first, self.neighbours, self.prices, marks, int(start), beam, stop)
        if stop[0]:
            raise OutOfTime
        return self.priced(order)


@kernel
def _beam(
    first: Ints, neighbours: Ints, prices: Floats, marks: Ints, start: int, beam: int, stop: Flag
) -> Ints:
    """Extend the `beam` most promising partial orders by one node at a time, after Inoue and Minato.

    The frontier is the placed nodes that have a neighbour to come, and the rim is those neighbours. Each
    partial order lives in a row of the tables. `marks` are random, and tell equal sets of nodes.
    """
    size = len(first) - 1
    waiting = np.empty((beam, size), np.int32)  # a node's unplaced neighbours; inverted until it is placed
    rim = np.empty((beam, size), np.int64)
    rims, widths, signs = np.ones(beam, np.int64), np.zeros(beam, np.int64), np.zeros(beam, np.int64)
    costs = np.zeros(beam)
    came_from, added = np.empty((size, beam), np.int32), np.empty((size, beam), np.int32)
    for node in range(size):
        waiting[0, node] = ~(first[node + 1] - first[node])
    rim[0, 0], live = start, 1
    rows, places, seen = np.zeros(beam, np.int64), np.empty(beam, np.int64), np.zeros(256 * beam, np.int64)
    for step in range(size):
        if stop[0]:
            return np.zeros(0, np.int64)
        best = [(-np.inf, 0)]  # a heap of extensions with the worst on top, which is this one at first
        for row in rows[:live]:
            for place in range(rims[row]):
                node = rim[row, place]
                width, growth = widths[row] + (waiting[row, node] != -1), -1
                for other in neighbours[first[node] : first[node + 1]]:
                    width -= waiting[row, other] == 1
                    growth += ~waiting[row, other] == first[other + 1] - first[other]
                promise = costs[row] + _OUTLOOK * prices[width] * (1 + _RIM * (rims[row] + growth))
                if len(best) < 3 * beam or promise < -best[0][0]:
                    heapq.heappush(best, (-promise, row - place * beam))
                if len(best) > 3 * beam:
                    heapq.heappop(best)
        ranked, live, busy = [heapq.heappop(best) for _ in range(len(best))], 0, np.zeros(beam, np.bool_)
        for at in range(len(ranked) - 1, -1, -1):
            row, place = ranked[at][1] % beam, -(ranked[at][1] // beam)
            if live < beam and ranked[at][0] > -np.inf:
                sign = signs[row] ^ marks[rim[row, place]]
                if seen[sign % len(seen)] != sign:  # now and then it forgets a set, which does little harm
                    seen[sign % len(seen)], rows[live], places[live] = sign, row, place
                    live, busy[row] = live + 1, True
        inherited, free = np.zeros(beam, np.bool_), 0
        for index in range(live):  # one extension takes over its parent's row, and the others get copies
            row = parent = rows[index]
            if inherited[parent]:
                while busy[free]:
                    free += 1
                row, busy[free] = free, True
                for node in range(size):
                    waiting[row, node] = waiting[parent, node]
                for place in range(rims[parent]):
                    rim[row, place] = rim[parent, place]
                rims[row], widths[row] = rims[parent], widths[parent]
                signs[row], costs[row] = signs[parent], costs[parent]
            rows[index], came_from[step, row], inherited[parent] = row, parent, True
        for index in range(live):
            row = rows[index]
            added[step, row] = node = rim[row, places[index]]
            waiting[row, node] = ~waiting[row, node]
            rims[row], widths[row] = rims[row] - 1, widths[row] + (waiting[row, node] > 0)
            for later in range(places[index], rims[row]):
                rim[row, later] = rim[row, later + 1]
            for other in neighbours[first[node] : first[node + 1]]:
                widths[row] -= waiting[row, other] == 1
                if ~waiting[row, other] == first[other + 1] - first[other]:
                    rim[row, rims[row]] = other
                    rims[row] += 1
                waiting[row, other] += 1 if waiting[row, other] < 0 else -1
            signs[row], costs[row] = signs[row] ^ marks[node], costs[row] + prices[widths[row]]
    order, row = np.empty(size, np.int64), rows[0]
    for step in range(size - 1, -1, -1):
        order[step], row = added[step, row], came_from[step, row]
    return order
