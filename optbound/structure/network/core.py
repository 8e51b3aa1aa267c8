"""Networks in the form that the reductions and the diagrams work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.model.systems import Network
from optbound.runtime.arrays import Ints
from optbound.structure.network.adjacency import Mask, breadth_first, grouped

NONE = -1  # an empty place among an edge's shared components
MOST_SHARED = 3  # on one edge: that of its link, and those of its two ends

FlatGraph = tuple[Ints, Ints, Ints, Mask]  # for kernels: the incidence, the node of each end, and `directed`


@dataclass(frozen=True, eq=False)
class Core:
    """A network whose nodes never fail. It works when its first terminal reaches the others.

    An edge is up when its `element` is up, and so are the `shared` components in its row, which other edges
    may need too. An element is a component, or stands for several that were reduced to one; no two edges
    have the same, unless it is always up. Nodes are numbered from 0 and all have edges. `nodes` gives their
    indices in the model's network.
    """

    nodes: Ints
    ends: Ints
    directed: Mask
    shared: Ints
    element: Ints
    terminals: Ints

    @staticmethod
    def of(network: Network, always_up: int) -> Core:
        """The links of a network that `relevant` gave, unreduced. A failing node is shared by its links."""
        tails, heads, components, directed = network.columns
        own = np.full(len(network.nodes), NONE)
        own[list(network.node_components)] = list(network.node_components.values())
        shared = np.column_stack([components, own[tails], own[heads]])
        for early, late in (0, 1), (0, 2), (1, 2):
            shared[shared[:, early] == shared[:, late], late] = NONE
        alone = (components != NONE) & (np.bincount(shared.ravel() + 1)[components + 1] == 1)
        shared[alone, 0] = NONE
        element, terminals = np.where(alone, components, always_up), np.array(network.terminals)
        core = Core(
            np.arange(len(own)), np.column_stack([tails, heads]), directed, shared, element, terminals
        )
        return core.with_edges(np.arange(len(tails)))

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def plain(self) -> bool:
        """Whether all edges are two-way and share no component."""
        return not self.directed.any() and bool((self.shared == NONE).all())

    @cached_property
    def incidence(self) -> tuple[Ints, Ints]:
        """The ends of edges, `grouped` by node. End 2e is the tail of edge e, and end 2e + 1 its head."""
        return grouped(self.ends.ravel(), len(self.nodes))

    @property
    def flat(self) -> FlatGraph:
        return *self.incidence, self.ends.ravel(), self.directed

    @cached_property
    def is_terminal(self) -> Mask:
        return np.bincount(self.terminals, minlength=len(self.nodes)) > 0

    def breadth_first(self, starts: Ints) -> Ints:
        """The nodes, nearest to the starts first, whatever the direction of the edges."""
        return breadth_first(self.incidence, self.ends[:, ::-1].ravel(), starts)[1]

    def widths(self, order: Ints) -> Ints:
        """After each node of the order, how many of those so far have a neighbour to come."""
        position, (first, ends) = np.argsort(order), self.incidence
        last = np.maximum.reduceat(np.maximum(*position[self.ends].T)[ends >> 1], first[:-1])
        return np.cumsum(1 - np.bincount(last, minlength=len(order)))

    def with_edges(self, chosen: Ints) -> Core:
        """These edges, in this order, with the nodes and terminals that they touch."""
        ends = self.ends[chosen]
        used = np.bincount(ends.ravel(), minlength=len(self.nodes)) > 0
        number = np.cumsum(used) - 1
        rows = self.directed[chosen], self.shared[chosen], self.element[chosen]
        return Core(self.nodes[used], number[ends], *rows, number[self.terminals[used[self.terminals]]])
