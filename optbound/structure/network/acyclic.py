"""Acyclic two-terminal networks, and acyclic orientations of others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.structure.network.adjacency import Mask
from optbound.structure.network.arcs import Arcs
from optbound.structure.network.relevant import PERFECT

_SMOOTHING_WORK = 10_000_000  # Tuning: arcs times rounds


@dataclass(frozen=True, eq=False)
class Dag:
    """Nodes in topological order from the source, 0, to the sink. Each arc lies on a path between the two.

    The lists by arc are `tail`, `head`, `component` (or PERFECT) and `labels`. `names` is by node.
    """

    tail: list[int]
    head: list[int]
    component: list[int]
    labels: list[str]
    names: list[str]

    @property
    def sink(self) -> int:
        return len(self.names) - 1

    @cached_property
    def entering(self) -> list[list[int]]:
        return self._by_node(self.head)

    @cached_property
    def leaving(self) -> list[list[int]]:
        return self._by_node(self.tail)

    @cached_property
    def level(self) -> list[int]:
        """The most arcs on a path from the source. A node reaches only nodes of higher levels."""
        level = [0]
        for arcs in self.entering[1:]:
            level.append(1 + max(level[self.tail[arc]] for arc in arcs))
        return level

    @cached_property
    def reversed(self) -> Dag:
        """The same arcs, in the same order, from the sink to the source."""
        tail, head = ([self.sink - node for node in ends] for ends in (self.head, self.tail))
        return Dag(tail, head, self.component, self.labels, self.names[::-1])

    @cached_property
    def shares_components(self) -> bool:
        failing = [component for component in self.component if component != PERFECT]
        return len(set(failing)) < len(failing)

    def _by_node(self, ends: list[int]) -> list[list[int]]:
        arcs: list[list[int]] = [[] for _ in self.names]
        for arc, node in enumerate(ends):
            arcs[node].append(arc)
        return arcs


def topological_order(arcs: Arcs) -> list[int] | None:
    """The network's linked nodes with every arc running forward, or None if there is a cycle.

    Arcs into the source or out of the sink do not count.
    """
    tails, heads = arcs.node[arcs.tail], arcs.node[arcs.head]
    counted = (tails != heads) & (heads != arcs.source) & (tails != arcs.node[arcs.targets[0]])
    sorter = TopologicalSorter[int]()
    for tail, head in zip(tails[counted].tolist(), heads[counted].tolist(), strict=True):
        sorter.add(head, tail)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None


def orientation(arcs: Arcs) -> list[int]:
    """An order of the linked nodes that keeps many arcs on forward paths from the source to the sink.

    Nodes are ranked by their share of the way in hops, which keeps a shortest path, or by a smoothed form of
    that, near the voltage if the links were resistors, which keeps nearly all of an undirected network.
    """
    everything = np.ones(len(arcs), np.bool_)
    near, far = arcs.hops_over(everything), arcs.reversed.hops_over(everything)
    nodes = np.unique(arcs.node[(near >= 0) & (far >= 0)])
    share = np.zeros(len(arcs.node))
    share[nodes] = near[nodes] / np.maximum(near[nodes] + far[nodes], 1)
    ends = [arcs.source, arcs.node[arcs.targets[0]]]
    share[ends] = 0, 1
    these, those = arcs.node[np.append(arcs.tail, arcs.head)], arcs.node[np.append(arcs.head, arcs.tail)]
    voltage, degree = share, 1 + np.bincount(these, minlength=len(share))
    for _ in range(min(20 * len(nodes), _SMOOTHING_WORK // (len(arcs) + 2000))):
        voltage = (voltage + np.bincount(these, voltage[those], len(share))) / degree
        voltage[ends] = 0, 1
    orders = [nodes[np.argsort(rank[nodes], kind="stable")].tolist() for rank in (voltage, share)]
    best: list[int] = max(orders, key=lambda order: int(_forward(arcs, order)[1].sum()))
    return best


def oriented(arcs: Arcs, order: Sequence[int], nodes: Sequence[str], components: Sequence[str]) -> Dag | None:
    """The arcs on forward paths, or None if there is no such path. The last two arguments are names."""
    rank, kept = _forward(arcs, order)
    if not kept.any():
        return None
    ends = np.stack([arcs.tail[kept], arcs.head[kept]])
    ranks, first = np.unique(rank[ends], return_index=True)
    (tail, head), present = np.searchsorted(ranks, rank[ends]).tolist(), ends.flat[first].tolist()
    names = [nodes[arcs.node[at]] + " (up)" * bool(arcs.node[at] != at) for at in present]
    component = arcs.component[kept].tolist()
    uses = Counter(component)
    labels = [
        components[c] if c != PERFECT and uses[c] == 1 else f"{names[tail[arc]]} -> {names[head[arc]]} #{arc}"
        for arc, c in enumerate(component)
    ]
    return Dag(tail, head, component, labels, names)


def _forward(arcs: Arcs, order: Sequence[int]) -> tuple[Ints, Mask]:
    """A rank for each entrance and exit, and the arcs on paths along which it rises."""
    position = np.full(len(arcs.node), -1)
    position[list(order)] = range(len(order))
    rank = 2 * position[arcs.node] + (arcs.node != np.arange(len(arcs.node)))
    rising = (rank[arcs.tail] >= 0) & (rank[arcs.tail] < rank[arcs.head])
    fed, draining = arcs.hops_over(rising) >= 0, arcs.reversed.hops_over(rising) >= 0
    return rank, rising & fed[arcs.tail] & draining[arcs.head]
